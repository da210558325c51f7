;;; Mathematics.

(defun clamp (number least most)
  "(clamp number least most)
   The number from `least` to `most` that is nearest to `number`.
   (clamp 12 0 9) => 9"
  (max (min (%number-arg "clamp" 1 number) (%number-arg "clamp" 3 most))
       (%number-arg "clamp" 2 least)))

;; pi
;; The ratio of a circle's circumference to its diameter.
;; (* 2 pi) => 6.28319
(setq pi 3.141592653589793)
