;;; Whole files. This is part of the POSIX extension.

(defun read-lines (path)
  "(read-lines path)
   The lines of a file, without their ends.
   (read-lines \"/dev/null\") => nil"
  (unless (stringp path) (%wrong-arg "read-lines" 1 path "type-string"))
  (string-lines (read-file path)))
