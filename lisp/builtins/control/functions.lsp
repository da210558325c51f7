;;; Functions that make functions, and other ways to put calls together.

(defun identity (value)
  "(identity value)
   Gives `value`.
   (identity 'x) => x"
  value)

(defun funcall (function . arguments)
  "(funcall function [argument]..)
   Calls `function`, as `(function argument..)` does.
   (funcall + 1 2) => 3"
  ((%function-arg "funcall" 1 function) . arguments))

(defun constantly (value)
  "(constantly value)
   A function that takes any arguments and gives `value`.
   (mapcar (constantly 0) '(a b)) => (0 0)"
  (lambda ignored value))

(defun complement (test)
  "(complement test)
   A function that is true where `test` is not.
   (filter (complement evenp) '(1 2 3)) => (1 3)"
  (%function-arg "complement" 1 test)
  (lambda arguments (not (test . arguments))))

(defun partial (function . leading)
  "(partial function [argument]..)
   A function that calls `function` with these arguments before its own.
   (mapcar (partial * 2) '(1 2 3)) => (2 4 6)"
  (%function-arg "partial" 1 function)
  (lambda others (apply function (append leading others))))

(defun %function-args (name functions)
  (map-indexed (lambda (index function) (%function-arg name (+ index 1) function)) functions))

(defun compose functions
  "(compose [function]..)
   A function that calls the last function with its arguments, and each earlier one with the
   result so far.
   ((compose - abs +) 1 -5) => -4"
  (reduce (lambda (outer inner) (lambda arguments (outer (inner . arguments))))
          (or (%function-args "compose" functions) (list identity))))

(defun juxt functions
  "(juxt [function]..)
   A function that lists what each of the functions makes of its arguments.
   ((juxt min max) 3 1 2) => (1 3)"
  (%function-args "juxt" functions)
  (lambda arguments (mapcar (lambda (function) (function . arguments)) functions)))

(defun memoize (function)
  "(memoize function)
   A function like `function` that remembers its result for each list of arguments.
   (let ((once (memoize gensym))) (eq (once \"a\") (once \"a\"))) => t"
  (%function-arg "memoize" 1 function)
  (let ((results (make-hash-table)))
    (lambda arguments
      (let ((known (gethash arguments results results)))
        (if (same known results)
            (puthash arguments (function . arguments) results)
            known)))))

(defmacro -> (value . steps)
  "(-> value [step]..)
   Passes `value` through the steps, as the first argument of each.
   (-> 5 (- 1) sqrt) => 2"
  (fold-left (lambda (form step)
               (if (consp step) (list* (car step) form (cdr step)) (list step form)))
             value
             steps))

(defmacro ->> (value . steps)
  "(->> value [step]..)
   Passes `value` through the steps, as the last argument of each.
   (->> (range 10) (filter oddp) (take 3) sum) => 9"
  (fold-left (lambda (form step) (append (if (consp step) step (list step)) (list form)))
             value
             steps))
