;; Directories, and the parts of a path.

(defun mkdir (path . parentp)
  "(mkdir path [parents])
Makes a directory. With `parents` it makes those on the way too, and gives `t` if `path` was
there already and `nil` if not.
(list (mkdir \"a/b\" t) (mkdir \"a/b\" t)) => (nil t)"
  (cond ((memq path '("" "/" "." "..")) t)
        ((car parentp) (%make-directories path))
        (t (fmkdir path))))

(defun %make-directories (path)
  (let next ((names (remove string-empty-p (string-split "/" path)))
             (parent (if (string-startswith path "/") "/" ""))
             (existed t))
    (if (null names)
        existed
        (let* ((directory (concat parent (car names)))
               (exists (null (car (catch (fstat (concat directory "/")))))))
          (unless exists (fmkdir directory))
          (next (cdr names) (concat directory "/") exists)))))

(defun file-name-nondirectory (s)
  "(file-name-nondirectory path)
What follows the last slash.
(file-name-nondirectory \"/a/b.c\") => \"b.c\""
  (%last-part "/" s))

(defun file-name-directory (s)
  "(file-name-directory path)
`path` up to and with its last slash, or `nil` if it has none.
(file-name-directory \"/a/b.c\") => \"/a/\""
  (when (string-search "/" s)
    (substring s 0 (- (string-length s) (string-length (%last-part "/" s))))))

(defun file-name-extension (s)
  "(file-name-extension path)
What follows the last dot in the file's name, or `nil` if nothing does.
(file-name-extension \"a.tar.gz\") => \"gz\""
  (let* ((name (%last-part "/" s))
         (extension (%last-part "." name)))
    (and (string-search "." name)
         (not (string-empty-p extension))
         extension)))

(defun %last-part (separator text)
  (car (%nreverse (string-split separator text))))
