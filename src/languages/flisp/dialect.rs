//! How the command runs fLisp, and the names that it adds.

use super::inspect;
use crate::builtins::prelude::*;
use crate::builtins::{POSIX, exit, streams};
use crate::compiler::disassemble;
use crate::languages::dialect::{Dialect, Origin, StartupFile, Tests};
use crate::languages::flisp;
use crate::libraries::{bignum, process, screen};
use crate::printer::USUAL_WIDTH;

pub(crate) static DIALECT: Dialect = Dialect {
    prepare,
    show_result,
    startup_file: StartupFile::TakesOver,
    init_file: Some("flisp/init.lsp"),
    tests: Some(TESTS),
    ..Dialect::like_flisp("flisp", &flisp::CURRENT)
};

pub(crate) const TESTS: Tests = Tests {
    begin: "(require 'test)",
    count_failures: "(progn (test-report) (get 'test-report 'failures))",
};

/// What `require` finds in the command, and not in libflisp.
static COMMAND_LIBRARIES: &[Library] = &[bignum::LIBRARY, process::LIBRARY, screen::LIBRARY];

pub(crate) static COMMAND_MODULE: Module = Module {
    builtins: &[BUILTINS, inspect::BUILTINS],
    sources: &[packed!("lisp/languages/flisp/frames.lsp")],
};

pub(crate) fn prepare(vm: &mut Vm) -> Result<()> {
    vm.extend(&POSIX);
    vm.extend(&COMMAND_MODULE);
    vm.add_libraries(COMMAND_LIBRARIES);
    let errors = vm.heap.intern(vm.stream(Standard::Error).path());
    vm.set_global(errors, vm.standard(Standard::Error))
}

/// A person gets the exact value. What goes to a program is the original's echo.
fn show_result(vm: &mut Vm, value: Value, origin: Origin) -> Result<()> {
    if origin != Origin::Terminal {
        return vm.print_line(value, Mode::Readable);
    }
    let lines = streams::pretty(vm, value, USUAL_WIDTH)?;
    vm.write_output(&lines)
}

builtins! { static BUILTINS;
    /// (exit [status])
    /// Ends the command with a status from 0, the default, to 255. No `catch` stops it,
    /// and no cleanup form runs.
    /// (car (catch (exit 256))) => range-error
    "exit" |vm, status: Option<Integer>| {
        let status = status.unwrap_or(0);
        Err(match u8::try_from(status) {
            Ok(status) => exit(vm, status),
            Err(_) => error!(
                RANGE_ERROR,
                vm.heap.integer(status),
                "(exit [status]) - status is not from 0 to 255"
            ),
        })
    }

    /// (disassemble function)
    /// Writes the instructions of a function or a macro that is written in Lisp. A macro call in
    /// it shows as `Expand` until it has been reached once.
    /// (disassemble (lambda (n) (+ n 1))) => nil
    "disassemble" |vm, function: Value| {
        let closure = function.closure_or_expander();
        let closure = closure.ok_or_else(|| {
            vm.wrong_argument("disassemble", &[function], 0, "a function written in Lisp")
        })?;
        let code = vm.code_of(closure)?;
        let listing = disassemble(&mut vm.heap, vm.language.style, code)?;
        vm.write_output(&listing).map(|()| Value::NIL)
    }
}
