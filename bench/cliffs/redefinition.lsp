(setq n 2500)
;;; Defines, calls, redefines and calls again each of n functions.
(dotimes (i n)
  (let ((name (intern (format "f%d" i))))
    (dolist (body (list 'x i))
      (eval `(defun ,name (x) ,body))
      (eval `(,name 1)))))
(println n)
