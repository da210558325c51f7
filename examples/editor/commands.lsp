;;; The editor's commands, and its keys.

(require 'femto)
(add-mode-global "undo")

;;; Asking

(defun prompt-number (question)
  (let* ((answer (prompt question "")) (number (caddr (catch (read-from-string answer)))))
    (if (integerp number) number (throw 'invalid-value "not a number" answer))))

(defun confirm (question) (eq (prompt (concat question " (yes/no) ") "") "yes"))

(defun cancel () (message "Cancelled"))

;;; Editing

(defun newline () (insert-string "\n"))
(defun insert-tab () (insert-string "\t"))
(defun ask-goto-line () (goto-line (prompt-number "Line: ")))
(defun undo-command () (or (undo) (message "Nothing to undo")))

(defun mark-here ()
  (set-mark)
  (message "Mark set"))

(defun repeat-key ()
  (let ((count (prompt-number "Repeat: ")))
    (show-prompt "Key: " "")
    (getch)
    (while (and (> count 0) (execute-key)) (decf count))))

(defun eval-expression () (message (format "%S" (evaluate-text (prompt "Eval: " "")))))

;;; Searching

(setq last-search "")

(defun search-with (question search)
  (let ((text (prompt (concat question " [" last-search "]: ") "")))
    (unless (eq text "") (setq last-search text))
    (unless (search last-search) (message (concat "Not found: " last-search)))))

(defun find-forward () (search-with "Search" search-forward))
(defun find-backward () (search-with "Search backward" search-backward))

(defun replace-string ()
  (let* ((old (prompt "Replace: " "")) (new (prompt "With: " "")) (count 0))
    (while (search-forward old)
      (repeat (string-length old) backspace)
      (insert-string new)
      (incf count))
    (message (concat "Replaced " count))))

;;; Buffers and files

(defun current-row () (assoc (get-buffer-name) (buffer-list)))
(defun unsaved-p (row) (nth 2 row))
(defun buffer-modified-p () (unsaved-p (current-row)))
(defun buffer-file-name () (nth 3 (current-row)))

(defun open-file () (find-file (prompt-filename "Find file: ")))
(defun switch-to-buffer () (select-buffer (prompt "Buffer: " "")))

(defun next-buffer ()
  (let ((names (reverse (mapcar car (buffer-list)))))
    (select-buffer (or (cadr (member (get-buffer-name) names)) (car names)))))

(defun close-buffer ()
  (when (or (not (buffer-modified-p)) (confirm "Discard changes?"))
    (kill-buffer (get-buffer-name))))

(defun save-as ()
  (let ((path (prompt-filename "Write file: ")))
    (when (or (not (file-exists-p path)) (confirm "Overwrite it?"))
      (set-visited-file-name path)
      (save))))

(defun save ()
  (cond ((buffer-file-name) (save-buffer (get-buffer-name)) (message "Saved"))
        (t (save-as))))

(defun quit ()
  (let ((unsaved (mapcar car (filter unsaved-p (buffer-list)))))
    (when (or (null unsaved) (confirm (concat "Unsaved: " (join ", " unsaved) ". Discard changes?")))
      (exit))))

;;; Keys

(dolist (row '((forward-char "c-f" "right")
               (backward-char "c-b" "left")
               (next-line "c-n" "down")
               (previous-line "c-p" "up")
               (beginning-of-line "c-a" "home")
               (end-of-line "c-e" "end")
               (forward-word "esc-f")
               (backward-word "esc-b")
               (forward-page "c-v" "page-down")
               (backward-page "esc-v" "page-up")
               (beginning-of-buffer "esc-<")
               (end-of-buffer "esc->")
               (ask-goto-line "esc-g")
               (newline "c-m" "c-j")
               (insert-tab "c-i")
               (delete "c-d" "del")
               (backspace "c-h" "backspace")
               (delete-next-word "esc-d")
               (delete-previous-word "esc-backspace")
               (transpose-chars "c-t")
               (undo-command "c-_" "c-x u")
               (mark-here "c-space")
               (kill-region "c-w")
               (copy-region "esc-w")
               (kill-to-eol "c-k")
               (yank "c-y")
               (find-forward "c-s")
               (find-backward "c-r")
               (replace-string "esc-r")
               (eval-expression "esc-;")
               (eval-block "esc-]")
               (find_and_eval_sexp "c-]")
               (shell-command "esc-!")
               (describe-key "c-x ?")
               (describe-bindings "c-x h")
               (describe-functions "c-x f")
               (repeat-key "c-u")
               (cancel "c-g")
               (refresh "c-l")
               (split-window "c-x 2")
               (other-window "c-x o")
               (delete-other-windows "c-x 1")
               (switch-to-buffer "c-x b")
               (next-buffer "c-x n")
               (list-buffers "c-x c-b")
               (close-buffer "c-x k")
               (open-file "c-x c-f")
               (insert-file "c-x i")
               (save "c-x c-s")
               (save-as "c-x c-w")
               (quit "c-x c-c")))
  (dolist (key (cdr row)) (set-key key (symbol-name (car row)))))

(message "c-x c-s saves, c-x c-c quits, c-x h lists the keys, esc-; evaluates Lisp")
