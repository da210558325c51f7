;;; The part of (require 'screen) that is Lisp.

(defmacro with-screen body
  "(with-screen form..)
   Evaluates the forms with the terminal as a screen, and gives it back however they end."
  `(,progn (,screen-start)
           (,unwind-protect (,progn ,@body) (,screen-end))))
