;; What editor commands do to a line: type it, replace a word, split it and fill it.
(defun type-in (text line point)
  (let next ((i 0) (line line))
    (if (= i (string-length text)) line
        (next (+ i 1)
              (concat (substring line 0 (+ point i))
                      (substring text i (+ i 1))
                      (substring line (+ point i) (string-length line)))))))
(defun replace-all (old new line)
  (let ((at (string-search old line)))
    (if at
        (concat (substring line 0 at) new
                (replace-all old new
                             (substring line (+ at (string-length old)) (string-length line))))
        line)))
(defun words (line)
  (let ((gap (string-search " " line)))
    (if gap
        (cons (substring line 0 gap) (words (substring line (+ gap 1) (string-length line))))
        (list line))))
(defun fill (width l)
  (let next ((l (cdr l)) (line (car l)) (lines nil))
    (cond ((null l) (join "\n" (reverse (cons line lines))))
          ((< (+ (string-length line) (string-length (car l))) width)
           (next (cdr l) (concat line " " (car l)) lines))
          (t (next (cdr l) (car l) (cons line lines))))))
(defun edit (n)
  (let ((line (type-in (concat "of window " (string n) " ")
                       "the point stays in the buffer while the mark follows the text of the buffer"
                       10)))
    (fill 24 (words (replace-all "buffer" "current region" line)))))
(princ (let next ((i 0) (sum 0))
         (if (= i 40000) sum (next (+ i 1) (+ sum (string-length (edit i)))))))
