;;; What only the flisp command has.

(defmacro in-frame (n expr)
  "(in-frame n expr)
   In the REPL, the value of `expr` among the variables of call `n` in the last error's backtrace."
  (list %in-frame n (list quote expr)))
