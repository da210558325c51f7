(defn shuffle [line count]
  (if-let [gap (string/find " " line)]
    (shuffle (string/slice line (+ gap 1)) (+ count (length (string (string/slice line 0 gap) "!"))))
    count))
(defn main [&]
  (var sum 0)
  (for i 0 300000
    (set sum (shuffle (string "the point moves over one word of line " i " at a time") sum)))
  (prinf "%d" sum))
