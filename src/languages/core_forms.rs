//! The core forms, for a dialect's library that does without the rest of fLisp. Its macros put
//! them into their expansions as objects, so no name of the program's can hide them.

use crate::builtins::prelude::*;

builtins! { pub(super) static TABLE;
    "quote" [form(Form::Quote)] |_, _datum: Value|
    "quasiquote" [form(Form::Quasiquote)] |_, _template: Value|
    "progn" [form(Form::Progn)] |_, _forms: Rest|
    "cond" [form(Form::Cond)] |_, _clauses: Rest|
    "if" [form(Form::If)] |_, _test: Value, _branches: Rest|
    "when" [form(Form::When)] |_, _test: Value, _body: Rest|
    "and" [form(Form::And)] |_, _tests: Rest|
    "or" [form(Form::Or)] |_, _tests: Rest|
    "let" [form(Form::Let)] |_, _bindings: Value, _body: Rest|
    "lambda" [form(Form::Lambda)] |_, _params: Value, _body: Rest|
    "%macro" [form(Form::Macro)] |_, _params: Value, _body: Rest|
    "%named-lambda" [form(Form::Loop)] |_, _name: Value, _params: Value, _body: Rest|
    "%setq" [form(Form::Setq)] |_, _name: Value, _value: Value|
    "%if-local" [form(Form::IfLocal)] |_, _name: Value, _then: Value, _otherwise: Value|
    "%catch" [form(Form::Catch)] |_, _form: Value|
    "%attempt" [form(Form::Attempt)] |_, _form: Value|
    "%pair?" [inline(Inline::Consp)] |_, value: Value| { Ok(value.is_pair().into()) }
    "%same?" [inline(Inline::Same)] |_, a: Value, b: Value| { Ok((a == b).into()) }
}
