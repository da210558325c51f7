;;; Bounces particles in a box: fields read and written in place, and a short-lived record a step.
(defrecord particle x y vx vy)
(defrecord extent low high)

(defun move (p)
  (incf (particle-x p) (particle-vx p))
  (incf (particle-y p) (particle-vy p))
  (when (or (< (particle-x p) 0) (> (particle-x p) 1000))
    (setf (particle-vx p) (- (particle-vx p))))
  (when (or (< (particle-y p) 0) (> (particle-y p) 1000))
    (setf (particle-vy p) (- (particle-vy p)))))

(defun widen (extent x)
  (make-extent (min (extent-low extent) x) (max (extent-high extent) x)))

(defun main ()
  (let ((particles (make-vector 200)) (total 0))
    (dotimes (i 200)
      (aset particles i (make-particle (* 5 i) (- 1000 (* 3 i)) (+ 1 (% i 7)) (- (% i 5) 2))))
    (dotimes (step 20000 total)
      (let ((extent (make-extent 1000 0)))
        (dotimes (i 200)
          (let ((p (aref particles i)))
            (move p)
            (setq extent (widen extent (particle-x p)))))
        (incf total (- (extent-high extent) (extent-low extent)))))))

(println (main))
