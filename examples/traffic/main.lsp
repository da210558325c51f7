#!/usr/bin/env flisp
;;; main.lsp [--json] [--since TIME] [FILE]...
;;; Sums up a web server's log by route. Without a file it reads the sample beside this one.

(import generators)
(import requests)
(import summary (summarize))
(import table)

(defun sample-path ()
  (regex-replace "[^/]+$" "sample.log" (script-path)))

(defun show-table (routes)
  (table/show (mapcar (lambda (route)
                        (list (summary/route-name route)
                              (summary/route-count route)
                              (summary/route-failures route)
                              (summary/mean-time route)))
                      routes)
              :titles '("route" "requests" "failed" "mean ms")))

(defun show-json (routes)
  (println (json-write (list->vector routes))))

(defun main (arguments &key (show show-table) since)
  (match arguments
    (("--json" . others) (main others :show show-json :since since))
    (("--since" time . others) (main others :show show :since (parse-time time t)))
    (paths
     (->> (generators/lines (or paths (list (sample-path))))
          (generators/map string-strip)
          (generators/keep (complement string-empty-p))
          (generators/map requests/parse)
          (generators/keep (lambda (request)
                             (or (null since) (>= (requests/request-time request) since))))
          summarize
          show))))

(main argv)
