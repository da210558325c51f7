;;; The part of regular expressions that calls Lisp.

(defun regex-replace (pattern replacement string . options)
  "(regex-replace pattern replacement string [count])
   `string` with each match, or the first `count`, replaced. In a string `replacement`, `$1` or
   `${1}` is a group, `${name}` a named one, `$0` the match, and `$$` a dollar sign. A function is
   given the list that `regex-match` would give, and must give a string.
   (regex-replace \"(\\\\w+) (\\\\w+)\" \"$2, $1\" \"Ada Lovelace\") => \"Lovelace, Ada\"
   (regex-replace \"[aeiou]\" (compose upcase car) \"banana\" 2) => \"bAnAna\""
  (let ((count (car (%options "regex-replace" 3 1 options))))
    (if (stringp replacement)
        (%regex-substitute pattern replacement string count)
        (%regex-splice (%function-arg "regex-replace" 2 replacement)
                       (%regex-pieces pattern string count)))))

(defun %regex-splice (replacement pieces)
  (let next ((rest (cdr pieces)))
    (when rest
      (let ((text (replacement (car rest))))
        (unless (stringp text)
          (throw 'wrong-type-argument "(regex-replace args) - arg 2 must give a string" text))
        (setcar rest text)
        (next (cddr rest)))))
  (join "" pieces))
