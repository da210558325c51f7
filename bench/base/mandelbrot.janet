(defn escape [cr ci]
  (var x 0)
  (var y 0)
  (var i 0)
  (while (and (< i 200) (<= (+ (* x x) (* y y)) 4))
    (def next-x (+ (- (* x x) (* y y)) cr))
    (set y (+ (* 2 x y) ci))
    (set x next-x)
    (++ i))
  i)
(defn main [&]
  (var sum 0)
  (for j 0 500
    (for i 0 500 (+= sum (escape (- (/ i 200) 2) (- (/ j 200) 1.25)))))
  (prinf "%d" sum))
