;;; flisp --test examples/json-test.lsp

(require 'test)
(import json)

(test "numbers and words"
  (is 42 (json-parse " 42 "))
  (is -1500.0 (json-parse "-1.5e3"))
  (is #(true false null) (json-parse "[true, false, null]")))

(test "strings"
  (is "a\n\"b\"" (json-parse "\"a\\n\\\"b\\\"\""))
  (is "é😀" (json-parse "\"\\u00e9\\ud83d\\ude00\""))
  (is "\"\\u0001/\\t\"" (json-format (concat (code-char 1) "/\t"))))

(test "objects keep their order"
  (let ((object (json-parse "{\"z\": [1, {}], \"a\": \"\"}")))
    (is '("z" "a") (hash-table-keys object))
    (is 1 (aref (gethash "z" object) 0))))

(test "what is written reads back"
  (dolist (text '("[]" "{\"k\":[0.1,2.0,\"\\\\\"],\"l\":null}" "0.30000000000000004"))
    (is text (json-format (json-parse text)))))

(test "errors say where"
  (errors "expected ] at character 4" (json-parse "[1 2]"))
  (errors "expected a value at character 2" (json-parse "[nope]"))
  (errors "expected more" (json-parse "\"open"))
  (errors "expected the end" (json-parse "1 1"))
  (errors 'json-error (json-format car)))
