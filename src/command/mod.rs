//! The `flisp` command.

use crate::builtins::{CLASSIC, CURRENT, POSIX};
use crate::embedding;
use crate::vm::Standard;
use std::io::Write;
use std::process::ExitCode;

/// Loads the files named, or else evaluates standard input.
pub fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (language, files) = match arguments.split_at_checked(2) {
        Some((option, files)) if option == ["--dialect", "classic"] => (&CLASSIC, files),
        _ => (&CURRENT, &arguments[..]),
    };
    let Ok(mut vm) = embedding::create(language, &[b"flisp"], None) else {
        return ExitCode::FAILURE;
    };
    vm.extend(&POSIX);
    vm.stream(Standard::Input).follow_process(0);
    vm.stream(Standard::Output).follow_process(1);
    embedding::name_streams(&mut vm);
    loop {
        let outcome = match files {
            [] => embedding::evaluate_input(&mut vm).map(drop),
            _ => files
                .iter()
                .try_for_each(|file| embedding::load(&mut vm, file.as_bytes()).map(drop)),
        };
        let Err(error) = outcome else { return ExitCode::SUCCESS };
        let _ = std::io::stderr().write_all(&embedding::error_line(
            &mut vm,
            error.object,
            &error.message,
        ));
        if !files.is_empty() {
            return ExitCode::FAILURE;
        }
    }
}
