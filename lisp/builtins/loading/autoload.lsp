;;; Loading a definition when it is first called.

(defun autoload (name source . options)
  "(autoload name source [macrop])
   Defines `name` as a function, or with `macrop` a macro, that is loaded when it is first called:
   by `require` if `source` is a symbol, by `load` if it is a path. A definition that the program
   has made stays. Gives `name`.
   (progn (autoload 'report \"report.lsp\") (functionp report)) => t"
  (%symbol-arg "autoload" 1 name)
  (unless (or (symbolp source) (stringp source))
    (%wrong-arg "autoload" 2 source "a symbol or a string"))
  (unless (%defined-p name)
    (letrec ((stub (if (car (%options "autoload" 2 1 options))
                       (macro operands (cons (%autoloaded name source stub) operands))
                       (lambda arguments ((%autoloaded name source stub) . arguments)))))
      (set name stub)))
  name)

(defun %autoloaded (name source stub)
  ;; A stub that was saved before the load finds it done.
  (when (same (symbol-value name) stub)
    (if (symbolp source) (require source) (load source)))
  (when (same (symbol-value name) stub)
    (throw not-found (format "(autoload args) - %s is missing, or does not define it" source) name))
  (symbol-value name))
