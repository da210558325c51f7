;; The string library. Its definitions are part of the interpreter, and are bound on first use.

(provide 'string)
