(defn fib [n] (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))
(prin (fib 35))
