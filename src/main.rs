//! The `flisp` command.

#[global_allocator]
static ALLOCATOR: flisp::Allocator = flisp::Allocator(std::alloc::System);

fn main() -> std::process::ExitCode {
    flisp::command::main()
}
