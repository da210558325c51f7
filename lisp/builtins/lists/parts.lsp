;; Taking parts of lists, and merging them.

(setq endp null)

(defun nfirst (i l)
  "(nfirst count list)
The first `count` elements, or all if there are fewer.
(nfirst 2 '(a b c)) => (a b)"
  (let next ((i i) (l l) (taken nil))
    (if (and l (> i 0))
        (next (- i 1) (cdr l) (cons (car l) taken))
        (%nreverse taken))))

(defun subseq (l start . end)
  "(subseq sequence start [end])
The part of a list or a string from `start` to just before `end`.
(subseq '(a b c d) 1 3) => (b c)"
  (cond ((stringp l) (substring l start (or (car end) (string-length l))))
        ((car end) (nfirst (- (car end) start) (nthcdr start l)))
        (t (nthcdr start l))))

(defun merge (l1 l2 p . key)
  "(merge list1 list2 less [key])
One sorted list of two. `key` gives what is compared; among equals, `list1` comes first.
(merge '(1 3) '(2 4) <) => (1 2 3 4)"
  (let ((key (or (car key) identity)))
    (let next ((l1 l1) (l2 l2) (merged nil))
      (cond ((or (null l1) (null l2)) (append (%nreverse merged) (or l1 l2)))
            ((p (key (car l2)) (key (car l1))) (next l1 (cdr l2) (cons (car l2) merged)))
            (t (next (cdr l1) l2 (cons (car l1) merged)))))))

(defun prop-get (l k . p)
  "(prop-get plist key [same-key])
The value after `key` in a list of keys and values, or `nil`. Keys are compared by `eq`.
(prop-get '(a 1 b 2) 'b) => 2"
  (unless (consp l)
    (throw invalid-value "(prop-get l k[ p]) - l is not a list" l))
  (let ((same-key (if p (car p) eq)))
    (let next ((key (car l)) (rest (cdr l)))
      (cond ((same-key key k) (if (consp rest) (car rest) rest))
            ((and (consp rest) (consp (cdr rest))) (next (cadr rest) (cddr rest)))))))
