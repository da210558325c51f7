;; Shipped code is in the current language, so this takes the place of classic's `eval`.

(setq eval eval)
