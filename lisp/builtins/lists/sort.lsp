;;; Stable sorting. An order that needs no call of Lisp is left to a builtin.

(defun sort (list . options)
  "(sort list [before [key]])
   A new list, or vector, in order; elements that tie stay in theirs. `before` is true of two that
   are in order, and is `compare`'s order if missing or `nil`. It is given what the function `key`
   makes of the elements.
   (sort '(3 1 2)) => (1 2 3)
   (sort '(\"a\" \"ccc\" \"b\") > length) => (\"ccc\" \"a\" \"b\")"
  (let ((before (car (%options "sort" 1 2 options))) (key (cadr options)))
    (%sort list
           (%list-arg "sort" 1 list)
           (and before (%function-arg "sort" 2 before))
           (and key (%function-arg "sort" 3 key)))))

(defun sort-by (key list)
  "(sort-by key list)
   A new list, or vector, in `compare`'s order of what the function `key` makes of the elements.
   (sort-by abs '(-3 1 -2)) => (1 -2 -3)"
  (%sort list (%list-arg "sort-by" 2 list) nil (%function-arg "sort-by" 1 key)))

(defun %sort (original elements before key)
  (let* ((items (if key (mapcar (lambda (element) (cons (key element) element)) elements) elements))
         (sorted (cond ((%natural-p before (if key (mapcar car items) items))
                        (%sort-naturally items (or (same before >) (same before string>)) key))
                       (key (%merge-sort (lambda (a b) (before (car a) (car b))) items))
                       (t (%merge-sort before items))))
         (result (if key (mapcar cdr sorted) sorted)))
    (if (vectorp original) (list->vector result) result)))

(defun %natural-p (before keys)
  (cond ((null before))
        ((or (same before <) (same before >)) (every numberp keys))
        ((or (same before string<) (same before string>)) (every stringp keys))))

(defun %merge-sort (before list)
  (let ((unread list))
    (let take-sorted ((count (length list)))
      (cond ((> count 1)
             (let ((front (take-sorted (/ count 2))))
               (%merge before front (take-sorted (- count (/ count 2))))))
            (unread (let ((element (car unread)))
                      (setq unread (cdr unread))
                      (cons element nil)))))))

(defun %merge (before a b)
  ;; Relinks two lists of our own, neither of them empty. END is the last pair that is in place,
  ;; and is linked anew only where the other list takes over.
  (let* ((b-first (before (car b) (car a)))
         (head (if b-first b a)))
    (let next ((end head) (other (if b-first a b)) (in-b b-first))
      (let ((following (cdr end)))
        (cond ((null following) (setcdr end other) head)
              ((if in-b
                   (before (car following) (car other))
                   (not (before (car other) (car following))))
               (next following other in-b))
              (t (setcdr end other) (next other following (not in-b))))))))

(defun %best (name key list wanted)
  (%function-arg name 1 key)
  (when-let (list (%list-arg name 2 list))
    (let next ((best (car list)) (best-key (key (car list))) (list (cdr list)))
      (if list
          (let ((candidate (key (car list))))
            (if (= (compare candidate best-key) wanted)
                (next (car list) candidate (cdr list))
                (next best best-key (cdr list))))
          best))))

(defun min-by (key list)
  "(min-by key list)
   The first element for which the function `key` gives the least value, or `nil`.
   (min-by abs '(-3 1 -2)) => 1"
  (%best "min-by" key list -1))

(defun max-by (key list)
  "(max-by key list)
   The first element for which the function `key` gives the greatest value, or `nil`.
   (max-by abs '(-3 1 -2)) => -3"
  (%best "max-by" key list 1))
