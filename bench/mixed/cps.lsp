;; Takeuchi's function in continuation-passing style: a closure for every step.
(defun tak (x y z k)
  (if (< y x)
      (tak (- x 1) y z
           (lambda (a)
             (tak (- y 1) z x
                  (lambda (b) (tak (- z 1) x y (lambda (c) (tak a b c k)))))))
      (k z)))
(princ (let next ((i 0) (sum 0))
         (if (= i 40) sum (next (+ i 1) (tak 18 12 6 (lambda (n) (+ sum n)))))))
