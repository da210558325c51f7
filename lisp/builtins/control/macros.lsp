;;; Loops, choices and assignments.
;;;
;;; An expansion holds the forms and functions themselves (",let" rather than "let"), so it means
;;; the same whatever the program has bound to their names.

(defun %spec (name spec least most shape)
  ;; A macro's first operand: a list of LEAST to MOST elements that starts with a variable.
  (if (and (consp spec)
           (symbolp (car spec))
           (<= least (length (%list-arg name 1 spec)) most))
      spec
      (%wrong-arg name 1 spec shape)))

(defun %loop (bindings test body steps result)
  ;; The label is only called from the loop's tail, so the compiler makes it a jump.
  (let ((again (gensym "loop")))
    `(,let ,again ,bindings
       (,cond (,test ,@body (,again ,@steps))
              (t ,result)))))

(defmacro while (test . body)
  "(while test [body]..)
   Evaluates `body` over and over for as long as `test` is true. Gives `nil`.
   (let ((n 1)) (while (< n 100) (setq n (* n 2))) n) => 128"
  (%loop nil test body nil nil))

(defmacro dolist (spec . body)
  "(dolist (name list [result]) [body]..)
   Evaluates `body` with `name` bound to each element of a list or a vector. Gives `result`.
   (let ((total 0)) (dolist (n '(1 2 3) total) (incf total n))) => 6"
  (%spec "dolist" spec 2 3 "(name list [result])")
  (let ((tail (gensym "tail")))
    (%loop `((,tail (,%list-arg "dolist" 1 ,(cadr spec))))
           tail
           `((,let ((,(car spec) (,car ,tail))) ,@body))
           `((,cdr ,tail))
           (caddr spec))))

(defmacro dotimes (spec . body)
  "(dotimes (name count [result]) [body]..)
   Evaluates `body` with `name` bound to 0, 1, and so on below `count`. Gives `result`.
   (let ((l nil)) (dotimes (i 3 l) (push i l))) => (2 1 0)"
  (%spec "dotimes" spec 2 3 "(name count [result])")
  (let ((name (car spec)) (end (gensym "end")))
    `(,let ((,end (,%integer-arg "dotimes" 1 ,(cadr spec))))
       ,(%loop `((,name 0)) `(,< ,name ,end) body `((,+ ,name 1)) (caddr spec)))))

(defmacro for (spec . body)
  "(for (name start end [step]) [body]..)
   Evaluates `body` with `name` bound to `start`, and then `step` or 1 further each time, until it
   reaches `end`, which is left out: the numbers of `range`. Gives `nil`.
   (let ((l nil)) (for (i 10 0 -4) (push i l)) l) => (2 6 10)"
  (%spec "for" spec 3 4 "(name start end [step])")
  (let ((name (car spec))
        (start (gensym "start"))
        (end (gensym "end")))
    `(,let ((,start (,%number-arg "for" 1 ,(cadr spec)))
            (,end (,%number-arg "for" 1 ,(caddr spec))))
       ,(if (and (null (cdddr spec)) (integerp (cadr spec)))
            ;; Counting up from an integer by ones can neither round nor overflow.
            (%loop `((,name ,start)) `(,< ,name ,end) body `((,+ ,name 1)) nil)
            (%stepping-loop name start end (cdddr spec) body)))))

(defun %stepping-loop (name start end options body)
  ;; Where adding the step is exact, INDEX is nil, and going up takes just the test against BELOW.
  ;; Otherwise nothing is added, and the longer test works out each value from INDEX.
  (with-gensyms (step index below addend)
    `(,let* ((,step ,(if options `(,%number-arg "for" 1 ,(car options)) 1))
             (,index (,unless ,(if options `(,%for-adds ,start ,end ,step) `(,integerp ,start)) -1))
             (,below (,if (,or ,index (,< ,step 0)) ,(/ -1.0 0.0) ,end))
             (,addend (,if ,index 0 ,step)))
       ,(%loop `((,name ,start))
               `(,or (,< ,name ,below)
                     (,progn (,when ,index
                               (,setq ,index (,+ ,index 1))
                               (,setq ,name (,%for-next ,name ,start ,end ,step ,index)))
                             (,if (,> ,step 0) (,< ,name ,end) (,> ,name ,end))))
               body
               `((,+ ,name ,addend))
               nil))))

(defmacro case (key . clauses)
  "(case key [(choice [body]..)]..)
   Evaluates the body of the first clause whose choice, an atom or a list of them, has one that
   is `eq` to the value of `key`. Choices are not evaluated; `t` and `otherwise` take any value.
   (case (+ 1 1) (1 'one) ((2 3) 'few) (t 'many)) => few"
  (let* ((value (if (and clauses (symbolp key)) key (gensym "key")))
         (choice (cons cond (mapcar (lambda (clause) (%case-clause value clause)) clauses))))
    (if (same value key) `(,progn ,key ,choice) `(,let ((,value ,key)) ,choice))))

(defun %case-clause (value clause)
  (unless (consp clause) (%wrong-arg "case" 2 clause "(choice [body]..)"))
  (let ((choice (car clause))
        (test (lambda (atom) `(,eq ,value (,quote ,atom)))))
    (cons (cond ((memq choice '(t otherwise)) t)
                ((consp choice) (cons or (mapcar test (%list-arg "case" 2 choice))))
                (t (test choice)))
          (or (cdr clause) '(nil)))))

(defmacro if-let (spec then . else)
  "(if-let (name value) then [else]..)
   Binds `name` to `value`, and evaluates `then` if that is true, or else `else`.
   (if-let (entry (assoc 'b '((b . 2)))) (cdr entry) 'none) => 2"
  `(,let (,(%spec "if-let" spec 2 2 "(name value)")) (,if ,(car spec) ,then ,@else)))

(defmacro when-let (spec . body)
  "(when-let (name value) [body]..)
   Binds `name` to `value`, and evaluates `body` if that is true.
   (when-let (at (position 'b '(a b))) (* at 10)) => 10"
  `(,let (,(%spec "when-let" spec 2 2 "(name value)")) (,when ,(car spec) ,@body)))

(defmacro letrec (bindings . body)
  "(letrec ([(name value)]..) [body]..)
   Like `let`, but the values see all the names, so local functions can call each other.
   (letrec ((down (lambda (n) (if (= n 0) 'done (down (- n 1)))))) (down 3)) => done"
  (let ((specs (mapcar (lambda (spec) (%spec "letrec" spec 2 2 "(name value)"))
                       (%list-arg "letrec" 1 bindings))))
    `(,let ,(mapcar (lambda (spec) (list (car spec) nil)) specs)
       ,@(mapcar (lambda (spec) (cons setq spec)) specs)
       (,progn ,@body))))

(defmacro defvar (name value)
  "(defvar name value)
   Gives the global `name` a value unless the program has given it one, so that a user's setting
   survives the loading of a library. Gives `name`.
   (progn (setq width 72) (defvar width 80) width) => 72"
  (let* ((quoted (list quote (%symbol-arg "defvar" 1 name)))
         (global `(,%own-global (,%this-module) ,quoted)))
    `(,progn (,unless (,%defined-p ,global) (,set ,global ,value))
             ,quoted)))

(defmacro comment forms
  "(comment [form]..)
   Ignores its forms, and gives `nil`.
   (comment (launch the rockets)) => nil"
  nil)

;;; Places

(defun %update (name position place change)
  ;; The form that stores in PLACE what CHANGE makes of the form that reads it. The operands of
  ;; PLACE are evaluated once.
  (if (symbolp place)
      `(,setq ,place ,(change place))
      (let* ((operands (if (consp place) (%list-arg name position (cdr place)) nil))
             (names (mapcar (lambda (form) (if (%constant-p form) form (gensym "place"))) operands))
             (writer (and names (%writer (car place) names))))
        (unless writer (%wrong-arg name position place "a variable or a place"))
        `(,let ,(remove (lambda (binding) (%constant-p (cadr binding))) (zip names operands))
           ,(writer (change (cons (car place) names)))))))

(defun %constant-p (form)
  (if (consp form) (eq (car form) 'quote) (or (numberp form) (stringp form))))

(defun %writer (reader names)
  ;; A function from the form of a value to the form that stores it.
  (let ((a (car names)) (b (cadr names)) (count (length names)))
    (cond ((= count 1)
           (case reader
             (car (lambda (value) `(,setcar ,a ,value)))
             (cdr (lambda (value) `(,setcdr ,a ,value)))
             (cadr (lambda (value) `(,setcar (,cdr ,a) ,value)))
             ;; Whether it is the accessor of a record shows when the form is reached.
             (t (and (symbolp reader)
                     (not (eq reader 'quote))
                     (lambda (value) `(,%set-field ,reader ,a ,value))))))
          ((and (eq reader 'gethash) (<= count 3))
           (lambda (value) `(,puthash ,a ,value ,b)))
          ((= count 2)
           (case reader
             ((vector-ref aref) (lambda (value) `(,vector-set ,a ,b ,value)))
             (nth (lambda (value) `(,setcar (,drop ,a ,b) ,value)))
             (get (lambda (value) `(,put ,a ,b ,value))))))))

(defmacro setf (place value)
  "(setf place value)
   Stores `value` in a place, and gives it. A place is a variable, or a call of `car`, `cdr`,
   `cadr`, `nth`, `vector-ref`, `aref`, `gethash`, `get` or the accessor of a record.
   (let ((v (vector 1 2))) (setf (aref v 1) 'x) v) => #(1 x)"
  (%update "setf" 1 place (lambda (old) value)))

(defmacro incf (place . amount)
  "(incf place [amount])
   Adds `amount`, or 1, to a place as `setf` knows them, and gives the sum.
   (let ((seen (hash-table))) (incf (gethash 'a seen 0)) (incf (gethash 'a seen 0) 5)) => 6"
  (%update "incf" 1 place (lambda (old) `(,+ ,old ,@(or (%options "incf" 1 1 amount) '(1))))))

(defmacro decf (place . amount)
  "(decf place [amount])
   Subtracts `amount`, or 1, from a place as `setf` knows them, and gives the difference.
   (let ((n 5)) (decf n)) => 4"
  (%update "decf" 1 place (lambda (old) `(,- ,old ,@(or (%options "decf" 1 1 amount) '(1))))))

(defmacro push (value place)
  "(push value place)
   Puts `value` in front of the list in a place as `setf` knows them, and gives the new list.
   (let ((l '(b))) (push 'a l) l) => (a b)"
  (let ((element (gensym "element")))
    `(,let ((,element ,value))
       ,(%update "push" 2 place (lambda (old) `(,cons ,element ,old))))))

(defmacro pop (place)
  "(pop place)
   Takes the first element off the list in a place as `setf` knows them, and gives it.
   (let ((l '(a b))) (list (pop l) l)) => (a (b))"
  (let ((old-list (gensym "list")))
    `(,let ((,old-list nil))
       ,(%update "pop" 1 place (lambda (old) `(,cdr (,setq ,old-list ,old))))
       (,car ,old-list))))

;;; Writing macros

(defmacro with-gensyms (names . body)
  "(with-gensyms ([name]..) [body]..)
   Evaluates `body` with each name bound to a new symbol from `gensym`.
   (with-gensyms (a b) (eq a b)) => nil"
  `(,let ,(mapcar (lambda (name)
                    `(,name (,gensym ,(symbol-name (%symbol-arg "with-gensyms" 1 name)))))
                  (%list-arg "with-gensyms" 1 names))
     ,@body))

(defun macroexpand (form)
  "(macroexpand form)
   Expands `form` for as long as it is a call of a global macro. Its subforms stay as they are.
   (macroexpand '(when ready (go))) => (cond (ready (go)))"
  (let* ((head (and (consp form) (car form)))
         (meaning (if (and (symbolp head) (boundp head)) (symbol-value head) head)))
    (if (macrop meaning)
        (macroexpand (%with-names (%macroexpand meaning (cdr form))))
        form)))

(defun %with-names (form)
  ;; FORM with the builtins in it spelled by name. What has none keeps its pairs.
  (cond ((not (consp form)) (%spelled form))
        ((eq (%spelled (car form)) 'quote) (cons 'quote (cdr form)))
        (t (let ((head (%with-names (car form))) (tail (%with-names (cdr form))))
             (if (and (same head (car form)) (same tail (cdr form))) form (cons head tail))))))
