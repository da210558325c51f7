;;; Streams that are open for the time of a body.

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
