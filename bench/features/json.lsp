;;; Writes records as JSON and reads them back, with the library.
(setq seed 42)
(defun rand (n)
  (setq seed (% (* seed 48271) 2147483647))
  (% seed n))

(defun random-word ()
  (let ((chars nil))
    (dotimes (i (+ 3 (rand 6))) (push (ascii (+ 97 (rand 26))) chars))
    (join "" (nreverse chars))))

(defun make-order (id)
  (hash-table "id" id
              "name" (concat (random-word) " \"" (random-word) "\"\n")
              "price" (+ (rand 1000) 0.25)
              "paid" (= 0 (rand 2))
              "sizes" (vector (rand 100) (rand 100) (rand 100))
              "place" (hash-table "city" (random-word))))

(defun main ()
  (let ((orders (make-vector 5000)) (check 0))
    (dotimes (i 5000) (aset orders i (make-order i)))
    (dotimes (pass 20)
      (let ((text (json-write orders)))
        (setq orders (json-parse text))
        (incf check (+ (string-length text) (aref (gethash "sizes" (aref orders pass)) 1)))))
    check))

(println (main))
