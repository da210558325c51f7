(defn tree [depth] (if (= depth 0) nil [(tree (- depth 1)) (tree (- depth 1))]))
(defn size [node] (if node (+ 1 (size (in node 0)) (size (in node 1))) 0))
(defn main [&]
  (def kept (tree 19))
  (var sum 0)
  (repeat 400 (+= sum (size (tree 14))))
  (prinf "%d" (+ sum (size kept))))
