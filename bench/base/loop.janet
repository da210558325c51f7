(defn euclid [a b] (if (= b 0) a (euclid b (% a b))))
(defn main [&]
  (var total 0)
  (for i 1 4000001 (+= total (euclid 720720 i)))
  (prinf "%d" total))
