//! An interactive session: its start, and the choice of its top level.

use super::console::{self};
use super::forms::OnError;
use super::options::Input;
use super::session::Session;
use super::stop::{Flow, Stop};
use crate::builtins::{VERSION, interrupt_on_ctrl_c};
use crate::languages::{Dialect, Loop, Origin};
use crate::os::File;
use crate::value::Result;
use crate::vm::{Standard, Vm};
use std::env;
use std::path::PathBuf;

/// Runs `first`, then reads standard input to its end.
pub(super) fn run(session: &mut Session, first: &[Input]) -> Flow {
    let is_terminal = console::is_terminal();
    session.vm.keeps_failing_variables = is_terminal || !first.is_empty();
    if is_terminal {
        interrupt_on_ctrl_c(&session.vm);
        Stop::forgive(
            init_file(session.dialect).map_or(Ok(()), |path| session.run(&Input::File(path))),
        )?;
    }
    Stop::forgive(first.iter().try_for_each(|input| session.run(input)))?;
    match session.dialect.repl {
        Some(own) => run_own_loop(session, own),
        None if is_terminal => {
            let greeted = greet(&mut session.vm, session.dialect.name);
            greeted.map_err(|error| session.report(&error, Origin::Terminal))?;
            session.run_terminal()
        }
        None => session.run_input(OnError::GoOn),
    }
}

pub(super) fn run_own_loop(session: &mut Session, own: Loop) -> Flow {
    let origin = if console::is_terminal() { Origin::Terminal } else { Origin::Pipe };
    if session.vm.stream(Standard::Input).file().is_some_and(File::is_terminal) {
        interrupt_on_ctrl_c(&session.vm);
    }
    Err(own(&mut session.vm).map_or_else(|error| session.report(&error, origin), Stop::Exit))
}

fn init_file(dialect: &Dialect) -> Option<PathBuf> {
    let path = PathBuf::from(env::var_os("HOME")?).join(".config").join(dialect.init_file?);
    path.exists().then_some(path)
}

fn greet(vm: &mut Vm, name: &str) -> Result<()> {
    let help = vm.heap.intern(b"help");
    let help = if vm.global(help)?.is_some() { "(help) shows the way, and " } else { "" };
    let dialect = if name == "flisp" { String::new() } else { format!(", as {name}") };
    let greeting = format!("{VERSION}{dialect}. {help}Ctrl-D ends.\n");
    vm.write_output(greeting.as_bytes())
}
