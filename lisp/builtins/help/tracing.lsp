;;; Tracing. The rest of the help is in src/builtins/help.

(defmacro trace names
  "(trace name..)
   Makes each global function print its calls and their results, and gives all traced names.
   Defining a function anew ends its tracing.
   (progn (defun twice (x) (* 2 x)) (trace twice)) => (twice)"
  (list %trace (list %this-module) (list quote names)))

(defmacro untrace names
  "(untrace name..)
   Ends the tracing of the functions named, or of all, and gives the names that are still traced.
   (progn (defun twice (x) (* 2 x)) (trace twice) (untrace)) => nil"
  (list %untrace (list %this-module) (list quote names)))

(defun %trace (module names)
  (%replace-functions 'trace module names
                      (lambda (function name) (%tracer %show-trace function name))))

(defun %untrace (module names)
  (%replace-functions 'untrace module (or names (%traced-names)) (lambda (function name) function)))

(defun %replace-functions (caller module names replacement)
  (if (consp names)
      (let ((name (%global-in module (%unquoted (car names)))))
        (%set-function name (replacement (%traceable caller name) name))
        (%replace-functions caller module (cdr names) replacement))
      (%traced-names)))

(defun %unquoted (name)
  (if (and (consp name) (same (car name) 'quote) (consp (cdr name)))
      (car (cdr name))
      name))

;; `original` in tracing.rs knows a tracer by these first two variables.
(defun %tracer (show function name)
  (lambda arguments (%call-traced show function name arguments)))

(defun %call-traced (show function name arguments)
  (show "" (cons name arguments))
  (show "=> " (apply function arguments)))
