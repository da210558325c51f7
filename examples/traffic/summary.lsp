;;; Totals for each route.

(module summary (export summarize route-name route-count route-failures mean-time))

(import generators (for-each))
(import requests as log)

(defrecord route name &key (count 0) (failures 0) (time 0))

(defun add (route request)
  (incf (route-count route))
  (incf (route-time route) (log/request-duration request))
  (when (>= (log/request-status request) 500)
    (incf (route-failures route))))

(defun summarize (requests)
  "The routes of a generator of requests, the busiest first."
  (let ((routes (make-hash-table)))
    (for-each (request requests)
      (let ((name (log/request-route request)))
        (add (or (gethash name routes) (puthash name (make-route name) routes)) request)))
    (sort (mapcar cdr (hash-table->alist routes)) > route-count)))

(defun mean-time (route)
  (round (/ (route-time route) (* 1.0 (route-count route)))))
