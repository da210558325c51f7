(defn pipeline [l k]
  (reduce (fn [sum x] (+ sum x)) 0
          (filter (fn [x] (= (% x 3) 0))
                  (map (fn [x] (+ x k)) l))))
(defn main [&]
  (def numbers (range 1 1001))
  (var sum 0)
  (for k 0 8000 (+= sum (pipeline numbers k)))
  (prinf "%d" sum))
