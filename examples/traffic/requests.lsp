;;; The lines of the log, such as: 2024-03-01T09:00:00Z GET /users/17?tab=2 200 12ms

(module requests (export parse request-time request-route request-status request-duration))

(defrecord request time route status duration)

(setq pattern "^(\\S+) ([A-Z]+) (/[^ ?]*)\\S* (\\d{3}) (\\d+)ms$")

(defun name-of (method path)
  "Paths that differ only in their numbers are one route."
  (concat method " " (regex-replace "/\\d+\\b" "/:id" path)))

(defun parse (line)
  (match (regex-match pattern line)
    ((_ time method path status duration)
     (make-request (parse-time time t)
                   (name-of method path)
                   (parse-number status)
                   (parse-number duration)))
    (_ (error "not a request: %S" line))))
