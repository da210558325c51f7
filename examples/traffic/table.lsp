;;; Columns that line up on a terminal, in any script.

(module table (export show))

(defun pad (cell width)
  "Numbers go to the right, and text to the left."
  (let ((space (string-repeat " " (- width (string-width (concat cell))))))
    (if (numberp cell) (concat space cell) (concat cell space))))

(defun widths (rows)
  (mapcar (lambda (column) (reduce max (mapcar (compose string-width concat) column)))
          (apply zip rows)))

(defun show (rows &key titles (gap "  "))
  (let* ((rows (if titles (cons titles rows) rows))
         (widths (widths rows)))
    (dolist (row rows)
      (println (join gap (mapcar (partial apply pad) (zip row widths)))))))
