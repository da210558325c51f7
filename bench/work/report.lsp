;;; Writes lines of a log, splits them again, and formats a summary.
(setq seed 42)
(defun rand (n)
  (setq seed (% (* seed 48271) 2147483647))
  (% seed n))

(setq paths #("/" "/index.html" "/api/users" "/api/orders" "/static/app.js" "/login"))

(defun make-line ()
  (format "10.0.%d.%d,%s,%d,%d" (rand 4) (rand 50) (aref paths (rand 6))
          (if (= (rand 10) 0) 404 200) (rand 5000)))

(defun summarize (lines)
  (let ((bytes (make-hash-table)))
    (dolist (line lines)
      (let ((fields (string-split "," line)))
        (when (and (equal (nth 2 fields) "200") (not (string-search "static" (cadr fields))))
          (incf (gethash (car fields) bytes 0) (string-to-number (nth 3 fields))))))
    (join "\n" (mapcar (lambda (host) (format "%-12s %8d" (upcase host) (gethash host bytes)))
                       (sort (hash-table-keys bytes) string<)))))

(let ((check 0))
  (dotimes (pass 60)
    (let ((text (summarize (repeatedly 3000 make-line))))
      (dotimes (i (length text))
        (setq check (% (+ (* check 31) (char-code (string-ref text i))) 1000003)))))
  (println check))
