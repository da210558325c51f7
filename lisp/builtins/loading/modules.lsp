;;; Modules: opening one, finding and loading its file, and importing its names.
;;;
;;; The table (%modules) has these keys:
;;;   (exports . MODULE)   the names that it exports
;;;   (path . MODULE)      the file that opened it, or nil
;;;   (file . MODULE)      the %file-identity of that
;;;   (prefixes . MODULE)  (importer . prefix) for each import of all its names
;;;   (loaded . FILE)      the module in a file that has been loaded, or t if it has none

;; The folders where `import` looks, after that of the importing file. It starts as those in
;; `FLISP_PATH`.
(setq load-path nil)

(defun %fact (kind subject)
  (gethash (cons kind subject) (%modules)))

(defun %set-fact (kind subject value)
  (puthash (cons kind subject) value (%modules)))

(defmacro module operands
  "(module [name [(export [name]..)]])
   Puts the rest of the file into the module `name`. What it defines there is private, but for
   the exported names, which others know as `module/name`. At the REPL, `(module name)` enters a
   module and `(module)` leaves it.
   (progn (module shapes (export area)) (boundp 'shapes/area)) => nil"
  (%symbol-arg "module" 1 (car operands))
  (dolist (clause (%options "module" 1 1 (cdr operands)))
    (unless (and (consp clause)
                 (eq (car clause) 'export)
                 (every symbolp (%list-arg "module" 2 clause)))
      (%wrong-arg "module" 2 clause "(export [name]..)")))
  `(,%open-module (,quote ,(car operands)) (,quote ,(cadr operands)) (,script-path)))

(defun %open-module (module clause path)
  (when module
    (%note-file module path)
    (when (or clause (not (%is-known module))) (%export module (cdr clause))))
  (%opening module))

(defun %is-known (module)
  (not (same (gethash (cons 'exports module) (%modules) t) t)))

(defun %note-file (module path)
  (let* ((file (and path (%file-identity path)))
         (loading (assoc file (%imports-in-progress)))
         (other (%fact 'file module)))
    (when (and loading (not (equal file other)) (%fact 'loaded other))
      (throw invalid-value
             (format "(module name) - is already the module in %s" (%fact 'path module))
             module))
    (when path
      (%set-fact 'path module path)
      (%set-fact 'file module file)
      (if loading (setcar (cddr loading) module) (%set-fact 'loaded file module)))))

(defun %export (module names)
  (dolist (name (%fact 'exports module))
    (unless (memq name names) (%declare module name nil)))
  (dolist (name names) (%declare module name t))
  (%set-fact 'exports module (append names nil))
  (dolist (entry (%fact 'prefixes module))
    (%link-all (car entry) module (cdr entry))))

(defmacro import (name . choice)
  "(import name) or (import name ([export]..)) or (import name as alias)
   Loads the module in `name.lsp`, once, and makes its exports known as `name/export`, some also
   by themselves, or all as `alias/export`. The file is beside the importing one, or in a folder of
   `load-path`, or in `script_dir`; or else it is a shipped library. `name` may be a path, such as
   `text/wrap`, or a string. Gives the module's name.
   (import test) => test
   (car (catch (import no-such-module))) => not-found"
  (%module-arg "import" name)
  (unless (match choice
            (() t)
            (('as (? symbolp alias)) alias)
            ((names) (and (listp names) (every symbolp (%list-arg "import" 2 names)))))
    (%wrong-arg "import" 2 choice "([export]..) or as alias"))
  ;; No tail call, so that a backtrace shows each import on the way.
  `(,prog1 (,%import (,%this-module) (,script-path) (,quote ,name) (,quote ,choice))))

(defmacro reload (name)
  "(reload name)
   Loads a module's file again. Whoever has imported it sees the new definitions.
   (car (catch (reload no-such-module))) => not-found"
  `(,%reload (,script-path) (,quote ,(%module-arg "reload" name))))

(defun %module-arg (caller name)
  (if (or (stringp name) (and (symbolp name) (not (memq name '(nil t)))))
      (concat name)
      (%wrong-arg caller 1 name "a name or a string")))

(defun %short-name (name)
  (intern (last (string-split "/" (concat name)))))

(defun %import (importer from name choice)
  (let* ((short (%short-name name))
         (module (%find-module from (concat name) short)))
    (cond ((not (eq module t))
           (%import-all importer module (if (cdr choice) (cadr choice) short))
           (dolist (export (if (cdr choice) nil (car choice)))
             (unless (memq export (%fact 'exports module)) (%not-exported module export))
             (%link-global importer export (%prefixed module export) t))
           module)
          ((cdr choice)
           (throw invalid-value "(import name as alias) - is a library, and not a module" short))
          (t (dolist (export (car choice) short)
               (unless (boundp export) (%not-exported short export)))))))

(defun %import-all (importer module prefix)
  (unless (or (eq prefix module) (member (cons importer prefix) (%fact 'prefixes module)))
    (%set-fact 'prefixes module (cons (cons importer prefix) (%fact 'prefixes module))))
  (%link-all importer module prefix))

(defun %link-all (importer module prefix)
  (%note-prefix prefix module)
  (dolist (export (%fact 'exports module))
    (%link-global importer (%prefixed prefix export) (%prefixed module export) nil)))

(defun %import-folders (from name)
  (let ((others (append (%list-arg "import" 1 (symbol-value 'load-path)) (list script_dir))))
    (if (eq (string-search "/" name) 0)
        '("")
        (cons (%folder-of from)
              (mapcar (lambda (folder) (concat folder "/")) (filter stringp others))))))

(defun %find-module (from name short)
  ;; The name of the module, once it is loaded, or t for a plain library.
  (let* ((folders (%import-folders from name))
         (path (%library-file name folders))
         (loaded (and path (%fact 'loaded (%file-identity path))))
         (file (%fact 'file short)))
    (cond ((and loaded (not (%undefined-export loaded))) loaded)
          ((and (%is-known short) (or (not file) (and (not path) (%fact 'loaded file)))) short)
          (path (%import-file path short))
          ((or (memq (intern name) features) (%load-shipped-library (intern name))) t)
          (t (%no-module name folders)))))

(defun %no-module (name folders)
  (throw not-found
         (format "(import name) - no such module: %s.lsp is not in %s%s"
                 name
                 (join ", " (mapcar (lambda (folder) (if (eq folder "") "./" folder)) folders))
                 (if (%is-sandboxed) ", as far as a sandbox can see" ""))
         (intern name)))

(defun %reload (from name)
  (let ((path (or (%fact 'path (intern name)) (%library-file name (%import-folders from name)))))
    (unless path (%no-module name (%import-folders from name)))
    (%import-file path (%short-name name))))

(defun %undefined-export (module)
  (find-if (lambda (name) (not (%defined-p (%prefixed module name)))) (%fact 'exports module)))

(defun %imports-in-progress ()
  ;; Each is (file name module). They are on the stack, since an interrupt runs no cleanup, and
  ;; coroutines have their own.
  (%first-arguments-of '%evaluate-module))

(defun %import-file (path name)
  (let* ((file (%file-identity path))
         (loading (list file name t))
         (imports (%imports-in-progress)))
    (when (assoc file imports)
      (throw invalid-value
             (format "(import name) - modules import each other in a cycle: %s -> %s"
                     (join " -> " (mapcar (lambda (entry) (concat (cadr entry)))
                                          (member (assoc file imports) (reverse imports))))
                     name)
             name))
    (%set-fact 'loaded file nil)
    (%evaluate-module loading path)
    (when-let (missing (%undefined-export (last loading)))
      (throw invalid-value (format "is exported by module %s, but not defined" name) missing))
    (%set-fact 'loaded file (last loading))))

(defun %evaluate-module (loading path)
  (let ((outcome (%attempt (%evaluate-and-close (%open-source path) nil))))
    (%raise-from (cadr loading) outcome)))
