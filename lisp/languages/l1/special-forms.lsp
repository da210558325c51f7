;;; l1's special forms, as translations to the core forms. In this folder `cond', `let',
;;; `lambda' and their kin are the core's, and every function is l1's.
;;;
;;; Each checks its own operands, since it has its own words for what is wrong with them.
;;; A variable whose name ends in # is one that l1's reader cannot spell.

(defmacro quote operands
  "(quote x)
   `x` itself, not evaluated. It is also written 'x.
   (quote (+ 1 2)) => (+ 1 2)"
  (%require operands '(quote needs an argument))
  (list quote (car operands)))

(defmacro syntax-quote operands
  "(syntax-quote x)
   Like quote, but a part after ~ is evaluated, and a list after ~@ is spliced in.
   `(1 ~(+ 1 1) ~@(list 3 4)) => (1 2 3 4)"
  (%require operands '(syntax-quote needs an argument))
  (%template (car operands)))

(defmacro cond pairs
  "(cond . pairs)
   Finds the first pair whose test holds, and evaluates the one form after that test.
   (cond (() 1) (t 2)) => 2"
  (cons cond (map %clause pairs)))

(defmacro and xs
  "(and . xs)
   `t` if no form gives (). It stops at the first that does.
   (and 1 2) => t"
  `(,and ,@xs t))

(defmacro or xs
  "(or . xs)
   The first value that is not (). The forms after it are not evaluated.
   (or () 2 3) => 2"
  (cons or xs))

(defmacro let operands
  "(let binding-pairs . body)
   Evaluates the body with each name bound to its value. The values do not see the names.
   (let ((a 1) (b 2)) (+ a b)) => 3"
  (%require operands '(let requires a binding list))
  (%require (list? (car operands)) '(let bindings must be a list))
  (cond ((car operands) `(,let ,(%bindings (car operands)) ,@(or (cdr operands) '(()))))
        (t (cons progn (cdr operands)))))

(defmacro lambda operands
  "(lambda args . more)
   A function. With an atom before its parameters, it can call itself by that name.
   ((lambda (x . xs) xs) 1 2 3) => (2 3)"
  (let ((name (car operands)))
    (cond ((not (atom? name)) (cons lambda (%function operands)))
          ((= name t) (cons lambda (%function (cdr operands))))
          (t (list* %named-lambda name (%function (cdr operands)))))))

(defmacro def operands
  "(def name value)
   Binds a global, from any scope, and gives the value.
   (def a 1) => 1"
  (%check-assignment 'def: operands)
  `(,%def (,quote ,(car operands)) ,(second operands)))

(defmacro set! operands
  "(set! name value)
   Changes the nearest binding of `name`, which must have one, and gives the value.
   (let ((a 1)) (set! a 2) a) => 2"
  (%check-assignment 'set!: operands)
  (let ((name (car operands)) (value (second operands)))
    (%require (not= name t) '(cannot bind or set t))
    (if (%bound? name)
        (list %setq name value)
        `(,%if-local ,name
                     (,%setq ,name ,value)
                     (,%set-global (,quote ,name) ,value)))))

(defmacro defn operands
  "(defn name args . body)
   Binds a global to a function. The body may start with a doc form.
   (defn add (x y) (+ x y)) => ()"
  (%definition 'defn lambda operands))

(defmacro defmacro operands
  "(defmacro name args . body)
   Binds a global to a macro, which gets its operands as they are written and gives a form.
   (defmacro twice (x) `(list ~x ~x)) => ()"
  (%definition 'defmacro %macro operands))

(defmacro loop body
  "(loop form . more)
   Evaluates the forms again and again, until an error or an exit."
  `(,let again# () ,@body (again#)))

(defmacro error operands
  "(error l)
   Raises an error whose cause is `l`, usually a list of words."
  (%require operands '(error requires a non-empty argument list))
  (list error (car operands)))

(defmacro errors operands
  "(errors expected . body)
   Fails unless the body raises an error that holds the `expected` words.
   (errors '(by zero) (/ 1 0)) => ()"
  (%require operands '(no error spec given))
  (%signature (car operands))
  `(,%expect-error (,%signature ,(car operands))
                   (,%attempt (,progn ,@(cdr operands)))
                   (,quote ,operands)))

(defmacro swallow body
  "(swallow . body)
   Whether the body raises an error, which goes no further.
   (swallow (/ 1 0)) => t"
  `(,and (,car (,%catch (,progn ,@body))) t))

(defmacro try body
  "(try . body)
   Evaluates the body. After an error, a last form (catch name . forms) takes over, with the
   error as a list in `name`.
   (try (/ 1 0) (catch e (last e))) => (division by zero)"
  (let scan ((forms body) (guarded ()))
    (cond ((not forms) (cons progn body))
          ((%starts-with? 'catch (car forms)) (%guard (reverse guarded) (cdr (car forms))))
          (t (scan (cdr forms) (cons (car forms) guarded))))))

(defmacro test body
  "(test . body)
   Prints the value of the first form as a title, and a dot as each other form succeeds."
  (when body
    `(,progn (,%begin-test ,(car body))
             ,@(mapcat (lambda (form) (list form `(,print (,quote ,PERIOD)))) (cdr body))
             (,println (,quote ,CHECK)))))
