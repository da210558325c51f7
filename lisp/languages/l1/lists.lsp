;;; l1's list functions.

(setq first car)

(defun second (l)
  "(second l)
   The element after the first, or () if there is none."
  (car (cdr l)))

;; Follows a `path` of `a` for car and `d` for cdr into `l`, from left to right.
;; (c*r '(d a) '(1 2 3)) => 2
(defun c*r (path l)
  (reduce (lambda (rest letter)
            (cond ((= letter 'a) (car rest))
                  ((= letter 'd) (cdr rest))
                  (t (error (list 'unknown 'c*r 'path 'element letter)))))
          l
          path))

(defun nth (n l)
  "(nth n l)
   The element at index `n`, counted from 0, or () if there is none.
   (nth 1 '(a b c)) => b"
  (car (drop n l)))

(defun last (l)
  "(last l)
   The last element, or () if there is none.
   (last '(a b c)) => c"
  (if (cdr l) (last (cdr l)) (car l)))

(defun butlast (l)
  "(butlast l)
   All elements but the last.
   (butlast '(a b c)) => (a b)"
  (when (cdr l)
    (cons (car l) (butlast (cdr l)))))

(defun take (n l)
  "(take n l)
   The first `n` elements, or all if there are fewer.
   (take 2 '(a b c)) => (a b)"
  (when (and l (not (= n 0)))
    (cons (car l) (take (- n 1) (cdr l)))))

(defun drop (n l)
  "(drop n l)
   What follows the first `n` elements.
   (drop 2 '(a b c)) => (c)"
  (if (and l (not (= n 0)))
      (drop (- n 1) (cdr l))
      l))

(defun reverse (l)
  "(reverse l)
   The elements from last to first.
   (reverse '(1 (2 3))) => ((2 3) 1)"
  (reduce (lambda (done x) (cons x done)) () l))

(defun concat2 (a b)
  "(concat2 a b)
   The elements of `a`, followed by `b`.
   (concat2 '(1) '(2 3)) => (1 2 3)"
  (if a (cons (car a) (concat2 (cdr a) b)) b))

(defun concat lists
  "(concat . lists)
   The elements of all the lists, in one.
   (concat '(1) () '(2 3)) => (1 2 3)"
  (let ((backwards (reverse lists)))
    (reduce (lambda (tail l) (concat2 l tail)) (car backwards) (cdr backwards))))

(defun list* args
  "(list* . args)
   Conses each argument but the last onto the last.
   (list* 1 2 '(3)) => (1 2 3)"
  (concat2 (butlast args) (last args)))

(defun flatten (l)
  "(flatten l)
   The atoms and numbers in `l`, however deep, in one list.
   (flatten '(a (() (b)) c)) => (a b c)"
  (%leaves l ()))

(defun %leaves (x tail)
  (cond ((not x) tail)
        ((list? x) (%leaves (car x) (%leaves (cdr x) tail)))
        (t (cons x tail))))

(defun range (n)
  "(range n)
   The integers from 0 up to `n`, which is left out.
   (range 3) => (0 1 2)"
  (%count-down n ()))

(defun %count-down (n numbers)
  (if (< 0 n) (%count-down (- n 1) (cons (- n 1) numbers)) numbers))

(defun repeat (n x)
  "(repeat n x)
   A list that holds `x` `n` times.
   (repeat 2 'ho) => (ho ho)"
  (map (constantly x) (range n)))

(defun repeatedly (n f)
  "(repeatedly n f)
   The values of `n` calls of `f`, which takes no arguments.
   (repeatedly 2 list) => (() ())"
  (map (lambda (_) (f)) (range n)))

(defun interpose (x l)
  "(interpose x l)
   The elements of `l` with `x` between them.
   (interpose 'and '(a b c)) => (a and b and c)"
  (cdr (mapcat (lambda (element) (list x element)) l)))

(defun enumerate (l)
  "(enumerate l)
   A list of its index and itself for each element.
   (enumerate '(a b)) => ((0 a) (1 b))"
  (reverse (reduce (lambda (done x) (cons (list (if done (+ 1 (car (car done))) 0) x) done))
                   ()
                   l)))

(defun map (f l)
  "(map f l)
   The value of `f` for each element.
   (map inc '(1 2)) => (2 3)"
  (when l (cons (f (car l)) (map f (cdr l)))))

(defun mapcat (f l)
  "(mapcat f l)
   The lists that `f` gives for the elements, in one.
   (mapcat split '(ab cd)) => (a b c d)"
  (apply concat (map f l)))

(defun filter (f l)
  "(filter f l)
   The elements for which `f` holds.
   (filter odd? '(1 2 3)) => (1 3)"
  (reverse (reduce (lambda (kept x) (if (f x) (cons x kept) kept)) () l)))

(defun remove (f l)
  "(remove f l)
   The elements for which `f` gives ().
   (remove odd? '(1 2 3)) => (2)"
  (filter (lambda (x) (not (f x))) l))

(defun reduce (f x . args)
  "(reduce f x . args)
   Combines the elements of the last argument with `f`, from the left. A first value may come
   before that list. With neither a first value nor an element, it calls `f` with nothing.
   (reduce - 10 '(1 2)) => 7"
  (cond ((cdr args) (error '(reduce needs at least two arguments)))
        (args (%fold f x (car args)))
        (x (%fold f (car x) (cdr x)))
        (t (f))))

(defun %fold (f result l)
  (if l (%fold f (f result (car l)) (cdr l)) result))

(defun some (f l)
  "(some f l)
   The first value of `f` for an element that is not ().
   (some cdr '((a) (b c))) => (c)"
  (when l
    (or (f (car l)) (some f (cdr l)))))

(defun every (f l)
  "(every f l)
   Whether `f` holds for all elements.
   (every odd? '(1 3)) => t"
  (not (some (lambda (x) (not (f x))) l)))

(defun sort-by (f xs)
  "(sort-by f xs)
   A list in the order of the numbers, or the atoms, that `f` gives for its elements.
   (sort-by len '((a b) (c))) => ((c) (a b))"
  (if (cdr (%proper 'sort-by xs))
      (%sort-by-keys (map f xs) xs)
      xs))

(defun randchoice (l)
  "(randchoice l)
   One of the elements, at random.
   (randchoice '(only)) => only"
  (if l
      (nth (randint (len l)) l)
      (error '(randchoice expects a nonempty list))))
