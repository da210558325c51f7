;;; Streams, files and libraries.

(defmacro with-open-file (spec . body)
  "(with-open-file (name path [mode]) [body]..)
   Evaluates `body` with `name` bound to a stream from `open`, and closes that in any case.
   (with-open-file (in \"/dev/null\") (read-line in)) => nil"
  (%spec "with-open-file" spec 2 3 "(name path [mode])")
  (let ((stream (gensym "stream")))
    `(,let ((,stream (,open ,@(cdr spec))))
       (,unwind-protect (,let ((,(car spec) ,stream)) ,@body)
         (,close ,stream)))))

(defmacro with-output-to-string body
  "(with-output-to-string [body]..)
   Evaluates `body`, and gives as a string what it wrote to the output.
   (with-output-to-string (princ 1) (princ 'a)) => \"1a\""
  `(,%with-output-to-string (,lambda () ,@body)))

(defun %with-output-to-string (body)
  (let ((stream (open "" ">")))
    (%capture-output stream)
    (unwind-protect (progn (body) (cadr (file-info stream)))
      (%release-output)
      (close stream))))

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
