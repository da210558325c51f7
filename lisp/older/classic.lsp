;; Where the classic libraries differ from the current ones: they fail by `signal`, and
;; `require` lets an error through. Like all shipped code, this is in the current language.

(defun require args
  "(require feature)
Loads the library `feature` unless it is in `features`, and gives `feature`."
  (let ((feature (car args)))
    (unless (memq feature features)
      (%load-library feature))
    (and (memq feature features) feature)))

(defun min (n . args)
  "(min number..)
The smallest of the numbers."
  (fold-left min (%classic-number n) args))

(defun max (n . args)
  "(max number..)
The largest of the numbers."
  (fold-left max (%classic-number n) args))

(defun %classic-number (object)
  (if (numberp object)
      object
      (signal wrong-type-argument (list "not a number" object))))
