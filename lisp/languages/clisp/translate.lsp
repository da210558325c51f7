;;; From C-lisp to the core forms. A malformed form translates to its error value.
;;;
;;; A scope is (self own . outer): the name of the function, its variables, and those of the
;;; functions written around it. Only its own are lexical; all other names are looked up among
;;; the calls in progress. Variables whose names end in # are ones that C-lisp cannot spell.

(defun %translate (form scope)
  (cond ((%is form "Symbol") (%variable form scope))
        ((not (%is form "Expression")) (if (numberp form) form (%constant form)))
        ((%parts form) (%call (car (%parts form)) (cdr (%parts form)) scope))
        (t (%constant (%nothing)))))

(defun %translate-each (forms scope)
  (mapcar (lambda (form) (%translate form scope)) forms))

(defun %constant (value)
  (list quote value))

(defun %variable (name scope)
  (if (memq name (cadr scope))
      name
      (list %free (%constant name) (%constant (%tagged name "local")))))

(defun %is-global (head scope)
  (and (%is head "Symbol")
       (not (memq head (cadr scope)))
       (not (memq head (cddr scope)))))

;; The name of the builtin that a call with this head and these operands calls, if it fits.
(defun %builtin-called (head operands scope)
  (and (%is-global head scope)
       (%accepts (%global head) (length operands))
       (%builtin-name (%global head))))

;;; Calls

(defun %call (head operands scope)
  (let ((builtin (%builtin-called head operands scope)))
    (cond ((same builtin 'if) (%if operands scope))
          ((same builtin 'cond) (%cond operands scope))
          ((same builtin 'when) (%each-clause operands nil scope))
          ((same builtin 'unless) (%each-clause operands t scope))
          ((same builtin 'for) (%for (car operands) (cadr operands) scope))
          ((same builtin 'def) (%def (car operands) (cadr operands) scope))
          ((same builtin 'fn) (%fn (car operands) (cadr operands) scope))
          ((%is-global head scope) (%global-call head operands builtin scope))
          (t (%computed-call (%translate head scope) operands scope)))))

;; A callee may look at its caller's variables, so no call takes the caller's place. The
;; exception is a function's call of itself, whose variables hide them all.
(defun %keeping-frame (call)
  `(,let ((value# ,call)) value#))

(defun %global-call (name operands builtin scope)
  (let ((call (cons (%entry name (length operands)) (%translate-each operands scope))))
    (if (or builtin (same name (car scope)))
        call
        (%keeping-frame call))))

(defun %computed-call (function operands scope)
  `(,let ((function# ,function))
     (,if (,%accepts function# ,(length operands))
          ,(%keeping-frame (cons 'function# (%translate-each operands scope)))
          (,%misfit function# ,(length operands)))))

;;; Conditions. A test becomes (bindings yes no fault). Within the bindings, `yes' holds if it is
;;; #t. Failing that, `no' holds if it is #f. Otherwise it is no boolean, and `fault' gives the
;;; error, which starts with the word in `verdict'.

(defun %test (form verdict scope)
  (let* ((parts (and (%is form "Expression") (%parts form)))
         (builtin (and parts (%builtin-called (car parts) (cdr parts) scope)))
         (comparison (%comparison builtin)))
    (if (or comparison (memq builtin '(eq ne empty?)))
        (%quick-test builtin comparison (%translate-each (cdr parts) scope) verdict)
        `(((truth# ,(%translate form scope)))
          (,same truth# ,(%constant (%boolean t)))
          (,same truth# ,(%constant (%boolean nil)))
          (,%mistyped ,verdict truth# "Boolean")))))

(defun %comparison (builtin)
  (cond ((memq builtin '(< negative?)) %less)
        ((memq builtin '(> positive?)) %greater)
        ((same builtin '<=) %at-most)
        ((same builtin '>=) %at-least)
        ((same builtin 'zero?) %equal-numbers)))

;; The call of a builtin as instructions, with no boolean in between.
(defun %quick-test (builtin comparison operands verdict)
  (let* ((a (car operands))
         (b (if (cdr operands) (cadr operands) 0))
         (left (if (consp a) 'left# a))
         (right (if (consp b) 'right# b)))
    `((,@(if (consp a) `((left# ,a))) ,@(if (consp b) `((right# ,b))))
      ,@(cond (comparison `((,comparison ,left ,right)
                            (,and ,(%number-check left) ,(%number-check right))))
              ((same builtin 'eq) `((,%eq ,left ,right) t))
              ((same builtin 'ne) `((,null (,%eq ,left ,right)) t))
              (t `((,null ,left) (,consp ,left))))
      ,(%mistyped verdict (%fault "") "Boolean"))))

(defun %number-check (operand)
  (or (numberp operand) (list numberp operand)))

(defun %if (operands scope)
  (let ((test (%test (car operands) "Wrong" scope)))
    `(,let ,(car test)
       (,cond (,(cadr test) ,(%translate (cadr operands) scope))
              (,(caddr test) ,(%translate (caddr operands) scope))
              (t ,@(cdr (cddr test)))))))

;; `(test form)' for the core's cond. A faulty clause is passed over, and left in fault#
;; if that `matters'.
(defun %clause (clause matters scope)
  (let ((parts (and (%is clause "Expression") (%parts clause)))
        (complaint "Invalid expression. It should be ((Boolean) Type)"))
    (cond ((not (and parts (cdr parts))) `((,progn (,setq fault# ,(%fault complaint)) nil) nil))
          ((%is-default clause) (list t (%translate (cadr parts) scope)))
          (t (list (%passing-over (%test (car parts) "Invalid" scope) matters)
                   (%translate (cadr parts) scope))))))

(defun %passing-over (test matters)
  `(,let ,(car test)
     ,(if matters
          `(,or ,(cadr test)
                (,progn (,or ,(caddr test) (,setq fault# ,@(cdr (cddr test))))
                        nil))
          (cadr test))))

;; A fault is the value only if no clause is chosen, which a last test of #t rules out.
(defun %cond (clauses scope)
  (let ((matters (not (%is-default (car (reverse clauses))))))
    `(,let ((fault# nil))
       (,cond ,@(mapcar (lambda (clause) (%clause clause matters scope)) clauses)
              (fault#)
              (t ,(%constant (%nothing)))))))

(defun %is-default (clause)
  (let ((parts (and (%is clause "Expression") (%parts clause))))
    (and parts (cdr parts) (same (car parts) (%boolean t)))))

;; `when', and `unless' if `negated'.
(defun %each-clause (clauses negated scope)
  `(,let ((last-fault# nil))
     ,@(mapcar (lambda (clause) (%step (%clause clause t scope) negated)) clauses)
     (,or last-fault# ,(%constant (%nothing)))))

(defun %step (clause negated)
  `(,let ((fault# nil))
     (,cond (,(car clause) ,(if negated nil (cadr clause)))
            (fault# (,setq last-fault# fault#))
            (t ,(if negated (cadr clause) nil)))))

;;; Variables and functions

(defun %for (iterator body scope)
  (let ((parts (and (%is iterator "Expression") (%parts iterator)))
        (invalid (%constant (%fault "Invalid argument for iterator"))))
    (cond ((not (%is iterator "Expression")) (%constant (%mistyped "Wrong" iterator "Expression")))
          ((not (= 2 (length parts))) (%constant (%misfit (%global 'for) (length parts))))
          ((not (%is (car parts) "Symbol")) invalid)
          (t `(,let ((elements# ,(%translate (cadr parts) scope)))
                (,if (,consp elements#) ,(%loop (car parts) body scope) ,invalid))))))

(defun %loop (name body scope)
  (%note-variable name)
  `(,let again# ((rest# elements#))
     (,cond (rest# (,let ((,name (,car rest#)))
                     ,(%translate body `(nil (,name ,@(cadr scope)) ,@(cddr scope))))
                   (again# (,cdr rest#)))
            (t ,(%constant (%nothing))))))

(defun %note-variable (name)
  (%set-global (%tagged name "local") t))

;; The error for the first of `names' that is not one, or nil.
(defun %check-names (names)
  (cond ((null names) nil)
        ((%is (car names) "Symbol") (%check-names (cdr names)))
        (t (%mistyped "Wrong" (car names) "Symbol"))))

;; A function has no variables but its own, so it can be made now.
(defun %function (name params body scope is-shipped)
  (mapcar %note-variable params)
  (%evaluate `(,lambda ,params
                ,(%function-text params body)
                ,(%translate body `(,name ,params ,@(cadr scope) ,@(cddr scope))))
             is-shipped))

(defun %fn (params body scope)
  (%constant (if (%is params "Expression")
                 (or (%check-names (%parts params))
                     (%function nil (%parts params) body scope nil))
                 (%mistyped "Invalid" params "Expression"))))

(defun %def (signature body scope)
  (let ((names (and (%is signature "Expression") (%parts signature))))
    (cond ((not (%is signature "Expression"))
           (%constant (%mistyped "Wrong" signature "Expression")))
          ((null names) (%constant (%mistyped "Wrong" (%nothing) "Symbol")))
          ((%check-names names) (%constant (%check-names names)))
          (t (list %define
                   (%constant (car names))
                   (%constant (%function (car names) (cdr names) body scope nil)))))))
