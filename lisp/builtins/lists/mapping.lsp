;; Functions that call functions. Each walks its list in a loop, so any length will do.

(defun mapcar (func xs)
  "(mapcar function list)
The results of `function` for each element.
(mapcar car '((1) (2))) => (1 2)"
  (let next ((results nil) (xs xs))
    (if xs
        (next (cons (func (car xs)) results) (cdr xs))
        (%nreverse results))))

(defun map (func . lists)
  "(map function list..)
Like `mapcar`, with one argument from each list. It stops at the shortest.
(map + '(1 2) '(10 20 30)) => (11 22)"
  (if (and lists (null (cdr lists)))
      (mapcar func (car lists))
      (let next ((lists lists) (results nil))
        (if (or (null lists) (memq nil lists))
            (%nreverse results)
            (next (mapcar cdr lists) (cons (apply func (mapcar car lists)) results))))))

(defun filter (p l)
  "(filter predicate list)
The elements for which `predicate` holds.
(filter integerp '(1 a 2)) => (1 2)"
  (let next ((l l) (kept nil))
    (cond ((null l) (%nreverse kept))
          ((p (car l)) (next (cdr l) (cons (car l) kept)))
          (t (next (cdr l) kept)))))

(defun remove (p l)
  "(remove predicate list)
The elements for which `predicate` does not hold.
(remove integerp '(1 a 2)) => (a)"
  (filter (lambda (element) (null (p element))) l))

(defun fold-left (f i l)
  "(fold-left function start list)
Combines `start` with the first element, that result with the second, and so on.
(fold-left list 0 '(1 2)) => ((0 1) 2)"
  (let next ((result i) (l l))
    (if l (next (f result (car l)) (cdr l)) result)))

(defun fold-right (f o l)
  "(fold-right function start list)
Combines the last element with `start`, the one before with that result, and so on.
(fold-right list 0 '(1 2)) => (1 (2 0))"
  (let next ((result o) (l (reverse l)))
    (if l (next (f (car l) result) (cdr l)) result)))

(defun nfold (f i l)
  "(nfold function identity list)
Like `fold-left`, but `identity` takes part only if there are fewer than two elements.
(list (nfold - 0 '(5)) (nfold - 0 '(5 1))) => (-5 4)"
  (if (cdr l)
      (fold-left f (car l) (cdr l))
      (fold-left f i l)))

(defun fold-leftp (predicate start list)
  "(fold-leftp predicate start list)
Whether `predicate` holds for each element and the one before it, which at first is `start`.
(fold-leftp < 0 '(1 2)) => t"
  (let next ((previous start) (rest list))
    (or (null rest)
        (and (predicate previous (car rest))
             (next (car rest) (cdr rest))))))

(defun unfold (func o p)
  "(unfold function seed predicate)
`seed`, then `function` of that, and so on, up to the first for which `predicate` holds.
(unfold (curry * 2) 1 (curry < 5)) => (1 2 4 8)"
  (let next ((made (list o)))
    (if (p (car made))
        (%nreverse made)
        (next (cons (func (car made)) made)))))
