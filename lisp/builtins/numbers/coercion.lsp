;; Calling a function with numbers of one type.

(defun coerce (ifunc dfunc x y)
  "(coerce on-integers on-doubles x y)
Calls `on-doubles` with both numbers as doubles if either is one, and otherwise `on-integers`.
(coerce i+ d+ 1 0.5) => 1.5"
  (if (or (doublep x) (doublep y))
      (dfunc (%widen x) (%widen y))
      (ifunc x y)))

(defun %widen (number)
  (if (integerp number) (double number) number))

(defun coercec (ifunc dfunc)
  "(coercec on-integers on-doubles)
A function of two numbers that does as `coerce`.
((coercec i* d*) 2 3) => 6"
  (lambda (x y) (coerce ifunc dfunc x y)))
