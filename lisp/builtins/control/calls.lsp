;; Calling a function in another way, and expanding a macro.

(defun apply (f . args)
  "(apply function arg.. [list])
Calls `function` with the arguments, and with the elements of a list in the last place.
(apply + 1 2 '(3 4)) => 10"
  (let ((args (%splice-last args)))
    (if (%takes-source f)
        (eval (cons f args))
        (f . args))))

(defun curry (func arg1)
  "(curry function first)
A function of one argument, which calls `function` with `first` and that.
((curry - 10) 1) => 9"
  (lambda (arg2) (func arg1 arg2)))

(defun flip (func)
  "(flip function)
A function that calls `function` with its two arguments swapped.
((flip cons) 1 2) => (2 . 1)"
  (lambda (o1 o2) (func o2 o1)))

(defun %macroexpand (macro args)
  (let ((expander (%expander macro)))
    (cond ((null expander) (%rewrite macro args))
          ((%is-in-module expander) (%expand-for nil expander args))
          (t (expander . args)))))

(defun %expand-for (site expander operands)
  ;; The expansion of a module's macro for the module SITE: see hygiene.rs.
  (let ((expansion (expander . operands)))
    (car (or (%qualified expander site operands expansion)
             (let* ((disguised (%disguised expander site operands))
                    (probe (%attempt (expander . disguised))))
               (%qualified expander site operands expansion (and (consp probe) (car probe))))))))

(defun %expand-ahead (macro-calls call)
  ;; Each of MACRO-CALLS is (macro form cache). CALL is a function and its arguments.
  (let next ((rest (%nreverse macro-calls)))
    (if rest
        (let ((expander (%expander (caar rest))) (operands (cdr (cadr (car rest)))))
          (%note-expansion (car rest) (%attempt (expander . operands)))
          (next (cdr rest)))
        (let ((function (car call)) (arguments (cdr call)))
          (function . arguments)))))
