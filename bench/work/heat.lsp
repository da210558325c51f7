;;; Spreads heat over a grid of rows, and multiplies two such grids.
(setq seed 42)
(defun rand (n)
  (setq seed (% (* seed 48271) 2147483647))
  (% seed n))

(defun make-grid (n fill)
  (let ((grid (make-vector n)))
    (dotimes (i n grid)
      (aset grid i (make-vector n 0.0))
      (dotimes (j n) (setf (aref (aref grid i) j) (fill))))))

(defun spread (from to n)
  (for (i 1 (- n 1))
    (let ((above (aref from (- i 1))) (row (aref from i)) (below (aref from (+ i 1))) (out (aref to i)))
      (for (j 1 (- n 1))
        (aset out j (* 0.25 (+ (aref above j) (aref below j) (aref row (- j 1)) (aref row (+ j 1)))))))))

(defun sum-of-product (a b n)
  (let ((total 0.0))
    (dotimes (i n total)
      (dotimes (j n)
        (let ((row (aref a i)) (sum 0.0))
          (dotimes (k n) (incf sum (* (aref row k) (aref (aref b k) j))))
          (incf total sum))))))

(let* ((n 150) (a (make-grid n (lambda () (/ (rand 100) 100.0)))) (b (make-grid n (lambda () 0.5))))
  (dotimes (round 100) (spread a b n) (spread b a n))
  (println (floor (sum-of-product a b n))))
