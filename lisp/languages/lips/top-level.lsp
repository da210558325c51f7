;;; lips: the variables of the top level, its history, and what the shell does with a line.

;; While it is not nil, a message tells when a function is redefined, or a variable is given another
;; value outside all functions.
(setq verbose nil)

;; The prompt. An exclamation mark stands for histnum, unless a backslash is before it.
(setq prompt "!_")

;; The prompt in a break.
(setq brkprompt "!:")

;; A form that is evaluated before each prompt.
(setq promptform nil)

;; While it is not nil, an error inside a function starts a break. It is t at a terminal.
(setq helpflag nil)

;; The entries made at the top level, newest first, each as (number . entry).
(setq history nil)

;; The number of the next entry.
(setq histnum 1)

;; How many entries history keeps.
(setq histmax 100)

(defun %print (value)
  (prin2 value)
  (terpri))

(defun ?? arguments
  "(??)
Prints the history, oldest entry first."
  (mapc (reverse (%value 'history))
        (lambda (entry)
          (prin1 (car entry))
          (prin1 ".\t")
          (%print (cdr entry)))))

(defun %start-shell (at-terminal)
  (setq %runs-commands t)
  (when (%may-use-processes)
    (%rehash)
    (when at-terminal
      (setq %controls-jobs (process-control-jobs))
      (when (stringp (%value 'home))
        (%load (concat (%value 'home) "/.lipsrc"))))))

;; Where the user has typed the outer parentheses, the value is printed.
(defun %run-line (items doubts)
  (mapc doubts
        (lambda (doubt)
          (when (and (%takes-words (cadr doubt)) (%takes-words (caddr doubt)))
            (throw 'invalid-read-syntax (car doubt) nil))))
  (setq %status 0)
  (if (remove consp items)
      (setq value (%eval (%command-form items)))
      (mapc items (lambda (form) (%print (setq value (%eval (%transform form))))))))
