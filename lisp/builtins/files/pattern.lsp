;; The flags of fnmatch, with the values that they have in the C library.

;; For `fnmatch`: only a slash matches a slash.
(setq FNM_PATHNAME 1)

;; For `fnmatch`: a backslash is an ordinary character.
(setq FNM_NOESCAPE 2)

;; For `fnmatch`: only a dot matches a leading dot.
(setq FNM_PERIOD 4)
