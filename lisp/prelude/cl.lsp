;; The cl library: the names from Common Lisp that lisp/library does not have.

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
