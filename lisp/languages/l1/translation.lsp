;;; What l1's special forms and macros call, while they expand and in their expansions.

;; The core's quasiquote splices with this.
(setq append concat2)

(defun %require (condition complaint)
  (or condition (error complaint)))

(defun %starts-with? (head form)
  (and (%pair? form) (%same? head (car form))))

;;; Syntax-quote has no levels: an unquote belongs to the outermost one.

(defun %template (form)
  (if (%starts-with? 'unquote form)
      (second form)
      (%template-elements form)))

(defun %template-elements (forms)
  (cond ((not (%pair? forms)) (list quote forms))
        ((%starts-with? 'splicing-unquote (car forms))
         (list concat2 (second (car forms)) (%template-elements (cdr forms))))
        (t (list cons (%template (car forms)) (%template-elements (cdr forms))))))

;;; Conditions and bindings

;; A malformed clause fails only when it is reached, and one without a body when it is chosen.
(defun %clause (pair)
  (let ((complaint `(,error (,quote (cond requires a list of pairs)))))
    (cond ((not (%pair? pair)) (list t complaint))
          ((not (%pair? (cdr pair))) (list (car pair) complaint))
          (t (list (car pair) (second pair))))))

;; Of two bindings of one name the last counts, where for the core it is the first.
(defun %bindings (pairs)
  (when pairs
    (let ((pair (car pairs)) (later (%bindings (cdr pairs))))
      (%require (and (%pair? pair) (atom? (car pair)) (list? (cdr pair)))
                '(a let binding must be a list of binding pairs))
      (cons (list (if (some (partial %starts-with? (car pair)) later)
                      'hidden#
                      (%variable (car pair)))
                  (second pair))
            later))))

(defun %variable (name)
  (%require (atom? name) '(argument list item is not an atom))
  (%require (not= name t) '(cannot bind or set t))
  name)

(defun %check-assignment (label operands)
  (%require operands '(missing argument))
  (%require (atom? (car operands)) (cons label '(first argument must be an atom)))
  (%require (cdr operands) '(missing argument)))

(defun %set-global (name value)
  (%require (%bound? name) (cons name '(is not bound in any environment)))
  (%def name value))

;;; Functions

;; `(args . body)' as the core has it.
(defun %function (operands)
  (%require operands '(missing arguments))
  (%require (list? (car operands)) '(lambda requires an argument list))
  (cons (%parameters (car operands)) (%body (cdr operands))))

(defun %parameters (args)
  (cond ((not args) ())
        ((atom? args) (%variable args))
        ((not (list? args)) (error '(unknown type in lambda arg list)))
        ((car args) (cons (%variable (car args)) (%parameters (cdr args))))
        ((atom? (cdr args)) (%variable (cdr args)))
        (t (error '(lambda with () argument requires a rest argument)))))

(defun %body (forms)
  (cond ((not (%starts-with? 'doc (car forms))) forms)
        ((list? (cdr (car forms))) (cons `(,%doc (,quote ,(cdr (car forms))) ()) (cdr forms)))
        (t (error '(doc form is not a list)))))

(defun %definition (label maker operands)
  (%require operands (cons label '(requires a function name)))
  (%require (atom? (car operands)) (cons label '(name must be an atom)))
  (%require (cdr operands) (cons label '(requires an argument list)))
  `(,progn (,%def (,quote ,(car operands)) (,maker ,@(%function (cdr operands))))
           ()))

;;; Errors and tests

;; `handler' is `(name . forms)'.
(defun %guard (body handler)
  (%require (atom? (car handler)) '(catch binding name must be a symbol))
  `(,let ((outcome# (,%attempt (,progn ,@body))))
     (,cond ((,%pair? outcome#) (,car outcome#))
            (t (,let ((,(%variable (car handler)) (,%caught outcome#)))
                 ,@(cdr handler))))))

(defun %signature (words)
  (%require (list? words) '(error signature must be a list))
  words)

(defun %begin-test (title)
  (print 'TEST title)
  (print SPACE))

(defun %inequality (left-form left right-form right)
  `(expression ,left-form ==> ,left is not equal to expression ,right-form ==> ,right))
