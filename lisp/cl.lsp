;; The cl library. Its definitions are part of the interpreter, and are bound on first use.

(require 'flisp)
(provide 'cl)
