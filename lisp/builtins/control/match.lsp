;;; Taking data apart by pattern. A pattern becomes tests and bindings when the macro is expanded.

(defun %pattern (pattern path)
  ;; For the value that the form PATH reaches: a list of (test . FORM) and (bind NAME PATH).
  (cond ((eq pattern '_) nil)
        ((memq pattern '(nil t)) `((test ,eq ,path ,pattern)))
        ((memq pattern '(&optional &rest &body &key))
         (throw invalid-value "(match args) - a pattern takes only &rest, with one part" pattern))
        ((symbolp pattern) `((bind ,pattern ,path)))
        ((vectorp pattern)
         `((test ,vectorp ,path)
           (test ,= (,vector-length ,path) ,(vector-length pattern))
           ,@(mapcat identity
                     (map-indexed (lambda (index part) (%pattern part `(,vector-ref ,path ,index)))
                                  pattern))))
        ((recordp pattern)
         `((test ,%record-fits ,pattern ,path)
           ,@(mapcat (lambda (field)
                       (%pattern (cdr field) `(,record-ref ,path (,quote ,(car field)))))
                     (record->alist pattern))))
        ((hash-table-p pattern)
         `((test ,hash-table-p ,path)
           ,@(mapcat (lambda (entry)
                       (let ((key (list quote (car entry))))
                         `((test ,hash-table-contains-p ,key ,path)
                           ,@(%pattern (cdr entry) `(,gethash ,key ,path)))))
                     (hash-table->alist pattern))))
        ((not (consp pattern)) `((test ,equal ,path ,pattern)))
        ((and (memq (car pattern) '(&rest &body)) (%marked-p pattern (car pattern) 2))
         (%pattern (cadr pattern) path))
        ((%marked-p pattern 'quote 2) `((test ,equal ,path (,quote ,(cadr pattern)))))
        ((%marked-p pattern '? 3) `((test ,(cadr pattern) ,path) ,@(%pattern (caddr pattern) path)))
        (t `((test ,consp ,path)
             ,@(%pattern (car pattern) `(,car ,path))
             ,@(%pattern (cdr pattern) `(,cdr ,path))))))

(defun %marked-p (pattern mark size)
  (and (eq (car pattern) mark) (= (length (%list-arg "match" 2 pattern)) size)))

(defun %match-clause (value clause)
  (unless (consp clause) (%wrong-arg "match" 2 clause "(pattern [body]..)"))
  (let ((steps (partition (lambda (step) (eq (car step) 'test)) (%pattern (car clause) value))))
    `((,and ,@(mapcar cdr (car steps)))
      (,let ,(mapcar cdr (cadr steps)) ,@(cdr clause)))))

(defmacro match (value . clauses)
  "(match value [(pattern [body]..)]..)
   Evaluates the body of the first clause whose pattern fits `value`, or gives `nil`. A name fits
   anything and is bound to it, `_` fits anything, a constant or quoted datum fits what is `equal`,
   `(? test pattern)` fits what also passes `test`, and lists and vectors fit part by part.
   What follows a dot or `&rest` fits the rest of a list. `#s(name field pattern ..)` fits a record
   of that name and `#h(key pattern ..)` a hash table, by as many fields or keys as are given.
   (match #s(point x 1 y 2) (#s(point x 0) 'axis) (#s(point y height) height)) => 2
   (match '(add 1 2) (('neg x) (- x)) (('add x y) (+ x y))) => 3
   (match '(1 2 3) (((? stringp s) . _) s) ((_ . others) others)) => (2 3)"
  (let ((name (gensym "value")))
    `(,let ((,name ,value))
       (,cond ,@(mapcar (lambda (clause) (%match-clause name clause)) clauses)))))

(defmacro destructuring-bind (pattern value . body)
  "(destructuring-bind pattern value [body]..)
   Evaluates `body` with the names in a pattern of `match` bound. A misfit is an error.
   (destructuring-bind (a (b) . c) '(1 (2) 3 4) (list a b c)) => (1 2 (3 4))"
  (let ((other (gensym "value")))
    `(,match ,value
       (,pattern ,@body)
       (,other (,%misfit (,quote ,pattern) ,other)))))

(defun %misfit (pattern value)
  (%wrong-arg "destructuring-bind" 2 value (format "%S" pattern)))
