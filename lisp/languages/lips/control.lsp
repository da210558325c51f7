;;; lips: assignment, loops, the map functions, and loading.

(defmacro setq forms
  "(setq name form)
Gives the innermost binding of the name the value of the form.
(list (setq a (plus 1 2)) a) => (3 3)"
  (let ((name (car forms)))
    (if (and (symbolp name) name (not (same name t)))
        `((,lambda (%new)
            (,when verbose (,%announce-reset (,quote ,name) %new))
            (,bind ,name %new t))
          ,(cadr forms))
        `(,set (,quote ,name) ,(cadr forms)))))

(defmacro setqq forms
  "(setqq name x)
As setq, but x is not evaluated.
(car (setqq a (plus 1 2))) => plus"
  `(,set (,quote ,(car forms)) (,quote ,(cadr forms))))

(defmacro while forms
  "(while test form...)
Evaluates the forms again and again for as long as the test is not nil. Gives nil.
(while nil) => nil"
  `(,let %again () (,cond (,(car forms) ,@(cdr forms) (%again)))))

;; The function is looked for once, and only if there is something to call it with.
(defun %unary (head)
  (let* ((callee (%callable head 0))
         (function (%applicable callee)))
    (or function (lambda (value) (%eval (list callee value))))))

;; The arguments are those of map. Each call gets a tail, or with on-elements its first element.
(defun %walk (arguments on-elements collects)
  (when (consp (car arguments))
    (let ((function (%unary (cadr arguments)))
          (step (and (caddr arguments) (%unary (caddr arguments)))))
      (let next ((tail (car arguments)) (results nil))
        (if (consp tail)
            (let ((result (function (if on-elements (car tail) tail))))
              (next (if step (step tail) (cdr tail))
                    (and collects (cons result results))))
            (nreverse results))))))

(defun map arguments
  "(map list function step)
Calls the function with each tail of the list, and gives nil. The next tail comes from step if that
is given, and otherwise from cdr.
(map '(a b) length) => nil"
  (%walk arguments nil nil))

(defun mapc arguments
  "(mapc list function step)
As map, but the function gets the first element of each tail.
(mapc '(1 2) add1) => nil"
  (%walk arguments t nil))

(defun maplist arguments
  "(maplist list function step)
As map, but gives a list of the results.
(maplist '(a b c) length) => (3 2 1)"
  (%walk arguments nil t))

(defun mapcar arguments
  "(mapcar list function step)
As mapc, but gives a list of the results.
(mapcar '(1 2 3) add1) => (2 3 4)"
  (%walk arguments t t))

;; nil if there is no such file. After an error the collector closes it.
(defun %load (name)
  (let ((file (%find-source name)))
    (when file
      (let next ((form (%read-form file)))
        (when form
          (%eval (car form))
          (next (%read-form file))))
      (close file)
      t)))

(defun load arguments
  "(load name)
Evaluates the forms in a file, and gives its name. The file is looked for in the directories of
loadpath, also with .lisp or .lsp after the name."
  (unless (%load (car arguments))
    (%fail "Can't load file" (car arguments) nil))
  (car arguments))
