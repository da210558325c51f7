;;; Picks fields from the lines of a log, counts its words, and rewrites its dates.
(setq seed 42)
(defun rand (n)
  (setq seed (% (* seed 48271) 2147483647))
  (% seed n))

(defun random-word ()
  (let ((chars nil))
    (dotimes (i (+ 3 (rand 6))) (push (ascii (+ 97 (rand 26))) chars))
    (join "" (nreverse chars))))

(defun make-line ()
  (format "2024-%02d-%02d %s@%s.org GET /%s/%s %d"
          (+ 1 (rand 12)) (+ 1 (rand 28))
          (random-word) (random-word) (random-word) (random-word) (rand 100000)))

(defun main ()
  (let ((lines nil) (check 0))
    (dotimes (i 5000) (push (make-line) lines))
    (let ((text (join "\n" lines)))
      (dotimes (pass 30)
        (dolist (line lines)
          (let ((fields (regex-match "([a-z]+)@([a-z]+)\\.org .* (\\d+)$" line)))
            (incf check (+ (string-length (nth 1 fields)) (string-length (nth 3 fields))))))
        (incf check (length (regex-find-all "[a-z]+" text)))
        (incf check (string-length (regex-replace "(\\d+)-(\\d+)-(\\d+)" "$3. $2. $1" text)))))
    check))

(println (main))
