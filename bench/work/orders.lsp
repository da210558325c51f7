;;; Totals orders by region. A record is a small table with string keys.
(setq seed 42)
(defun rand (n)
  (setq seed (% (* seed 48271) 2147483647))
  (% seed n))

(setq regions #("north" "south" "east" "west" "centre"))

(defun make-order (id)
  (hash-table "id" id "region" (aref regions (rand 5)) "quantity" (+ 1 (rand 9))
              "price" (+ 100 (rand 900)) "discount" (rand 30)))

(defun value (order)
  (/ (* (gethash "quantity" order) (gethash "price" order) (- 100 (gethash "discount" order))) 100))

(defun summarize (orders)
  (let ((totals (make-hash-table)))
    (dolist (order orders totals)
      (let* ((region (gethash "region" order))
             (total (or (gethash region totals)
                        (puthash region (hash-table "count" 0 "sum" 0 "largest" 0) totals)))
             (amount (value order)))
        (puthash "total" amount order)
        (incf (gethash "count" total))
        (incf (gethash "sum" total) amount)
        (puthash "largest" (max amount (gethash "largest" total)) total)))))

(let ((check 0))
  (dotimes (batch 300)
    (let ((orders nil))
      (dotimes (id 2000) (push (make-order id) orders))
      (dolist (total (hash-table-values (summarize orders)))
        (incf check (+ (gethash "count" total) (gethash "sum" total) (gethash "largest" total))))))
  (println check))
