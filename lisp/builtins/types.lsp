;; Other names, and checks of types.

(setq not null)
(setq wrong-num-of-arguments wrong-number-of-arguments)
(setq arithmetic-error arith-error)

(defun assert-type (o type s)
  "(assert-type object type context)
Raises `invalid-value` unless `object` has that type. `context` starts the message.
(cadr (catch (assert-type 1 type-string \"n\"))) => \"n: expected type-string, got type-integer\""
  (unless (typep type o)
    (%unexpected-type o (string s) (string type))))

(defun assert-number (o s)
  "(assert-number object context)
Raises `invalid-value` unless `object` is a number. `context` starts the message.
(assert-number 1.5 \"width\") => nil"
  (unless (numberp o)
    (%unexpected-type o (string s) "number")))
