//! The special forms and the builtin macros. The compiler gives them their meaning.

use crate::builtins::prelude::*;

builtins! { pub(crate) static CORE;
    /// (quote expr)
    /// `expr` itself, not evaluated. `'expr` and `:expr` are short for it.
    /// (quote (a b)) => (a b)
    "quote" [form(Form::Quote)] |_, expr: Value|

    /// (quasiquote template)
    /// Like `quote`, but `,expr` is replaced by its value and `,@expr` by the elements of its
    /// value. A backquote is short for it.
    /// `(a ,(+ 1 2) ,@(list 4 5)) => (a 3 4 5)
    "quasiquote" [form(Form::Quasiquote), as_macro("(template)")] |_, template: Value|

    /// (progn expr..)
    /// Evaluates each `expr`, and gives the value of the last.
    /// (progn 1 2) => 2
    "progn" [form(Form::Progn)] |_, body: Rest|

    /// (cond (test expr..)..)
    /// Evaluates the body of the first clause whose test is not `nil`. A clause without a body
    /// gives the value of its test.
    /// (cond ((< 2 1) 'less) (t 'more)) => more
    "cond" [form(Form::Cond)] |_, clauses: Rest|

    /// (lambda params expr..)
    /// A function. `params` is a list of names, a name for all arguments, or a dotted list.
    /// ((lambda (a . more) more) 1 2 3) => (2 3)
    "lambda" [form(Form::Lambda)] |_, params: Value, body: Rest|

    /// (macro params expr..)
    /// A macro: it gets its arguments unevaluated, and its result is evaluated in place of the
    /// call. Each call is expanded once, until the macro changes.
    /// ((macro (a b) (list 'cons b a)) 1 2) => (2 . 1)
    "macro" [form(Form::Macro)] |_, params: Value, body: Rest|

    /// (bind name value [globalp])
    /// Sets the variable `name` of the current scope, and adds it if need be. With `globalp` it
    /// does as `setq`.
    /// ((lambda () (bind a 1) (+ a a))) => 2
    "bind" [form(Form::Bind)] |_, name: Value, value: Value, globalp: Option<Value>|

    /// (catch expr)
    /// `(nil "" value)` if `expr` has a value, and `(kind message object)` if it fails.
    /// (catch (throw 'oops "no" 1)) => (oops "no" 1)
    "catch" [form(Form::Catch)] |_, expr: Value|

    /// `(value)`, or else the error as a `Failure`, which `%raise` raises again.
    "%attempt" [form(Form::Attempt)] |_, expr: Value|

    /// What `with-escape` expands to.
    "%escapable" [form(Form::Escape)] |_, runner: Value, name: Value, body: Rest|

    /// (macroexpand-1 macro arg..)
    /// What a call of `macro` with these arguments expands to.
    /// (macroexpand-1 when a b) => (cond (a b))
    "macroexpand-1" [form(Form::Macroexpand)] |_, macro_: Value, args: Rest|

    /// (setq [name value]..)
    /// Sets the nearest variable called `name`, or else a global, and gives the last value.
    /// (let ((a 1)) (setq a 5) a) => 5
    "setq" [form(Form::Setq), as_macro("args")] |_, pairs: Rest|

    /// (defun name params [doc] expr..)
    /// Sets `name` to a function, as `setq` does.
    /// (progn (defun twice (n) (* 2 n)) (twice 4)) => 8
    "defun" [form(Form::Defun), as_macro("(name params . body)")]
    |_, name: Value, params: Value, body: Rest|

    /// (defmacro name params [doc] expr..)
    /// Sets `name` to a macro, as `setq` does.
    /// (progn (defmacro twin (x) `(list ,x ,x)) (twin 1)) => (1 1)
    "defmacro" [form(Form::Defmacro), as_macro("(name params . body)")]
    |_, name: Value, params: Value, body: Rest|

    /// (if test then else..)
    /// Evaluates `then` if `test` is not `nil`, and otherwise each `else`.
    /// (if nil 1 2 3) => 3
    "if" [form(Form::If), as_macro("(pred then . else)")]
    |_, test: Value, then: Value, otherwise: Rest|

    /// (if-not test then else..)
    /// Evaluates `then` if `test` is `nil`, and otherwise each `else`.
    /// (if-not nil 1 2) => 1
    "if-not" [form(Form::IfNot), as_macro("(pred else . then)")]
    |_, test: Value, then: Value, otherwise: Rest|

    /// (when test expr..)
    /// Evaluates each `expr` if `test` is not `nil`.
    /// (when t 1 2) => 2
    "when" [form(Form::When), as_macro("(pred . body)")] |_, test: Value, body: Rest|

    /// (unless test expr..)
    /// Evaluates each `expr` if `test` is `nil`.
    /// (unless t 1) => nil
    "unless" [form(Form::Unless), as_macro("(pred . body)")] |_, test: Value, body: Rest|

    /// (and expr..)
    /// Evaluates until one gives `nil`, and gives the last value.
    /// (and 1 2) => 2
    "and" [form(Form::And), as_macro("args")] |_, exprs: Rest|

    /// (or expr..)
    /// Evaluates until one gives something else than `nil`, and gives that.
    /// (or nil 3) => 3
    "or" [form(Form::Or), as_macro("args")] |_, exprs: Rest|

    /// (let [label] ((name value)..) expr..)
    /// Evaluates the body with local variables. A `label` names that body as a function of the
    /// variables, which makes a loop.
    /// (let next ((n 4) (sum 0)) (if (= n 0) sum (next (- n 1) (+ sum n)))) => 10
    "let" [form(Form::Let), as_macro("(b-or-l . args)")] |_, bindings: Value, body: Rest|

    /// (let* ((name value)..) expr..)
    /// Like `let`, but each value sees the variables before it.
    /// (let* ((a 1) (b (+ a 1))) b) => 2
    "let*" [form(Form::LetStar), as_macro("(bindings . body)")] |_, bindings: Value, body: Rest|
}
