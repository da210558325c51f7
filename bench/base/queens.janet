(defn safe [row distance placed]
  (if placed
    (let [[p others] placed]
      (if (or (= p row) (= p (+ row distance)) (= p (- row distance)))
        false
        (safe row (+ distance 1) others)))
    true))
(defn solve [n left placed]
  (if (= left 0) (break 1))
  (var count 0)
  (for row 1 (+ n 1)
    (if (safe row 1 placed) (+= count (solve n (- left 1) [row placed]))))
  count)
(prin (solve 11 11 nil))
