;;; Defining records. The compiler knows the bodies that are made here, and puts them in line.

(defmacro defrecord (name . fields)
  "(defrecord name [doc] [field]..)
   Defines a kind of record, and gives `name`. `make-NAME` takes a value for each field, `NAME-p`
   recognizes the kind, and `NAME-FIELD` reads a field and is a place for `setf`. Among the fields,
   `&optional` and `&key` make the parameters of `make-NAME` so.
   (progn (defrecord point x y) (point-y (make-point 1 2))) => 2
   (progn (defrecord point x y) (make-point 1 2)) => #s(point x 1 y 2)"
  (let* ((prefix (symbol-name (%symbol-arg "defrecord" 1 name)))
         (doc (if (stringp (car (%list-arg "defrecord" 2 fields))) (list (pop fields))))
         (names (%field-names fields))
         (descriptor (list->vector (cons name names)))
         (record (%parameter-for name))
         (time (%parameter-for t))
         (with-time (lambda (field) (if (eq field t) time field))))
    `(,progn
       (,defun ,(intern (concat "make-" prefix)) ,(mapcar with-time fields)
         ,@doc
         (,%record ,descriptor ,@(mapcar with-time names)))
       (,defun ,(intern (concat prefix "-p")) (value) (,%record-p ,descriptor value))
       ,@(map-indexed (lambda (index field)
                        `(,defun ,(intern (concat prefix "-" (symbol-name field))) (,record)
                           (,%field ,descriptor ,(+ index 1) ,record)))
                      names)
       (,quote ,name))))

(defun %parameter-for (name)
  ;; A field may well be called t, but a parameter may not.
  (if (memq name '(nil t)) (gensym (symbol-name name)) name))

(defun %field-names (fields)
  (let next ((fields fields) (names nil))
    (let ((name (if (consp (car fields)) (caar fields) (car fields))))
      (cond ((null fields) (reverse names))
            ((memq name '(&optional &rest &key)) (next (cdr fields) names))
            ((or (null name) (not (symbolp name))) (%wrong-arg "defrecord" 2 name "a field's name"))
            ((memq name names) (throw invalid-value "(defrecord args) - a field is repeated" name))
            ((eq name 'p) (throw invalid-value "(defrecord args) - p names the predicate" name))
            (t (next (cdr fields) (cons name names)))))))
