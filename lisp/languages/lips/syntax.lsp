;;; The lips shell: turns the operators & | < > >> into calls.
;;;
;;;   sort < in | uniq > out &   is   (back (pipe-cmd (redir-from (sort) in) (redir-to (uniq) out)))

;; A form with its operators turned into calls, at any depth that is not quoted.
(defun %transform (form)
  (cond ((or (not (consp form)) (same (car form) 'quote)) form)
        ((%has-operator form) (%command-form form))
        (t (%transform-each form))))

(defun %transform-each (items)
  (if (consp items)
      (cons (%transform (car items)) (%transform-each (cdr items)))
      items))

(defun %has-operator (items)
  (and (consp items)
       (or (memq (car items) '(& |)) (%arrow (car items)) (%has-operator (cdr items)))))

;; The form for the items on a line.
(defun %command-form (items)
  (let* ((parts (%split (%transform-each items) '&))
         (forms (let next ((parts parts))
                  (cond ((cdr parts)
                         (cons (list 'back (%pipeline-form (car parts))) (next (cdr parts))))
                        ((car parts) (list (%pipeline-form (car parts))))))))
    (if (cdr forms) (cons 'progn forms) (car forms))))

(defun %split (items operator)
  (let next ((items items) (part nil) (parts nil))
    (cond ((not (consp items)) (reverse (cons (reverse part) parts)))
          ((same (car items) operator) (next (cdr items) nil (cons (reverse part) parts)))
          (t (next (cdr items) (cons (car items) part) parts)))))

(defun %pipeline-form (items)
  (let ((stages (mapcar (lambda (items) (%stage-form items nil)) (%split items '|))))
    (if (cdr stages) (cons 'pipe-cmd stages) (car stages))))

;; For < and >, also after a digit as in 2>, a list of the function and any descriptor.
(defun %arrow (item)
  (let* ((name (if (symbolp item) (symbol-name item) ""))
         (digit (and (= (string-length name) 2) (string-search (substring name 0 1) "0123456789")))
         (arrow (if digit (substring name 1) name))
         (function (cond ((equal arrow "<") 'redir-from) ((equal arrow ">") 'redir-to))))
    (and function (cons function (and digit (list digit))))))

;; The words so far are in reverse. A list on its own is a form, and not a command's name.
(defun %stage-form (items words)
  (let ((arrow (%arrow (car items))))
    (cond (arrow (%redirection-form arrow (cdr items) words))
          (items (%stage-form (cdr items) (cons (car items) words)))
          ((null words) (%fail "Missing command" nil nil))
          ((and (consp (car words)) (null (cdr words))) (car words))
          (t (reverse words)))))

(defun %redirection-form (arrow items words)
  (cond ((and (same (car arrow) 'redir-to) (same (car items) '>))
         (%redirection-form (cons 'append-to (cdr arrow)) (cdr items) words))
        ((or (null items) (%arrow (car items))) (%fail "Missing file name" nil nil))
        (t `(,(car arrow) ,(%stage-form (cdr items) words) ,(car items) . ,(cdr arrow)))))
