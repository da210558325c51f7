(setq n 50000)
;;; Grows a string a piece at a time.
(let ((text ""))
  (dotimes (i n) (setq text (concat text "word ")))
  (println (length text)))
