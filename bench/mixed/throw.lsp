;; A catch around every call; one call in three throws from five frames down.
(defun check (n depth)
  (cond ((> depth 0) (+ 1 (check n (- depth 1))))
        ((= (% n 3) 0) (throw 'range-error "a multiple of three" n))
        (t (% n 10))))
(defun attempt (n)
  (let ((outcome (catch (check n 4))))
    (if (null (car outcome)) (caddr outcome) (% (caddr outcome) 7))))
(princ (let next ((i 1) (sum 0)) (if (> i 1500000) sum (next (+ i 1) (+ sum (attempt i))))))
