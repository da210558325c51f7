//! fLisp itself, with what the command adds to the library's languages.

mod inspect;

pub(crate) use inspect::keep_failed_calls;

use super::{Dialect, StartupFile, Tests, bignum, exit, screen};
use crate::builtins::{self, POSIX};
use crate::compiler::disassemble;
use crate::value::{Result, Value, error};
use crate::vm::{Integer, Library, Module, Standard, Vm, builtins};

pub(super) static CURRENT: Dialect = Dialect {
    prepare,
    startup_file: StartupFile::TakesOver,
    init_file: Some("flisp/init.lsp"),
    tests: Some(TESTS),
    ..Dialect::like_flisp("flisp", &builtins::CURRENT)
};

pub(super) static CLASSIC: Dialect = Dialect {
    prepare,
    startup_file: StartupFile::ComesFirst,
    tests: Some(TESTS),
    ..Dialect::like_flisp("classic", &builtins::CLASSIC)
};

const TESTS: Tests = Tests {
    begin: "(require 'test)",
    count_failures: "(progn (test-report) (get 'test-report 'failures))",
};

/// What `require` finds in the command, and not in libflisp.
static COMMAND_LIBRARIES: &[Library] = &[bignum::LIBRARY, super::process::LIBRARY, screen::LIBRARY];

pub(crate) static COMMAND_MODULE: Module = Module {
    builtins: &[BUILTINS, inspect::BUILTINS],
    sources: &[include_str!("../../../lisp/command/frames.lsp")],
};

fn prepare(vm: &mut Vm) -> Result<()> {
    vm.extend(&POSIX);
    vm.extend(&COMMAND_MODULE);
    vm.add_libraries(COMMAND_LIBRARIES);
    let errors = vm.heap.intern(vm.stream(Standard::Error).path());
    vm.set_global(errors, vm.standard(Standard::Error))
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
