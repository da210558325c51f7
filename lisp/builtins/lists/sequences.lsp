;;; Functions that call a function for the elements of a list. Each takes a vector too.

(defun %element (name index list)
  (let next ((tail list) (left index))
    (cond ((consp tail) (if (= left 0) (car tail) (next (cdr tail) (- left 1))))
          (tail (car (drop index (%list-arg name 1 list)))))))

(defun first (list)
  "(first list)
   The first element, or `nil`.
   (first '(a b c)) => a"
  (if (consp list) (car list) (%element "first" 0 list)))

(defun second (list)
  "(second list)
   The second element, or `nil`.
   (second '(a b c)) => b"
  (if (and (consp list) (consp (cdr list))) (cadr list) (%element "second" 1 list)))

(defun third (list)
  "(third list)
   The third element, or `nil`.
   (third '(a b c)) => c"
  (if (and (consp list) (consp (cdr list)) (consp (cddr list)))
      (caddr list)
      (%element "third" 2 list)))

(defun rest (list)
  "(rest list)
   All but the first element.
   (rest '(a b c)) => (b c)"
  (cdr (if (consp list) list (%list-arg "rest" 1 list))))

(defun %across (walk name function lists)
  ;; WALK, which takes one list, for a FUNCTION that takes an element from each of LISTS.
  (walk (lambda (row) (apply function row))
        (apply zip (map-indexed (lambda (index list) (%list-arg name (+ index 2) list)) lists))))

(defun for-each (function list . others)
  "(for-each function list..)
   Calls `function` with each element, or with one from each list, for its effect. Gives `nil`.
   (with-output-to-string (for-each princ '(1 2 3))) => \"123\""
  (%function-arg "for-each" 1 function)
  (if others
      (%across for-each "for-each" function (cons list others))
      (let next ((list (%list-arg "for-each" 2 list)))
        (when list
          (function (car list))
          (next (cdr list))))))

(defun %find-tail (name test list wanted)
  ;; The first tail at whose element the truth of TEST is WANTED.
  (%function-arg name 1 test)
  (let next ((list (%list-arg name 2 list)))
    (if (and list (same (not (test (car list))) wanted)) (next (cdr list)) list)))

(defun some (test list . others)
  "(some test list..)
   The first true value that `test` gives for an element, or for one from each list, or `nil`.
   (some evenp '(1 2 3)) => t"
  (%function-arg "some" 1 test)
  (if others
      (%across some "some" test (cons list others))
      (let next ((list (%list-arg "some" 2 list)))
        (and list (or (test (car list)) (next (cdr list)))))))

(defun every (test list . others)
  "(every test list..)
   True if all elements pass `test`. Of several lists it gets one each, until the shortest ends.
   (every evenp '(2 4 5)) => nil
   (every < '(1 2) '(2 3)) => t"
  (if others
      (%across every "every" (%function-arg "every" 1 test) (cons list others))
      (null (%find-tail "every" test list nil))))

(defun find-if (test list)
  "(find-if test list)
   The first element that passes `test`, or `nil`.
   (find-if evenp '(1 2 3 4)) => 2"
  (car (%find-tail "find-if" test list t)))

(defun position-if (test list)
  "(position-if test list)
   The index of the first element that passes `test`, or `nil`.
   (position-if evenp '(1 3 4)) => 2"
  (when-let (tail (%find-tail "position-if" test list t))
    (- (length (%list-arg "position-if" 2 list)) (length tail))))

(defun count-if (test list)
  "(count-if test list)
   How many elements pass `test`.
   (count-if oddp '(1 2 3)) => 2"
  (%function-arg "count-if" 1 test)
  (let next ((list (%list-arg "count-if" 2 list)) (count 0))
    (if list (next (cdr list) (if (test (car list)) (+ count 1) count)) count)))

(defun drop-while (test list)
  "(drop-while test list)
   The list from the first element that fails `test`.
   (drop-while oddp '(1 3 4 5)) => (4 5)"
  (%find-tail "drop-while" test list nil))

(defun take-while (test list)
  "(take-while test list)
   The elements before the first that fails `test`.
   (take-while oddp '(1 3 4 5)) => (1 3)"
  (butlast list (length (%find-tail "take-while" test list nil))))

(defun partition (test list)
  "(partition test list)
   Two lists: the elements that pass `test`, and the others.
   (partition evenp '(1 2 3 4)) => ((2 4) (1 3))"
  (%function-arg "partition" 1 test)
  (let next ((list (%list-arg "partition" 2 list)) (passed nil) (failed nil))
    (cond ((null list) `(,(nreverse passed) ,(nreverse failed)))
          ((test (car list)) (next (cdr list) (cons (car list) passed) failed))
          (t (next (cdr list) passed (cons (car list) failed))))))

(defun group-by (key list)
  "(group-by key list)
   An association list from each value of the function `key` to the elements that have it.
   (group-by evenp '(1 2 3)) => ((nil 1 3) (t 2))"
  (%function-arg "group-by" 1 key)
  (let ((groups (make-hash-table)))
    (dolist (element (%list-arg "group-by" 2 list))
      (push element (gethash (key element) groups)))
    (mapcar (lambda (group) (cons (car group) (nreverse (cdr group))))
            (hash-table->alist groups))))

(defun map-indexed (function list)
  "(map-indexed function list)
   A list of what `function` gives for each index and its element.
   (map-indexed cons '(a b)) => ((0 . a) (1 . b))"
  (%function-arg "map-indexed" 1 function)
  (let next ((list (%list-arg "map-indexed" 2 list)) (index 0) (results nil))
    (if list
        (next (cdr list) (+ index 1) (cons (function index (car list)) results))
        (nreverse results))))

(defun mapcat (function list)
  "(mapcat function list)
   The elements of the lists that `function` gives for each element, as one list.
   (mapcat range '(1 2 3)) => (0 0 1 0 1 2)"
  (%function-arg "mapcat" 1 function)
  (let ((results nil))
    (dolist (element (%list-arg "mapcat" 2 list))
      (dolist (result (%list-arg "mapcat" 1 (function element)))
        (push result results)))
    (nreverse results)))

(defun filter-map (function list)
  "(filter-map function list)
   The true values that `function` gives for the elements.
   (filter-map parse-number '(\"1\" \"x\" \"3\")) => (1 3)"
  (without nil (mapcar (%function-arg "filter-map" 1 function) (%list-arg "filter-map" 2 list))))

(defun reduce (function list . initial)
  "(reduce function list [initial])
   Combines the elements from the left, starting with `initial` or the first of them. With
   neither, calls `function` without arguments.
   (reduce - '(10 1 2)) => 7"
  (%function-arg "reduce" 1 function)
  (let ((list (append (%options "reduce" 2 1 initial) (%list-arg "reduce" 2 list))))
    (if list (fold-left function (car list) (cdr list)) (function))))

(defun sum (list)
  "(sum list)
   The sum of the numbers in `list`.
   (sum '(1 2 3)) => 6"
  (let next ((list (%list-arg "sum" 1 list)) (total 0))
    (if list (next (cdr list) (+ total (%number-arg "sum" 1 (car list)))) total)))

(defun product (list)
  "(product list)
   The product of the numbers in `list`.
   (product '(2 3 4)) => 24"
  (let next ((list (%list-arg "product" 1 list)) (total 1))
    (if list (next (cdr list) (* total (%number-arg "product" 1 (car list)))) total)))

(defun repeatedly (count function)
  "(repeatedly count function)
   A list of the results of `count` calls of `function`.
   (let ((n 0)) (repeatedly 3 (lambda () (incf n)))) => (1 2 3)"
  (%function-arg "repeatedly" 2 function)
  (let ((results nil))
    (dotimes (index (%integer-arg "repeatedly" 1 count) (nreverse results))
      (push (function) results))))

(defun vector-map (function vector)
  "(vector-map function vector)
   A new vector of what `function` gives for each element.
   (vector-map 1+ #(1 2)) => #(2 3)"
  (%function-arg "vector-map" 1 function)
  (unless (vectorp vector) (%wrong-arg "vector-map" 2 vector "type-vector"))
  (let ((results (make-vector (vector-length vector))))
    (dotimes (index (vector-length vector) results)
      (vector-set results index (function (vector-ref vector index))))))

(defun maphash (function table)
  "(maphash function table)
   Calls `function` with each key and value that `table` has now, oldest first. It may change the
   table. Gives `nil`.
   (with-output-to-string (maphash println (hash-table 'a 1 'b 2))) => \"a 1\\nb 2\\n\""
  (%function-arg "maphash" 1 function)
  (dolist (entry (%entries-arg "maphash" 2 table))
    (function (car entry) (cdr entry))))
