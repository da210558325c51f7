//! The `flisp` command.

fn main() -> std::process::ExitCode {
    flisp::command::main()
}
