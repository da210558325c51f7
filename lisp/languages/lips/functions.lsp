;;; lips: making functions, and calling them.
;;;
;;; These files are fLisp. Where both languages have a name, such as lambda or mapcar, using it
;;; here means fLisp's, and defining it gives lips its own.

;; The function takes any arguments, and binds the globals of its parameters around its body.
(defun %translate-lambda (kind definition)
  (%check-parameters (car definition))
  `(,lambda %arguments
     (,%enter (,quote (,kind . ,definition)) %arguments)
     (,%leave (,progn . ,(cdr definition)))))

(defun %unevaluated (function)
  (macro forms (cons function (mapcar (lambda (form) (list quote form)) forms))))

(defmacro lambda definition
  "(lambda parameters form...)
A function. The parameters are a list, one symbol for all arguments, or a dotted list. They are
bound dynamically: missing arguments are nil, and those too many are ignored.
((lambda (a b . more) (list a b more)) 1) => (1 nil nil)"
  (%translate-lambda 'lambda definition))

(defmacro nlambda definition
  "(nlambda parameters form...)
As lambda, but the arguments of a call are not evaluated.
((nlambda (x) x) (plus 1 2)) => (plus 1 2)"
  (list %unevaluated (%translate-lambda 'nlambda definition)))

(defun closure arguments
  "(closure function variables)
A function that has bindings of its own for the listed variables, which last from call to call. A
closure that is made inside another shares those that both list.
((lambda (f n) (f)) ((lambda (n) (closure (lambda () n) '(n))) 1) 2) => 1"
  (let ((function (car arguments))
        (cells (%cells (cadr arguments))))
    (let ((closed (lambda values
                    (%enter-cells cells)
                    (%leave (%apply function values)))))
      (if (%evaluates-arguments (if (symbolp function) (%value function) function))
          closed
          (%unevaluated closed)))))

(defun %eval (form)
  (cond ((consp form) ((%thunk form)))
        ((symbolp form) (or (%value form) ((%thunk form))))
        (t form)))

(defun eval arguments
  "(eval form)
The value of the form.
(eval '(plus 1 2)) => 3"
  (%eval (car arguments)))

(defmacro e forms
  "(e form)
The value of the form, which is evaluated just once.
(e '(plus 1 2)) => (plus 1 2)"
  (car forms))

(defun %apply (head values)
  (let* ((callee (%callable head 0))
         (function (%applicable callee)))
    (if function
        (function . values)
        (%eval (cons callee values)))))

(defun apply arguments
  "(apply function list)
Calls the function with the elements of the list, which are not evaluated again.
(apply car '((a b))) => a"
  (%apply (car arguments) (cadr arguments)))

(defun apply* arguments
  "(apply* function x...)
Calls the function with the other arguments.
(apply* car '(a b)) => a"
  (%apply (car arguments) (cdr arguments)))

;;; The head of a call is evaluated until it is a function.

;; Names that lead to each other in a circle never get there.
(setq %most-rounds 1000)

(defun %callable (head rounds)
  (cond ((%functionp head) head)
        ((or (> rounds %most-rounds) (null head) (same head t)) (%refusal "Illegal function" head))
        ((consp head) (%callable (%eval head) (+ rounds 1)))
        ((%definedp head) (%callable (%value head) (+ rounds 1)))
        ((and (%value '%runs-commands) (or (symbolp head) (stringp head)))
         (%unevaluated (lambda words (%run-command (cons head words) nil))))
        ((symbolp head) (%refusal "Undefined function" head))
        (t (%refusal "Illegal function" head))))

(defun %refusal (message head)
  (%unevaluated (lambda forms (%fail message head (cons head forms)))))

;; Whether name has a value, if need be after loading the file under its autoload property.
(defun %definedp (name)
  (or (boundp name)
      (let ((file (and (symbolp name) (getprop name 'autoload))))
        (and file
             (or (stringp file) (symbolp file))
             (%load file)
             (boundp name)))))

;;; Definitions

(defun %define (name function)
  (let ((old (and (symbolp name) (%value name))))
    (when (and (getrep old) (not (equal (getrep old) (getrep function))))
      (putprop name 'olddef old)
      (when (%value 'verbose)
        (%print (list name 'redefined)))))
  (%set-function name function))

(defun %define-each (definitions)
  (mapcar (lambda (definition)
            (unless (consp definition)
              (%fail "Not a cons cell" definition nil))
            (%define (car definition)
                     (%eval (if (or (cddr definition) (not (%defining-form-p (cadr definition))))
                                (cons 'lambda (cdr definition))
                                (cadr definition)))))
          definitions))

;; After a name this is a form that gives the function, where anything else is its parameters.
(defun %defining-form-p (form)
  (if (consp form) (cdr form) form))

(defun define arguments
  "(define definitions)
Defines a function for each (name parameters form...) in the list, and gives the names. It may also
be called as (define name function).
(define '((twice (n) (times 2 n)))) => (twice)"
  (if (listp (car arguments))
      (%define-each (car arguments))
      (%define (car arguments) (cadr arguments))))

(defmacro defineq definitions
  "(defineq (name function)...)
Gives each name the value of its lambda expression, and gives the names.
(defineq (twice (lambda (n) (times 2 n)))) => (twice)"
  `(,%define-each (,quote ,definitions)))
