;;; The test library. A failed check is reported and counted, and the test goes on.

;; The counts are properties of this symbol.
(setq %tests %test-state)

(defun %count (what)
  (put %tests what (+ (%counted what) 1)))

(defun %counted (what)
  (or (get %tests what) 0))

(defun %pass ()
  (%count 'passed)
  t)

(defun %fail (subject headline . details)
  ;; DETAILS are labels and values in turn.
  (%count 'failed)
  (printf "%sFAIL %s%s\n"
          (%place-of subject)
          (apply concat (mapcar (lambda (start) (format "%s: " (car start)))
                                (reverse (%first-arguments-of '%run-test))))
          headline)
  (dolist (detail (chunk 2 details))
    (printf "  %-9s %s\n" (concat (car detail) ":") (cadr detail))))

(defun %show (value)
  ;; Doubles that differ must not look the same.
  (if (doublep value) (double-to-string value) (format "%S" value)))

(defun %show-error (error)
  (destructuring-bind (kind message object) error
    (if object (format "%s: '%S', %s" kind object message) (format "%s: %s" kind message))))

(defun %failure-in (outcome)
  ;; Its error. Leaving by `with-escape` is none, and goes on.
  (let ((error (%error-of outcome)))
    (if (eq (car error) 'escape-in-progress) (%raise outcome) error)))

(defun %checking (form outcome check)
  ;; Calls CHECK with the value of an outcome. An error is a failure of FORM.
  (if-let (error (%failure-in outcome))
    (%fail form (%show form) "error" (%show-error error))
    (check (car outcome))))

(defun %is-true (form outcome)
  ;; The outcome is a list of the value, and of the two arguments if FORM is a call with two.
  (%checking form outcome
             (lambda (values)
               (cond ((car values) (%pass))
                     ((cdr values)
                      (%fail form (%show form)
                             "left" (%show (cadr values))
                             "right" (%show (caddr values))))
                     (t (%fail form (%show form) "got" "nil"))))))

(defun %is-equal (form outcome)
  (%checking form outcome
             (lambda (values)
               (if (equal (car values) (cadr values))
                   (%pass)
                   (%differ form (%show (car values)) (%show (cadr values)))))))

(defun %differ (form expected got)
  (apply %fail form (%show form) "expected" expected "got" got
         (when (eq expected got) '("note" "a hash table or a function is equal only to itself"))))

(defun %relate (function left right)
  (list (function left right) left right))

(defun %observed (form)
  ;; A module or a `let` may have a function or a macro of its own, so the check asks when it runs.
  (match form
    (((? %may-be-function name) _ _) `(,if (,functionp ,name) (,%relate ,@form) (,list ,form)))
    (_ `(,list ,form))))

(defun %may-be-function (name)
  (and (symbolp name) (or (not (boundp name)) (functionp (symbol-value name)))))

(defmacro is (form . actual)
  "(is form) or (is expected actual)
   Checks that `form` is true, or that two values are `equal`, and gives the verdict. A failure
   shows both values, also those that a `form` such as `(< a b)` compares.
   (is (< 1 2)) => t
   (is '(1 2) (range 1 3)) => t"
  ;; No tail call, so that a failure has a line even if the form is an atom.
  (if (%options "is" 1 1 actual)
      `(,prog1 (,%is-equal (,quote ,(car actual)) (,%attempt (,list ,form ,@actual))))
      `(,prog1 (,%is-true (,quote ,form) (,%attempt ,(%observed form))))))

(defmacro errors (expected . body)
  "(errors [expected] body..)
   Checks that `body` raises an error, and gives the verdict. `expected` is evaluated: a symbol
   for the kind of error, a string for a part of its message, or `t` for any, which
   may be left out before a single form.
   (errors 'wrong-type-argument (car 1)) => t
   (errors \"outside\" (aref #(1) 5)) => t"
  (if body
      `(,%errors ,expected (,quote ,(last body)) (,%attempt (,progn ,@body)))
      `(,%errors t (,quote ,expected) (,%attempt ,expected))))

(defun %errors (expected form outcome)
  (unless (or (symbolp expected) (stringp expected))
    (%wrong-arg "errors" 1 expected "a symbol or a string"))
  (let ((error (if (eq expected 'escape-in-progress) (%error-of outcome) (%failure-in outcome))))
    (if (and error
             (if (stringp expected)
                 (string-search expected (cadr error))
                 (memq expected (list t (car error)))))
        (%pass)
        (%fail form (%show form)
               "expected" (if (eq expected t) "an error" (format "the error %S" expected))
               "got" (if error (%show-error error) (%show (car outcome)))))))

(defmacro test (name . body)
  "(test name [body]..)
   Evaluates `body` at once, as a group of checks whose failures carry `name`. An error ends the
   test as a failure, and not the program. True if nothing failed.
   (test \"addition\" (is 4 (+ 2 2))) => t"
  `(,%test ,(if (symbolp name) (list quote name) name) (,lambda () ,@body)))

(defun %test (name body)
  (%count 'tests)
  (%run-test (cons name (%counted 'failed)) body))

(defun %run-test (start body)
  ;; An interrupt runs no cleanup, so only the stack knows which tests are in progress.
  (%end-test (%attempt (body)))
  (= (%counted 'failed) (cdr start)))

(defun %end-test (outcome)
  (when-let (error (%failure-in outcome))
    (%fail outcome "stopped by an error" "error" (%show-error error))))

(defun %plural (count noun)
  (format "%d %s%s" count noun (if (= count 1) "" "s")))

(defun test-report ()
  "(test-report)
   Writes how many tests, checks and failures there were since the last report, and gives the
   number of failures.
   (progn (is t) (test-report)) => 0"
  (let ((failed (%counted 'failed)))
    (printf "%s, %s, %s\n"
            (%plural (%counted 'tests) "test")
            (%plural (+ (%counted 'passed) failed) "check")
            (%plural failed "failure"))
    ;; `flisp --test` wants the failures of all reports.
    (when (> (+ (%counted 'tests) (%counted 'passed) failed) 0)
      (put 'test-report 'failures (+ failed (or (get 'test-report 'failures) 0))))
    (setplist %tests nil)
    failed))
