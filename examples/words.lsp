#!/usr/bin/env flisp
;;; words.lsp [-n COUNT] [FILE]...
;;; Charts the most frequent words of the files, or of the standard input.

(setq bar-width 30)

(defun words-of (line)
  "The runs of letters in `line`, in lower case."
  (->> (string->list (downcase line))
       (mapcar (lambda (character) (if (letterp character) character " ")))
       (apply concat)
       string-words))

(defun count-words (stream counts)
  (when-let (line (read-line stream))
    (dolist (word (words-of line))
      (incf (gethash word counts 0)))
    (count-words stream counts)))

(defun ranking (counts)
  "Words with their counts: the most frequent first, and ties in alphabetical order."
  (sort (sort-by car (hash-table->alist counts)) > cdr))

(defun chart (entries)
  (let ((width (reduce max (mapcar (compose length car) entries) 0))
        (most (cdar entries)))
    (dolist (entry entries)
      (destructuring-bind (word . count) entry
        (printf "%s %5d %s\n"
                (string-pad-right word width)
                count
                (string-repeat "#" (max 1 (/ (* bar-width count) most))))))))

(defun main (arguments limit)
  (match arguments
    (("-n" count . paths)
     (main paths (if (digitp count) (parse-number count) (error "not a count: %s" count))))
    (paths
     (let ((counts (make-hash-table)))
       (dolist (path paths)
         (with-open-file (stream path) (count-words stream counts)))
       (unless paths (count-words *standard-input* counts))
       (chart (take limit (ranking counts)))))))

(main argv 10)
