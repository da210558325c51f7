//! How the command runs lips.

use super::{LANGUAGE, files, functions, reader};
use crate::builtins::prelude::*;
use crate::languages::dialect::Dialect;

pub(crate) static DIALECT: Dialect = Dialect {
    extension: Some("lips"),
    prepare: |vm| {
        vm.hooks.callee = Some(functions::callee);
        Ok(())
    },
    read: |vm, input| reader::expression(&mut vm.heap, input),
    evaluate: functions::evaluate,
    call: Some(functions::call),
    show_result: |vm, value, _| {
        files::print(vm, value, Value::NIL, Mode::Readable, b"\n").map(drop)
    },
    load_suffixes: files::LOAD_SUFFIXES,
    ..Dialect::like_flisp("lips", &LANGUAGE)
};
