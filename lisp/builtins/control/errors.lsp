;;; Handling errors, cleaning up, and leaving early. All rest on `catch`, so none of them sees an
;;; interrupt or a spent step budget.

(defmacro unwind-protect (form . cleanup)
  "(unwind-protect form [cleanup]..)
   Evaluates `form` and then `cleanup`, even after an error, which then goes on. Gives the value
   of `form`. An interrupt or a spent step budget ends the evaluation without any cleanup.
   (let ((log nil)) (catch (unwind-protect (car 1) (push 'closed log))) log) => (closed)"
  (let ((outcome (gensym "outcome")))
    `(,let ((,outcome (,%attempt ,form)))
       ,@cleanup
       (,%raise ,outcome))))

(defmacro try forms
  "(try [body]..[ (catch (kind message object) [handler]..)][ (finally [cleanup]..)])
   Gives the value of `body`, or after an error that of `handler`. It may name fewer parts of the
   error, or take all three as a list with one name. `cleanup` is as in `unwind-protect`.
   (try (/ 1 0) (catch (kind) kind)) => arith-error
   (try (throw 'late \"too late\" 7) (catch e e)) => (late \"too late\" 7)"
  (let ((clause (last forms)) (body (butlast forms)))
    (when-let (misplaced (find-if (lambda (form) (and (consp form) (eq (car form) 'finally))) body))
      (throw invalid-value "(try args) - finally must come last" misplaced))
    (case (and (consp clause) (car clause))
      (finally `(,unwind-protect (,try ,@body) ,@(cdr clause)))
      (catch (%handler body (cadr clause) (cddr clause)))
      (t (cons progn forms)))))

(defun %handler (body names handler)
  (unless (or (symbolp names)
              (and (consp names) (<= (length (%list-arg "try" 2 names)) 3) (every symbolp names)))
    (%wrong-arg "try" 2 names "(catch (kind message object) [handler]..)"))
  (let ((result (gensym "result")))
    `(,let ((,result (,catch (,progn ,@body))))
       (,cond ((,null (,car ,result)) (,caddr ,result))
              ((,eq (,car ,result) (,quote escape-in-progress)) (,%escape (,caddr ,result)))
              (t (,let ,(if (and names (symbolp names))
                            `((,names ,result))
                            (zip names `((,car ,result) (,cadr ,result) (,caddr ,result))))
                   ,@handler))))))

(defmacro ignore-errors body
  "(ignore-errors [body]..)
   Gives the value of `body`, or `nil` after an error.
   (ignore-errors (car 1)) => nil"
  (%handler body nil nil))

(defmacro assert (test . message)
  "(assert test [template [value]..])
   Gives the value of `test` if that is true. If not, raises `assertion-failed`, with the message
   that `format` makes.
   (catch (assert (= 1 2))) => (assertion-failed \"assertion failed\" (= 1 2))"
  `(,or ,test
        (,throw (,quote assertion-failed)
                ,(cond ((null message) "assertion failed")
                       ((cdr message) (cons format message))
                       (t (car message)))
                (,quote ,test))))

(defmacro with-escape (name . body)
  "(with-escape name [body]..)
   Evaluates `body` with `name` bound to a function that leaves it at once, with its argument as
   the value. On the way, `try` lets it pass and cleanups run; `catch` sees an error.
   (with-escape return (dolist (n '(1 4 9)) (when (evenp n) (return n)))) => 4"
  `(,%escapable ,%with-escape ,(%symbol-arg "with-escape" 1 name) ,@body))

(defun %with-escape (body)
  (let* ((token (list nil))
         (escape (lambda value
                   (setcar token (car (%options "escape" 0 1 value)))
                   (%escape token)))
         (outcome (%attempt (body escape))))
    (if (same (caddr (%error-of outcome)) token) (car token) (%raise outcome))))
