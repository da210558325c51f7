;;; The editor's commands and keys, on top of primitives.c.

(defun repeat (count command)
  (when (and (> count 0) (command))
    (repeat (- count 1) command)))

;;; Moving

(defun at-start-p () (= (get-point) 0))
(defun at-end-p () (= (get-point) (get-point-max)))
(defun at-line-end-p () (or (at-end-p) (eq (get-char) "\n")))
(defun at-blank-p () (memq (get-char) '(" " "\t" "\n")))

(defun beginning-of-buffer () (set-point 0))
(defun end-of-buffer () (set-point (get-point-max)))

(defun beginning-of-line ()
  (if (search-backward "\n") (forward-char) (beginning-of-buffer)))

(defun end-of-line ()
  (if (search-forward "\n") (backward-char) (end-of-buffer)))

(defun current-column ()
  (let ((goal (get-point)))
    (beginning-of-line)
    (let next ((column 0))
      (if (>= (get-point) goal)
          column
          (forward-char)
          (next (+ column 1))))))

(defun move-to-column (column)
  (beginning-of-line)
  (repeat column (lambda () (unless (at-line-end-p) (forward-char))))
  t)

(defun next-line ()
  (let ((column (current-column)))
    (if (search-forward "\n") (move-to-column column) (end-of-buffer) nil)))

(defun previous-line ()
  (let ((column (current-column)))
    (when (search-backward "\n") (move-to-column column))))

(defun goto-line (number)
  (beginning-of-buffer)
  (repeat (- number 1) next-line))

(setq page-length 20)
(defun forward-page () (repeat page-length next-line))
(defun backward-page () (repeat page-length previous-line))

(defun skip-while (test step limit-p)
  (when (and (not (limit-p)) (test))
    (step)
    (skip-while test step limit-p)))

(defun forward-word ()
  (skip-while (lambda () (not (at-blank-p))) forward-char at-end-p)
  (skip-while at-blank-p forward-char at-end-p))

(defun backward-word ()
  (let ((after-blank-p (lambda () (backward-char) (prog1 (at-blank-p) (forward-char)))))
    (skip-while after-blank-p backward-char at-start-p)
    (skip-while (lambda () (not (after-blank-p))) backward-char at-start-p)))

;;; Asking

(defun prompt (question answer)
  (show-prompt question answer)
  (let* ((text (getch)) (key (get-key-name)))
    (cond ((eq key "c-m") answer)
          ((eq key "c-g") (throw 'quit "cancelled"))
          ((eq key "backspace")
           (prompt question (substring answer 0 (max 0 (- (string-length answer) 1)))))
          (t (prompt question (concat answer text))))))

(defun prompt-number (question)
  (let* ((answer (prompt question "")) (number (read-from answer)))
    (if (integerp number) number (throw 'invalid-value "not a number" answer))))

(defun ask-goto-line () (goto-line (prompt-number "Line: ")))

;;; Editing

(defun newline () (insert-string "\n"))
(defun insert-tab () (insert-string "\t"))

(defun mark-here ()
  (set-mark)
  (message "Mark set"))

(defun kill-line ()
  (set-mark)
  (if (at-line-end-p) (forward-char) (end-of-line))
  (kill-region))

;;; Searching

(setq last-search "")

(defun search-with (question search)
  (let ((text (prompt (concat question " [" last-search "]: ") "")))
    (unless (eq text "") (setq last-search text))
    (unless (search last-search) (message (concat "Not found: " last-search)))))

(defun find-forward () (search-with "Search" search-forward))
(defun find-backward () (search-with "Search backward" search-backward))

(defun replace-string ()
  (let* ((old (prompt "Replace: " "")) (new (prompt "With: " "")))
    (let next ((count 0))
      (cond ((search-forward old)
             (repeat (string-length old) backspace)
             (insert-string new)
             (next (+ count 1)))
            (t (message (concat "Replaced " count)))))))

;;; Lisp

(defun read-from (text)
  (let ((stream (open (concat text "\n") "<")))
    (prog1 (read stream :nothing) (close stream))))

(defun evaluate-text (text)
  (let ((value (eval (read-from (concat "(progn " text "\n)"))))
        (stream (open "" ">")))
    (write value t stream)
    (prog1 (cadr (file-info stream)) (close stream))))

(defun eval-expression () (message (evaluate-text (prompt "Eval: " ""))))

(defun eval-block ()
  (insert-string (concat "\n" (evaluate-text (get-region)) "\n")))

;;; Keys

(defun describe-key ()
  (show-prompt "Key: " "")
  (getch)
  (let ((function (get-key-funcname)))
    (message (concat (get-key-name) (if (eq function "") " is not bound" " runs ") function))))

(defun repeat-key ()
  (let ((count (prompt-number "Repeat: ")))
    (show-prompt "Key: " "")
    (getch)
    (repeat count execute-key)))

;;; Files

(defun insert-file () (insert-file-contents-literally (prompt "Insert file: " "")))

(defun save ()
  (save-buffer (get-buffer-name))
  (message "Saved"))

(defun quit ()
  (when (or (not (buffer-modified-p))
            (eq (prompt "Discard changes? (yes/no) " "") "yes"))
    (exit)))

(defun cancel () (message "Cancelled"))

(defun bind-keys (function . keys)
  (mapcar (lambda (key) (set-key key (symbol-name function))) keys))

(bind-keys 'forward-char "c-f" "right")
(bind-keys 'backward-char "c-b" "left")
(bind-keys 'next-line "c-n" "down")
(bind-keys 'previous-line "c-p" "up")
(bind-keys 'beginning-of-line "c-a" "home")
(bind-keys 'end-of-line "c-e" "end")
(bind-keys 'forward-word "esc-f")
(bind-keys 'backward-word "esc-b")
(bind-keys 'forward-page "c-v" "page-down")
(bind-keys 'backward-page "esc-v" "page-up")
(bind-keys 'beginning-of-buffer "esc-<")
(bind-keys 'end-of-buffer "esc->")
(bind-keys 'ask-goto-line "esc-g")
(bind-keys 'newline "c-m" "c-j")
(bind-keys 'insert-tab "c-i")
(bind-keys 'delete "c-d" "del")
(bind-keys 'backspace "c-h" "backspace")
(bind-keys 'mark-here "c-space")
(bind-keys 'kill-region "c-w")
(bind-keys 'copy-region "esc-w")
(bind-keys 'kill-line "c-k")
(bind-keys 'yank "c-y")
(bind-keys 'find-forward "c-s")
(bind-keys 'find-backward "c-r")
(bind-keys 'replace-string "esc-r")
(bind-keys 'eval-expression "esc-;")
(bind-keys 'eval-block "esc-]")
(bind-keys 'describe-key "c-x ?")
(bind-keys 'repeat-key "c-u")
(bind-keys 'cancel "c-g")
(bind-keys 'insert-file "c-x i")
(bind-keys 'save "c-x c-s")
(bind-keys 'quit "c-x c-c")

(message "c-x c-s saves, c-x c-c quits, esc-; evaluates Lisp, c-g interrupts it")
