;; The core library. Its definitions are part of the interpreter, so a host that pastes this
;; file into its start-up file keeps the fast builtins.

(provide 'core)
