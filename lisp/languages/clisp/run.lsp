;;; Running translated C-lisp.
;;;
;;; A call that does not fit is a value in C-lisp, where the core would raise an error. So a call
;;; of the global f with two arguments goes to the global f#2, its entry. That is f itself where
;;; f takes two, which makes it a plain call, and otherwise a function that sorts things out.

;; A definition at top level shows nothing.
(defun %run (form)
  (let* ((translation (%translate form '(nil nil)))
         (value (%evaluate translation nil)))
    (if (and (consp translation) (same (car translation) %define))
        (%nothing)
        value)))

(defun %entry (name count)
  (let ((counts (%tagged name "counts")))
    (unless (%global (%tagged name count))
      (%set-global counts (cons count (%global counts)))
      (%link name count))
    (%tagged name count)))

(defun %link (name count)
  (let ((mark (%tagged name "local")))
    (%set-global (%tagged name count)
                 (if (%accepts (%global name) count)
                     (%global name)
                     (lambda arguments
                       (let ((function (%free name mark)))
                         (if (%accepts function count)
                             (function . arguments)
                             (%misfit function count))))))))

(defun %define (name function)
  (%set-global name function)
  (mapcar (lambda (count) (%link name count)) (%global (%tagged name "counts")))
  function)

;; A shipped library holds nothing but definitions.
(defun %install (definition)
  (let ((names (%parts (cadr (%parts definition))))
        (body (caddr (%parts definition))))
    (%define (car names) (%function (car names) (cdr names) body '(nil nil) t))))

(defun load (file)
  "(load file)
   Evaluates the forms in a file. stl/prelude.clisp and stl/unittest.clisp are built in."
  (let* ((definitions (%library-forms file))
         (forms (or definitions (%file-forms file))))
    (cond ((%is forms "Error") forms)
          (t (mapcar (if definitions %install %run) forms)
             (%nothing)))))
