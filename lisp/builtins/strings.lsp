;; Parts of strings.

(defun string-trim (s)
  "(string-trim string)
`string` without the spaces at either end.
(string-trim \"  a b \") => \"a b\""
  (string-trim-front (string-trim-back s)))

(defun string-first-char (s)
  "(string-first-char string)
The first character.
(string-first-char \"abc\") => \"a\""
  (string-ref s 0))

(defun string-last-char (s)
  "(string-last-char string)
The last character.
(string-last-char \"abc\") => \"c\""
  (substring s -1))

(defun string-shrink-right (s)
  "(string-shrink-right string)
`string` without its first character.
(string-shrink-right \"abc\") => \"bc\""
  (substring s 1))

(defun string-shrink-left (s)
  "(string-shrink-left string)
`string` without its last character.
(string-shrink-left \"abc\") => \"ab\""
  (substring s 0 -1))

(defun string-empty-p (s)
  "(string-empty-p string)
Whether `string` has no characters.
(string-empty-p \"\") => t"
  (string-equal "" s))
