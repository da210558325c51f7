;;; l1's functions on functions and on numbers.

(defun apply (f args . more)
  "(apply f args)
   Calls `f` with the elements of `args`. Single arguments may come before that list.
   (apply + 1 '(2 3)) => 6"
  (let ((all (%proper 'apply (if more (cons args (list* . more)) args)))
        (function (or (%macro-function f) f)))
    (function . all)))

(defun macroexpand-1 (x)
  "(macroexpand-1 x)
   What the macro call `x` expands to, in one step. Any other form stays as it is.
   (macroexpand-1 '(if p a b)) => (cond (p a) (t b))"
  (let ((expander (and (%pair? x) (%expander (car x)))))
    (if expander (apply expander (cdr x)) x)))

(defun load (filename)
  "(load filename)
   Reads the whole file that an atom names, and then evaluates its forms."
  (%fold (lambda (_ form) (eval form)) () (%read-file filename))
  ())

(defun identity (x)
  "(identity x)
   `x` itself."
  x)

(defun constantly (x)
  "(constantly x)
   A function that gives `x`, whatever its arguments.
   ((constantly 1) 2 3) => 1"
  (lambda ignored x))

(defun complement (f)
  "(complement f)
   A function of one argument that holds where `f` does not.
   ((complement odd?) 2) => t"
  (lambda (x) (not (f x))))

(defun partial (f . args)
  "(partial f . args)
   A function that calls `f` with `args` before its own arguments.
   ((partial - 10) 3) => 7"
  (lambda more (apply f (concat2 args more))))

(defun comp fs
  "(comp . fs)
   A function that calls the last of `fs`, and hands each value to the one before.
   ((comp - inc *) 2 3) => -7"
  (if fs
      (reduce (lambda (outer inner) (lambda xs (outer (apply inner xs)))) fs)
      identity))

(defun juxt fs
  "(juxt . fs)
   A function of one argument that lists what each of `fs` gives for it.
   ((juxt inc dec) 0) => (1 -1)"
  (lambda (x) (map (lambda (f) (f x)) fs)))

(defun true? (x)
  "(true? x)
   Whether `x` is the atom t."
  (= x t))

(defun not= terms
  "(not= . terms)
   Whether the arguments are not all equal.
   (not= 1 1 2) => t"
  (not (apply = terms)))

(defun even? (n)
  "(even? n)
   Whether 2 divides the integer `n`."
  (= 0 (rem n 2)))

(defun odd? (n)
  "(odd? n)
   Whether 2 does not divide the integer `n`."
  (not (= 0 (rem n 2))))

(defun abs (x)
  "(abs x)
   The integer `x` without its sign."
  (if (< x 0) (- x) x))

(defun ** (n m)
  "(** n m)
   `n` to the power `m`, which is not negative.
   (** 2 64) => 18446744073709551616"
  (cond ((= m 0) 1)
        ((< m 0) (error '(** needs a power that is not negative)))
        ((even? m) (** (* n n) (/ m 2)))
        (t (* n (** n (- m 1))))))

(defun max args
  "(max . args)
   The greatest of one or more integers.
   (max 1 9 2) => 9"
  (if args
      (reduce (lambda (best n) (if (< best n) n best)) args)
      (error '(max needs at least one number))))

(defun min args
  "(min . args)
   The least of one or more integers.
   (min 3 1 2) => 1"
  (if args
      (reduce (lambda (best n) (if (< n best) n best)) args)
      (error '(min needs at least one number))))

(defun randigits (n)
  "(randigits n)
   A list of `n` random digits."
  (repeatedly n (partial randint 10)))
