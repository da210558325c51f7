;;; l1's functions on atoms as words.

(defun capitalize (a)
  "(capitalize a)
   The atom `a` with a capital for its first letter.
   (capitalize 'river) => River"
  (let ((letters (split a)))
    (when letters
      (fuse (cons (upcase (car letters)) (cdr letters))))))

(defun punctuate-atom (a mark)
  "(punctuate-atom a mark)
   The atom `a` with `mark` at its end.
   (punctuate-atom 'why QMARK) => why?"
  (fuse (concat2 (split a) (list mark))))

(defun bang (a)
  "(bang a)
   The atom `a` with an exclamation mark at its end."
  (punctuate-atom a BANG))

(defun colon (a)
  "(colon a)
   The atom `a` with a colon at its end."
  (punctuate-atom a COLON))

(defun comma (a)
  "(comma a)
   The atom `a` with a comma at its end."
  (punctuate-atom a COMMA))

(defun period (a)
  "(period a)
   The atom `a` with a full stop at its end."
  (punctuate-atom a PERIOD))

(defun punctuate (f x)
  "(punctuate f x)
   The words `x` with the last one passed through `f`, and the first capitalized.
   (punctuate colon '(as follows)) => (As follows:)"
  (when x
    (let ((words (concat2 (butlast x) (list (f (last x))))))
      (cons (capitalize (car words)) (cdr words)))))

(defun tosentence (l)
  "(tosentence l)
   The words `l` with a capital and a full stop.
   (tosentence '(it rains)) => (It rains.)"
  (punctuate period l))

(defun exclaim (l)
  "(exclaim l)
   The words `l` with a capital and an exclamation mark.
   (exclaim '(it rains)) => (It rains!)"
  (punctuate bang l))

(defun randalpha (n)
  "(randalpha n)
   A list of `n` random letters from a to z."
  (repeatedly n (partial randchoice (split 'abcdefghijklmnopqrstuvwxyz))))
