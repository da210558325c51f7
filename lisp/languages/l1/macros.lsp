;;; l1's macros. A program can see their expansions, so the common ones expand to l1.

(defmacro if (condition then else)
  "(if condition then else)
   Evaluates `then` if the condition holds, and otherwise `else`.
   (if () 1 2) => 2"
  `(cond (,condition ,then) (t ,else)))

(defmacro if-not (condition then else)
  "(if-not condition then else)
   Evaluates `then` if the condition is (), and otherwise `else`.
   (if-not () 1 2) => 1"
  `(cond ((not ,condition) ,then) (t ,else)))

(defmacro when (condition . body)
  "(when condition . body)
   Evaluates the body if the condition holds.
   (when t 1 2) => 2"
  `(cond (,condition (progn ,@body))))

(defmacro when-not (condition . body)
  "(when-not condition . body)
   Evaluates the body if the condition is ().
   (when-not t 1 2) => ()"
  `(when (not ,condition) ,@body))

(defmacro progn body
  "(progn . body)
   Evaluates the forms in turn, and gives the last value.
   (progn 1 2) => 2"
  `(let () ,@body))

(defmacro comment body
  "(comment . body)
   Evaluates nothing, and gives (). For one form it is also written #_form."
  ())

(defmacro let* (pairs . body)
  "(let* pairs . body)
   Like let, but each value sees the names before it.
   (let* ((a 2) (b (* a a))) b) => 4"
  (if pairs
      `(let (,(car pairs)) (let* ,(cdr pairs) ,@body))
      `(progn ,@body)))

(defmacro foreach (x xs . body)
  "(foreach x xs . body)
   Evaluates the body with `x` bound to each element of `xs`, and gives the list of values.
   (foreach n '(1 2 3) (* n n)) => (1 4 9)"
  `(map (lambda (,x) ,@body) ,xs))

(defmacro while (condition . body)
  "(while condition . body)
   Evaluates the body for as long as the condition holds.
   (let ((n 3)) (while (pos? n) (set! n (dec n))) n) => 0"
  `(,let again# ()
     (,when ,condition ,@body (again#))))

(defmacro dotimes (n . body)
  "(dotimes n . body)
   Evaluates the body `n` times.
   (let ((k 1)) (dotimes 3 (set! k (* k 2))) k) => 8"
  `(,let again# ((left# ,n))
     (,when (,< 0 left#) ,@body (again# (,- left# 1)))))

(defmacro is (condition)
  "(is condition)
   Raises an error that shows the condition, unless it holds. For = it shows both values.
   (is (= 4 (+ 2 2))) => ()"
  (if (and (%starts-with? '= condition) (= 3 (len condition)))
      (let ((left (nth 1 condition)) (right (nth 2 condition)))
        `(,let ((left# ,left) (right# ,right))
           (,when (,not (,= left# right#))
             (,error (,%inequality (,quote ,left) left# (,quote ,right) right#)))))
      `(,when (,not ,condition)
         (,error (,quote (assertion failed: ,condition))))))

(defmacro with-screen body
  "(with-screen . body)
   Evaluates the body with the terminal as a screen, and gives it back however that ends."
  `(,progn (,screen-start)
           (,%leave-screen (,%attempt (,progn ,@body)))))
