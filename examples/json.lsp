;;; A library that reads and writes JSON. json-test.lsp tests it. Its `json-parse` takes the
;;; place of the built-in one, as a program's own definition always does.
;;;
;;; An object is a hash table, an array is a vector, and true, false and null are those symbols.

(setq json-escapes
      `(("\"" . "\"") ("\\" . "\\") ("/" . "/") ("n" . "\n") ("r" . "\r") ("t" . "\t")
        ("b" . ,(code-char 8)) ("f" . ,(code-char 12))))

;;; A scanner is a pair of the text and the index of the next character.

(defun json-peek (scanner)
  "The next character, or an empty string at the end."
  (destructuring-bind (text . index) scanner
    (substring text index (min (1+ index) (length text)))))

(defun json-fail (scanner expected)
  (throw 'json-error (format "expected %s at character %d" expected (1+ (cdr scanner)))))

(defun json-next (scanner)
  (let ((character (json-peek scanner)))
    (when (eq character "") (json-fail scanner "more"))
    (incf (cdr scanner))
    character))

(defun json-run (scanner test)
  "Takes the characters that pass `test`."
  (let ((start (cdr scanner)))
    (while (and (not (eq (json-peek scanner) "")) (test (json-peek scanner)))
      (incf (cdr scanner)))
    (substring (car scanner) start (cdr scanner))))

(defun json-accept (scanner character)
  "Skips white space, and takes `character` if it is next."
  (json-run scanner whitespacep)
  (and (eq (json-peek scanner) character) (json-next scanner)))

(defun json-expect (scanner character)
  (or (json-accept scanner character) (json-fail scanner character)))

(defun json-items (scanner closer read-item)
  "A list of the items up to `closer`."
  (unless (json-accept scanner closer)
    (let next ((items (list (read-item scanner))))
      (cond ((json-accept scanner ",") (next (cons (read-item scanner) items)))
            (t (json-expect scanner closer) (nreverse items))))))

(defun json-code-unit (scanner)
  (or (parse-number (apply concat (repeatedly 4 (partial json-next scanner))) 16)
      (json-fail scanner "four hexadecimal digits")))

(defun json-code-point (scanner)
  "What follows \\u: one code unit, or a pair of surrogates."
  (let ((high (json-code-unit scanner)))
    (cond ((not (<= 0xD800 high 0xDBFF)) high)
          (t (json-expect scanner "\\")
             (json-expect scanner "u")
             (+ 0x10000 (* 1024 (- high 0xD800)) (- (json-code-unit scanner) 0xDC00))))))

(defun json-string (scanner)
  (json-expect scanner "\"")
  (with-output-to-string
    (while (progn (princ (json-run scanner (lambda (c) (not (member c '("\"" "\\"))))))
                  (eq (json-next scanner) "\\"))
      (let ((escape (json-next scanner)))
        (princ (if (eq escape "u")
                   (code-char (json-code-point scanner))
                   (or (alist-get escape json-escapes) (json-fail scanner "a known escape"))))))))

(defun json-member (scanner)
  (let ((key (json-string scanner)))
    (json-expect scanner ":")
    (list key (json-value scanner))))

(defun json-word (scanner)
  (let ((word (json-run scanner (lambda (c) (or (letterp c) (string-search c "0123456789+-."))))))
    (cond ((member word '("true" "false" "null")) (intern word))
          ((parse-number word))
          (t (decf (cdr scanner) (length word))
             (json-fail scanner "a value")))))

(defun json-value (scanner)
  (cond ((json-accept scanner "[") (list->vector (json-items scanner "]" json-value)))
        ((json-accept scanner "{")
         (apply hash-table (mapcat identity (json-items scanner "}" json-member))))
        ((eq (json-peek scanner) "\"") (json-string scanner))
        (t (json-word scanner))))

(defun json-parse (text)
  "The value that `text` spells. Anything else is a `json-error` that says where."
  (let* ((scanner (cons text 0))
         (value (json-value scanner)))
    (json-run scanner whitespacep)
    (if (eq (json-peek scanner) "") value (json-fail scanner "the end"))))

(defun json-quote (character)
  (match (rassoc character json-escapes)
    (("/" . _) character)
    ((escape . _) (concat "\\" escape))
    (_ (if (string< character " ") (format "\\u%04x" (char-code character)) character))))

(defun json-format-member (entry)
  (concat (json-format (string (car entry))) ":" (json-format (cdr entry))))

(defun json-format (value)
  "`value` as JSON on one line."
  (match value
    ((? stringp text) (concat "\"" (mapcar json-quote (string->list text)) "\""))
    ((? doublep number) (double-to-string number))
    ((? vectorp items) (concat "[" (join "," (mapcar json-format (vector->list items))) "]"))
    ((? hash-table-p table)
     (concat "{" (join "," (mapcar json-format-member (hash-table->alist table))) "}"))
    (_ (if (or (integerp value) (memq value '(true false null)))
           (format "%s" value)
           (throw 'json-error "has no form in JSON" value)))))

(provide 'json)
