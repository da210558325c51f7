;; Imperative loops written with the program's own macros: primes and right triangles.
(defmacro repeat-while (test . body)
  (list 'let 'again '() (cons 'when (cons test (append body '((again)))))))
(defmacro increase (place amount) (list 'setq place (list '+ place amount)))
(defmacro for-range (name from to . body)
  (list 'let (list (list name from))
        (cons 'repeat-while
              (cons (list '<= name to) (append body (list (list 'increase name 1)))))))
(defmacro square (x) (list '* x x))
(defun primes (limit)
  (let ((count 0))
    (for-range n 2 limit
      (let ((d 2))
        (repeat-while (and (<= (square d) n) (> (% n d) 0)) (increase d 1))
        (when (> (square d) n) (increase count 1))))
    count))
(defun triangles (limit)
  (let ((count 0))
    (for-range c 1 limit
      (for-range b 1 c
        (for-range a 1 b
          (when (= (+ (square a) (square b)) (square c)) (increase count 1)))))
    count))
(princ (+ (primes 300000) (triangles 450)))
