;; Names that both older languages have.

(setq map1 mapcar)

(defun reduce (func seq start)
  "(reduce function list start)
Combines the first element with `start`, the second with that result, and so on."
  (fold-left (flip func) start seq))

(defun number-to-string (num)
  "(number-to-string number)
`number` as it is printed."
  (if (numberp num)
      (string num)
      (throw wrong-type-argument
             (concat "(number-to-string number) - number expected type-integer got: "
                     (type-of num)))))
