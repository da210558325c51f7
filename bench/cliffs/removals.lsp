(setq n 20000)
;;; Lists a table again and again, after all but one of its entries have been removed.
(let ((table (make-hash-table)) (total 0))
  (dotimes (i n) (puthash i i table))
  (dotimes (i (- n 1)) (remhash i table))
  (dotimes (i n) (incf total (length (hash-table-keys table))))
  (println total))
