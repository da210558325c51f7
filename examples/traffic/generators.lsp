;;; Sequences that are made as they are used, so that a log of any size takes little memory.
;;; Each is a coroutine that yields its elements.

(module generators (export lines map keep for-each))

(defun each (function source)
  (let ((element (resume source)))
    (when (eq (coroutine-status source) 'suspended)
      (function element)
      (each function source))))

;; Its users need not be able to see `each`.
(defmacro for-each (spec . body)
  "(for-each (name source) [body]..)
   Evaluates `body` with `name` bound to each element of `source`."
  `(each (lambda (,(car spec)) ,@body) ,(cadr spec)))

(defmacro generator body
  `(coroutine (lambda () ,@body)))

(defun lines (paths)
  "The lines of some files."
  (generator
    (dolist (path paths)
      (with-open-file (stream path)
        (let next ()
          (when-let (line (read-line stream))
            (yield line)
            (next)))))))

(defun map (function source)
  (generator (for-each (element source) (yield (function element)))))

(defun keep (test source)
  (generator (for-each (element source) (when (test element) (yield element)))))
