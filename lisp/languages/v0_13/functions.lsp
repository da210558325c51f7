;; Shipped code is in the current language, so the call below is not a recursive one.

(defun interp (command . args)
  "(interp command arg..)
Looks into the interpreter. `version` gives its name, and `input` that stream, after redirecting it
to a stream that follows."
  (if (eq command 'version)
      "fLisp 0.13"
      (apply interp command args)))
