;; Loading files and libraries.

(defun fload (f)
  "(fload stream)
Evaluates each form of `stream` at top level, and gives the last value.
(fload (open \"1 (+ 1 1)\" \"<\")) => 2"
  (%evaluate-forms f nil))

(defun load args
  "(load path)
Evaluates each form of a file at top level, and gives the last value.
(car (catch (load \"no/such/file\"))) => not-found"
  (%evaluate-and-close (%open-source (car args)) nil))

(defun %evaluate-forms (stream is-shipped)
  (let next ((value nil) (module nil))
    (let ((form (%next-form stream module is-shipped)))
      (if form
          (let* ((value (form)) (opened (%opened value)))
            (if opened (next (car opened) (car opened)) (next value module)))
          value))))

(defun %evaluate-list (forms module)
  (let next ((forms forms) (value nil) (module module))
    (if forms
        (let* ((form (%first-form forms module)) (value (form)) (opened (%opened value)))
          (if opened
              (next (cdr forms) (car opened) (car opened))
              (next (cdr forms) value module)))
        value)))

(defun %evaluate-and-close (stream is-shipped)
  (let ((outcome (%attempt (%evaluate-forms stream is-shipped))))
    (close stream)
    (%raise outcome)))

(defun provide args
  "(provide feature)
Adds the symbol `feature` to the list `features`. A library ends with this.
(progn (provide 'mine) (require 'mine)) => mine"
  (if (memq (car args) features)
      (car args)
      (setq features (cons (car args) features))))

(defun require (feature . args)
  "(require feature)
Loads the library `feature` unless it is in `features`: the file of that name with `.lsp` in
`script_dir`, or else the shipped one. Gives `feature`, or `nil` after telling the debug stream
what went wrong.
(require 'string) => string"
  (symbol-name feature)
  (unless (memq feature features)
    (%report-library feature (%attempt (%load-library feature))
                     (and (stringp script_dir) (%find-library feature))))
  (and (memq feature features) feature))

(defun %find-library (feature)
  (%library-file (symbol-name feature) (list (concat script_dir "/"))))

(defun %load-library (feature)
  (let ((path (%find-library feature)))
    (cond (path (load path))
          ((%load-shipped-library feature))
          (t (load (concat script_dir "/" (symbol-name feature) ".lsp"))))))

(defun %load-shipped-library (feature)
  (let ((stream (%open-library feature)))
    (when stream
      (%evaluate-and-close stream t)
      (provide feature))))
