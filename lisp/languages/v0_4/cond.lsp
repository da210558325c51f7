;; Every original evaluates the value of a `cond` clause without a body a second time. Elsewhere
;; that is corrected, but the `and` of 0.4 is a function that gives its next call to such a clause.
;; Shipped code is in the current language, so `cond` in these bodies is the special form.

(defmacro cond clauses
  "(cond (test expr..)..)
Evaluates the body of the first clause whose test is not `nil`. A clause without a body evaluates
the value of its test."
  (%evaluating-twice clauses))

(defun %evaluating-twice (clauses)
  (let next ((earlier nil) (rest clauses))
    (cond ((atom rest) (cons cond clauses))
          ((and (consp (car rest)) (null (cdar rest)))
           (let ((value (gensym)))
             `(,cond ,@(reverse earlier)
                     (t (,let ((,value ,(caar rest)))
                          (,if ,value (,eval ,value) ,(%evaluating-twice (cdr rest))))))))
          (t (next (cons (car rest) earlier) (cdr rest))))))
