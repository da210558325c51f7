;; Where the classic libraries differ from the current ones. Like all shipped code, this is in
;; the current language.

(defun require args
  "(require feature)
Loads the library `feature` unless it is in `features`, and gives `feature`. It lets an error
through."
  (let ((feature (car args)))
    (unless (memq feature features)
      (%load-library feature))
    (and (memq feature features) feature)))

(defun provide args
  "(provide feature)
Adds the symbol `feature` to the list `features`, and gives that list."
  (setq features (cons (car args) features)))

(defun load (p)
  "(load path)
Evaluates each form of a file at top level, and gives the last value."
  (%evaluate-and-close (%open-source p) nil))
