//! fLisp: a small, fast, embeddable Lisp.
