#!/usr/bin/env flisp
;;; duplicates.lsp [DIRECTORY]...
;;; Lists the files that have the same contents, and the room that they waste. It changes nothing.

(defun warn (path message)
  (princ (format "skipped %s: %s\n" path message) *error-output*))

(defun files-under (path)
  "Each regular file at or below `path`, as (path . size). Symbolic links are not followed."
  (try (let ((status (fstat path t)))
         (case (plist-get status 'type)
           ("f" (list (cons path (plist-get status 'size))))
           ("d" (mapcat (lambda (name) (files-under (concat path "/" name)))
                        (directory-files path)))))
       (catch (kind message) (warn path message) nil)))

(defun alike (key files)
  "The groups of two or more files that agree in `key`."
  (filter cdr (mapcar cdr (alist-remove nil (group-by key files)))))

(defun contents (file)
  (try (read-file (car file))
       (catch (kind message) (warn (car file) message) nil)))

(defun waste (group)
  (* (cdar group) (1- (length group))))

(defun main (directories)
  ;; Only files of the same size are read.
  (let ((groups (->> (distinct (mapcat files-under directories))
                     (filter (compose plusp cdr))
                     (alike cdr)
                     (mapcat (partial alike contents)))))
    (dolist (group (sort groups > waste))
      (printf "%d copies of %d bytes:\n" (length group) (cdar group))
      (dolist (file group)
        (println " " (car file))))
    (printf "%d bytes wasted\n" (sum (mapcar waste groups)))))

(main (or argv '(".")))
