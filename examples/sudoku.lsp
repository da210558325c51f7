#!/usr/bin/env flisp
;;; sudoku.lsp [PUZZLE]
;;; Solves a puzzle of 81 characters, row by row, with a dot or a 0 for each empty cell.

(defun row (cell) (/ cell 9))
(defun column (cell) (% cell 9))
(defun box (cell) (+ (* 3 (/ (row cell) 3)) (/ (column cell) 3)))

(defun peers-p (a b)
  (and (not (= a b))
       (some (lambda (house) (= (house a) (house b))) (list row column box))))

;; For each cell, the twenty that must differ from it.
(setq peers
      (list->vector (mapcar (lambda (cell) (filter (partial peers-p cell) (range 81))) (range 81))))

(defun parse (puzzle)
  "A vector of digits, with 0 for an empty cell. White space is ignored."
  (let ((cells (remove whitespacep (string->list (replace "." "0" puzzle)))))
    (assert (and (= (length cells) 81) (every digitp cells)) "a puzzle is 81 digits or dots")
    (list->vector (mapcar parse-number cells))))

(defun candidates (grid cell)
  "The digits that no peer of `cell` holds."
  (let ((taken 0))
    (dolist (peer (aref peers cell))
      (setq taken (| taken (<< 1 (aref grid peer)))))
    (filter (lambda (digit) (= 0 (& taken (<< 1 digit)))) '(1 2 3 4 5 6 7 8 9))))

(defun consistent-p (grid)
  (every (lambda (cell) (member (aref grid cell) (cons 0 (candidates grid cell))))
         (range 81)))

(defun solve (grid empty)
  "Fills the `empty` cells, always the one with the fewest candidates next. True if that works."
  (or (null empty)
      (let ((cell (min-by (lambda (cell) (length (candidates grid cell))) empty)))
        (or (some (lambda (digit)
                    (aset grid cell digit)
                    (solve grid (without cell empty)))
                  (candidates grid cell))
            (progn (aset grid cell 0) nil)))))

(defun show (grid)
  (let ((line (lambda (digits) (format "%d %d %d | %d %d %d | %d %d %d" . digits))))
    (->> (chunk 3 (mapcar line (chunk 9 grid)))
         (interpose "------+-------+------")
         flatten
         (for-each println))))

(defun main (puzzle)
  (let ((grid (parse puzzle)))
    (if (and (consistent-p grid)
             (solve grid (filter (lambda (cell) (= 0 (aref grid cell))) (range 81))))
        (show grid)
        (error "this puzzle has no solution"))))

(main (or (car argv)
          "365..7.4. ..4..2.9. ......8..
           .7.....82 .46...7.. 2..6...15
           ...2..... .3..1.... ..83.4..."))
