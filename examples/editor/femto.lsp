;;; The femto library: helpers that the scripts written for Femto expect.

(defun load-script (name) (load (concat script_dir "/" name)))

(defun repeat (count command)
  (dotimes (turn count t) (command)))

;;; Strings and keys

(setq string.trim string-trim
      string.trim.front string-trim-front
      string.trim.back string-trim-back
      shrink string-shrink-left)

(defun is_ctl_g (key) (eq key (ascii 7)))
(defun is_ctl_s (key) (eq key (ascii 19)))
(defun is_escape (key) (string-startswith key (ascii 27)))
(defun is_backspace (key) (or (eq key (ascii 8)) (eq key (ascii 127))))
(defun is_control_char (key) (string< key " "))

(defun describe-key ()
  (show-prompt "Key: " "")
  (getch)
  (let ((command (get-key-funcname)))
    (message (concat (get-key-name) (if (eq command "") " is not bound" " runs ") command))))

;;; Editing

(defun kill-over (motion)
  (set-mark)
  (motion)
  (kill-region))

(defun delete-next-word () (kill-over forward-word))
(defun delete-previous-word () (kill-over backward-word))
(defun kill-to-eol () (kill-over (if (at-line-end-p) forward-char end-of-line)))

(defun transpose-chars ()
  "Swaps the characters around point, or the last two at the end of a line, and goes past them."
  (when (and (at-line-end-p) (> (current-column) 1)) (backward-char))
  (let ((moved (char-before)))
    ;; Lisp sees a NUL as "", and could not put it back.
    (unless (or (at-end-p) (memq moved '(nil "")))
      (backspace)
      (forward-char)
      (insert-string moved))))

(defun insert-file () (insert-file-contents-literally (prompt-filename "Insert file: ")))

;;; The shell

(defun shell-exec (command)
  "Shows what a shell command writes in the buffer *output*, and gives its status."
  (let ((result (run-program (list "sh" "-c" command) "")))
    (pop-up "*output*" (string-lines (concat (cadr result) (caddr result))))
    (unless (= (car result) 0) (message (concat "Exit status " (car result))))
    (car result)))

(defun shell-command () (shell-exec (prompt "Command: " "")))

;;; Lisp in a buffer. A top-level form is one whose parenthesis starts a line.

(defun find_end_p ()
  "Goes back to just after a closing parenthesis, and gives that position, or -1."
  (cond ((search-backward ")") (forward-char) (get-point))
        (t -1)))

(defun find_start_p ()
  "Goes back to the start of a top-level form, and gives that position, or -1."
  (let ((origin (get-point)))
    (if (search-backward "\n(") (forward-char) (beginning-of-buffer))
    (cond ((eq (get-char) "(") (get-point))
          (t (set-point origin) -1))))

(defun find_and_eval_sexp ()
  "Evaluates the top-level form that ends before point, and inserts its value after it."
  (let* ((origin (get-point)) (end (find_end_p)))
    (cond ((and (>= end 0) (>= (find_start_p) 0))
           (set-mark)
           (set-point end)
           (eval-block))
          (t (set-point origin)
             (message "No form before point")))))

(provide 'femto)
