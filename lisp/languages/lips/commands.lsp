;;; The lips shell: programs and their words, aliases, redirection and the environment.

;; The strings that an argument stands for. A symbol is a pattern. A list is evaluated, and
;; whatever comes of that is taken as it is.
(defun %words (argument)
  (cond ((symbolp argument) (%expand-pattern argument))
        ((consp argument)
         (let ((value (%eval argument)))
           (mapcar %spelling (if (listp value) value (list value)))))
        (t (list (%spelling argument)))))

(defun %all-words (arguments)
  (fold-right (lambda (words others) (append words others)) nil (mapcar %words arguments)))

(defun %one-word (argument)
  (let ((words (%words argument)))
    (when (or (null words) (cdr words))
      (%fail "Not one word" argument nil))
    (car words)))

;; Where a function takes a command, its name alone will do.
(defun %as-form (command)
  (if (consp command) command (list command)))

;; Where a function takes nothing else, so will its words.
(defun %form-of (arguments)
  (if (and (consp (car arguments)) (null (cdr arguments))) (car arguments) arguments))

;;; Running a form that may be a command

;; While an alias runs, its name means the program.
(defun %alias-of (head)
  (and (symbolp head)
       (not (memq head (%value '%running-aliases)))
       (not (%definedp head))
       (getprop head 'alias)))

(defun %names-program (head)
  (or (stringp head) (and (symbolp head) (not (%definedp head)))))

(defun %program-file (form)
  (or (%find-program (%one-word (car form)))
      (%missing-program (car form))))

;; Whether what follows head is words, and not Lisp. So it is after t: see reader/doubts.rs.
(defun %takes-words (head)
  (let next ((head head) (aliases nil))
    (cond ((same head t))
          ((or (null head) (not (%may-use-processes))) nil)
          ((and (%alias-of head) (not (memq head aliases)))
           (next (car (%as-form (%alias-of head))) (cons head aliases)))
          ((%names-program head) (%find-program (car (%words head))))
          (t (and (symbolp head) (memq head '(cd exec back setenv alias)))))))

;; The mode and the usual descriptor of a redirection.
(defun %redirection-of (head)
  (let ((function (and (symbolp head) (%value head))))
    (cond ((same function redir-to) '(write . 1))
          ((same function append-to) '(append . 1))
          ((same function redir-from) '(read . 0)))))

;; With is-last this process has nothing else to do, so it need not start another.
(defun %run-command (form is-last)
  (let* ((head (car form))
         (alias (%alias-of head))
         (redirection (and is-last (%redirection-of head))))
    (cond (alias
           (%enter-cells (list (cons '%running-aliases (cons head (%value '%running-aliases)))))
           (%leave (%run-command (%command-form (append (%as-form alias) (cdr form))) is-last)))
          (redirection
           (process-redirect (or (car (cdddr form)) (cdr redirection))
                             (%open-file (%one-word (caddr form)) (car redirection)))
           (%run-command (%as-form (cadr form)) t))
          ((%names-program head)
           (let* ((file (%program-file form))
                  (words (%all-words form))
                  (run (lambda () (process-exec words file))))
             (if is-last (run) (%run-job form (list run)))
             t))
          (t (%eval form)))))

;; What a child does to run a form. A missing program is found out before any child is started.
(defun %stage (command)
  (let check ((form (%as-form command)))
    (cond ((%redirection-of (car form)) (check (%as-form (cadr form))))
          ((%alias-of (car form)))
          ((%names-program (car form)) (%program-file form))))
  (lambda ()
    (setq %status 0)
    (%run-command (%as-form command) t)
    (%value '%status)))

(defun %redirect (form)
  (%permit (symbol-name (car form)))
  (unless (cddr form)
    (%fail "Missing file name" form nil))
  (and (cadr form) (%run-job form (list (%stage form)))))

(defmacro redir-to arguments
  "(redir-to command file descriptor)
Runs the command in a child whose standard output, or the descriptor, goes to the file. Gives the
exit status. In the shell: command > file."
  `(,%redirect (,quote (redir-to . ,arguments))))

(defmacro append-to arguments
  "(append-to command file descriptor)
As redir-to, but adds to the end of the file. In the shell: command >> file."
  `(,%redirect (,quote (append-to . ,arguments))))

(defmacro redir-from arguments
  "(redir-from command file descriptor)
Runs the command in a child whose standard input, or the descriptor, comes from the file. Gives the
exit status. In the shell: command < file."
  `(,%redirect (,quote (redir-from . ,arguments))))

(defun %pipe (commands)
  (%permit "pipe-cmd")
  (cond ((cdr commands) (%run-job (cons 'pipe-cmd commands) (mapcar %stage commands)))
        (commands (%run-command (%as-form (car commands)) nil))))

(defmacro pipe-cmd commands
  "(pipe-cmd command...)
Runs each command in a child that reads the output of the one before, and gives the exit status of
the last. A single command is just evaluated. In the shell: command | command."
  `(,%pipe (,quote ,commands)))

(defun %exec (arguments)
  (%permit "exec")
  (when arguments
    (setq %runs-commands t)
    (exit ((%stage (%form-of arguments))))))

(defmacro exec command
  "(exec command)
Replaces this process by the command."
  `(,%exec (,quote ,command)))

(defmacro rehash arguments
  "(rehash)
Reads the directories of path again, so that programs which are new there can be found."
  (list %rehash))

;;; Aliases

(defun %print-alias (name)
  (prin2 name)
  (prin1 "\t")
  (%print (getprop name 'alias)))

(defun %alias (name words)
  (cond (words (putprop name 'alias words))
        (name (%print (getprop name 'alias)) (getprop name 'alias))
        (t (mapc (filter (lambda (name) (getprop name 'alias)) (obarray)) %print-alias))))

(defmacro alias arguments
  "(alias name word...)
From now on the words take the place of the command with that name. Without words, prints that
alias, and without a name all of them.
(alias l ls -F) => (ls -F)"
  `(,%alias (,quote ,(car arguments)) (,quote ,(cdr arguments))))

(defmacro unalias arguments
  "(unalias name)
Removes an alias, and gives its words.
(progn (alias l ls -F) (unalias l)) => (ls -F)"
  `(,remprop (,quote ,(car arguments)) (,quote alias)))

;;; The environment

(defun %cd (directory)
  (%permit "cd")
  (%setenv "PWD"
           (%change-directory (if directory (%one-word directory) (%spelling (%value 'home)))))
  t)

(defmacro cd arguments
  "(cd directory)
Changes the working directory, to home if none is given."
  `(,%cd (,quote ,(car arguments))))

(defun %set-variable (name value)
  (%permit "setenv")
  (unless name
    (%fail "Missing name of variable" nil nil))
  (let ((text (if (consp value) (%one-word value) (%spelling value))))
    (%setenv (%spelling name) text)
    (when (equal (%spelling name) "PATH")
      (setq path (%search-path-of text))))
  name)

(defmacro setenv arguments
  "(setenv name value)
Sets a variable of the environment. Setting PATH sets path too.
(setenv GREETING hello) => GREETING"
  `(,%set-variable (,quote ,(car arguments)) (,quote ,(if (cdr arguments) (cadr arguments) ""))))

(defmacro getenv arguments
  "(getenv name)
The value of a variable of the environment, or nil.
(progn (setenv GREETING hello) (getenv GREETING)) => \"hello\""
  `(,%getenv (,%spelling (,quote ,(car arguments)))))
