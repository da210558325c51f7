;;; The part of Femto's editor extension that needs no C.

;;; Moving

(defun at-start-p () (= (get-point) 0))
(defun at-end-p () (= (get-point) (get-point-max)))
(defun at-line-end-p () (or (at-end-p) (eq (get-char) "\n")))
(defun blank-p (char) (memq char '(" " "\t" "\n" "\r")))

(defun char-before ()
  (unless (at-start-p)
    (backward-char)
    (prog1 (get-char) (forward-char))))

(defun beginning-of-buffer () (set-point 0))
(defun end-of-buffer () (set-point (get-point-max)))

(defun beginning-of-line ()
  (if (search-backward "\n") (forward-char) (beginning-of-buffer)))

(defun end-of-line ()
  (if (search-forward "\n") (backward-char) (end-of-buffer)))

(defun current-column ()
  (let ((start (get-point)) (column 0))
    (beginning-of-line)
    (while (< (get-point) start)
      (forward-char)
      (incf column))
    column))

(defun move-to-column (column)
  (beginning-of-line)
  (while (and (> column 0) (not (at-line-end-p)))
    (forward-char)
    (decf column))
  t)

(defun next-line ()
  (let ((column (current-column)))
    (if (search-forward "\n") (move-to-column column) (end-of-buffer) nil)))

(defun previous-line ()
  (let ((column (current-column)))
    (when (search-backward "\n") (move-to-column column))))

(defun forward-line (count)
  "Goes to the start of the line `count` further on, or back, as far as there are lines."
  (while (and (> count 0) (search-forward "\n")) (decf count))
  (while (and (< count 0) (search-backward "\n")) (incf count))
  (beginning-of-line))

(defun goto-line (number)
  (beginning-of-buffer)
  (forward-line (- number 1)))

(defun forward-word ()
  "Goes to the start of the next word."
  (while (not (or (at-end-p) (blank-p (get-char)))) (forward-char))
  (while (blank-p (get-char)) (forward-char))
  t)

(defun backward-word ()
  "Goes to the end of the previous word."
  (while (not (or (at-start-p) (blank-p (char-before)))) (backward-char))
  (while (blank-p (char-before)) (backward-char))
  t)

(defun lines-to-scroll () (max 1 (- (window-height) 1)))

(defun forward-page ()
  "Goes to the window's last line, which becomes its first."
  (set-point (window-start))
  (forward-line (lines-to-scroll))
  (set-window-start (get-point)))

(defun backward-page ()
  "Goes to the window's first line, which becomes its last."
  (let ((first (window-start)) (lines (lines-to-scroll)))
    (set-point first)
    (forward-line (- lines))
    (set-window-start (get-point))
    (if (> (window-height) 1) (set-point first) t)))

;;; The message line

(defun clear-message-line () (message ""))

(defun read-answer (question answer complete)
  "Lets the user edit `answer`. The tab key replaces it by what `complete` makes of it."
  (show-prompt question answer)
  (let* ((text (getch)) (key (get-key-name)))
    (cond ((memq key '("c-m" "c-j")) answer)
          ((eq key "c-g") (throw 'quit "cancelled"))
          (t (read-answer question
                          (cond ((memq key '("backspace" "c-h")) (string-shrink-left answer))
                                ((eq key "c-u") "")
                                ((eq key "c-i") (complete answer))
                                ((eq key text) (concat answer text))
                                (t answer))
                          complete)))))

(defun prompt (question default)
  (read-answer question default (lambda (answer) (concat answer "\t"))))

(defun file-completions (start)
  "The paths that begin with `start`. A directory's ends in a slash."
  (let* ((directory (or (file-name-directory start) ""))
         (listing (catch (directory-files (if (eq directory "") "." directory))))
         (paths (mapcar (partial concat directory) (unless (car listing) (caddr listing)))))
    (mapcar (lambda (path) (if (file-directory-p path) (concat path "/") path))
            (filter (lambda (path) (string-startswith path start)) paths))))

(defun prompt-filename (question)
  "The tab key completes the name, and then goes round the other names that would."
  (let ((offered nil))
    (read-answer question ""
                 (lambda (answer)
                   (setq offered (if (and (cdr offered) (eq answer (car offered)))
                                     (append (cdr offered) (list answer))
                                     (file-completions answer)))
                   (or (car offered) answer)))))

;;; Listings and logs

(defun get-buffer-count () (length (buffer-list)))

(defun pop-up (name lines)
  "Shows `lines` in the buffer `name`, in another window, and selects that."
  (unless (eq name (get-buffer-name))
    (when (one-window-p) (split-window))
    (other-window)
    (select-buffer name))
  (erase-buffer)
  (dolist (line lines) (insert-string (concat line "\n")))
  (beginning-of-buffer))

(defun list-buffers ()
  (let ((describe (lambda (name size unsaved path)
                    (format "%s %-24s %9d  %s" (if unsaved "*" " ") name size (or path "")))))
    (pop-up "*buffers*" (mapcar (partial apply describe) (reverse (buffer-list))))))

(defun describe-bindings ()
  (pop-up "*help*"
          (sort (mapcar (lambda (pair) (format "%-14s %s" (car pair) (cdr pair)))
                        (key-bindings)))))

(defun describe-functions ()
  (pop-up "*help*" (sort (distinct (mapcar cdr (key-bindings))))))

(defun whole-line (text)
  (if (string-endswith text "\n") text (concat text "\n")))

(defun log-message (text) (append-to-buffer "*messages*" (whole-line text)))
(defun log-debug (text) (append-file "debug.out" (whole-line text)))

;;; Evaluating

(defun evaluate-text (text)
  (let ((stream (open text "<")))
    (unwind-protect (fload stream) (close stream))))

(defun eval-block ()
  "Evaluates the region, and inserts its value on a line of its own. Only if point ends it."
  (if (< (get-point) (get-mark))
      t
      (let ((value (evaluate-text (get-region))))
        (insert-string (format "\n%S\n" value))
        value)))
