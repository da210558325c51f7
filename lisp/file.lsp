;; The file library. Its definitions are part of the interpreter, and are bound on first use.

(require 'string)
(provide 'file)
