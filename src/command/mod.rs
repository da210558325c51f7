//! The `flisp` command.

mod bundle;
mod check;
mod compile;
mod console;
mod dialects;
mod format;
pub(crate) mod forms;
mod lips;
mod lsp;
mod options;
mod outline;
mod profile;
#[cfg(test)]
mod reference;
mod repl;
mod report;
mod session;
mod sources;
mod stop;

use crate::builtins::loading;
use crate::languages::{Origin, StartupFile};
use crate::vm::Standard;
use bundle::Bundle;
use forms::OnError;
use options::{Input, Options, Request, Task};
use session::Session;
use std::collections::HashMap;
use std::env;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::rc::Rc;
use stop::{Flow, Stop, complain, output_failed};

const WRONG_USAGE: u8 = 2;

/// Does what the command line says, or runs the program that this executable was compiled from.
pub fn main() -> ExitCode {
    crate::os::survive_write_signals();
    crate::os::let_keys_end_the_process();
    let flow = match Bundle::own() {
        Some(bundle) => bundle.map_err(complain).and_then(run_bundle),
        None => match options::parse(env::args_os().skip(1)) {
            Ok(Request::Work(options)) => work(options),
            Ok(Request::Print(text)) => writeln!(io::stdout(), "{text}").map_err(output_failed),
            Err(reason) => {
                complain(format_args!("{reason}\nTry `flisp --help`."));
                Err(Stop::Exit(WRONG_USAGE))
            }
        },
    };
    flow.err().map_or(ExitCode::SUCCESS, |stop| stop.status().into())
}

fn run_bundle(bundle: Bundle) -> Flow {
    let arguments: Vec<OsString> = env::args_os().skip(1).collect();
    Session::with(bundle.dialect, &arguments, Some(&bundle.script_dir), |session| {
        for (path, text) in &bundle.files {
            session.remember_source(path, text);
        }
        loading::sources::provide_sources(&mut session.vm, by_path(&bundle.files), false);
        loading::sources::link_libraries(&mut session.vm, by_path(&bundle.links));
        session.limit(bundle.limits);
        let mut scripts = bundle.files.iter().take(bundle.scripts);
        scripts.try_for_each(|(path, text)| session.run_text(path, text, Origin::Script))?;
        (!loading::has_broken_library(&mut session.vm)).then_some(()).ok_or(Stop::Failure)
    })
}

fn by_path(entries: &[(Vec<u8>, Vec<u8>)]) -> loading::sources::Provider {
    let entries: HashMap<Vec<u8>, Rc<[u8]>> =
        entries.iter().map(|(path, bytes)| (path.clone(), bytes[..].into())).collect();
    Rc::new(move |path| entries.get(path).cloned())
}

fn work(mut options: Options) -> Flow {
    let startup_file = take_startup_file(&mut options);
    let Options {
        task,
        dialect,
        limits,
        only_interprets,
        profiling,
        declarations,
        inputs,
        arguments,
    } = options;
    match task {
        Task::Check => return check::run(dialect, &inputs, &declarations, limits),
        Task::Format { only_reports } => {
            let paths = inputs.iter().filter_map(Input::path).collect();
            return format::run(paths, dialect.language.syntax, only_reports);
        }
        Task::Serve => return lsp::run(dialect, declarations),
        _ => {}
    }
    let perform = |session: &mut Session| {
        if let Task::Compile(output) = &task {
            return compile::write_executable(session, &inputs, limits, output);
        }
        session.vm.set_native(!only_interprets);
        session.limit(limits);
        if let Some(path) = startup_file {
            return run_startup_file(session, path.as_ref());
        }
        match (task, dialect.shell) {
            (Task::Test, _) => run_tests(session, &inputs),
            (Task::Shell, Some(shell)) => {
                inputs
                    .iter()
                    .filter_map(Input::path)
                    .try_for_each(|path| session.read_from(path))?;
                repl::run_own_loop(session, shell)
            }
            (Task::Interact, _) => repl::run(session, &inputs),
            _ if inputs.is_empty() => repl::run(session, &[]),
            _ => run_inputs(session, &inputs),
        }
    };
    Session::with(dialect, &arguments, None, |session| match &profiling {
        Some(profiling) => profile::run(session, &inputs, profiling.output.as_deref(), perform),
        None => perform(session),
    })
}

/// What `FLISPRC` names, if it applies. The files are then only arguments, as in the original.
fn take_startup_file(options: &mut Options) -> Option<OsString> {
    let applies = options.task == Task::Run && options.dialect.startup_file != StartupFile::Ignored;
    let path = env::var_os("FLISPRC").filter(|_| applies)?;
    let files = options.inputs.iter().map(|input| input.path().map(OsString::from));
    options.arguments.splice(..0, files.collect::<Option<Vec<_>>>()?);
    Some(path)
}

fn run_startup_file(session: &mut Session, path: &Path) -> Flow {
    let comes_first = session.dialect.startup_file == StartupFile::ComesFirst;
    if !path.as_os_str().is_empty() {
        let flow = session.read_from(path).and_then(|()| session.run_input(OnError::Stop));
        if !comes_first {
            return flow;
        }
        Stop::forgive(flow)?;
        let input = session.vm.standard(Standard::Input);
        crate::heap::Stream::redirect(&mut session.vm.heap, input, input);
    }
    match comes_first && console::is_terminal() {
        true => repl::run(session, &[]),
        false => session.run_input(OnError::Stop),
    }
}

fn run_inputs(session: &mut Session, inputs: &[Input]) -> Flow {
    for (index, input) in inputs.iter().enumerate() {
        let flow = session.run(input);
        if flow == Err(Stop::Failure) && index > 0 {
            hint_at_arguments(&inputs[0], input);
        }
        flow?;
    }
    Ok(())
}

/// A file after a script that is not named like a program was probably meant as its argument.
fn hint_at_arguments(first: &Input, failed: &Input) {
    let Some((script, file)) = first.path().zip(failed.path()) else { return };
    let is_program = |suffix| suffix == "lsp" || Some(suffix) == script.extension();
    if !file.extension().is_some_and(is_program) {
        let (script, file) = (script.display(), file.display());
        // There is nowhere else to say it.
        let _ = writeln!(
            io::stderr(),
            "hint: {file} was taken for a program; to pass it in argv: flisp {script} -- {file}"
        );
    }
}

fn run_tests(session: &mut Session, files: &[Input]) -> Flow {
    let Some(tests) = &session.dialect.tests else { return Ok(()) };
    // Tests that were cut short have not passed.
    let unfinished = |stop| if stop == Stop::OutputClosed { Stop::Failure } else { stop };
    session.value_of(tests.begin)?;
    let mut all_ran = true;
    for file in files {
        all_ran &= match session.run(file) {
            Err(Stop::Exit(0)) => true,
            flow => Stop::forgive(flow).map_err(unfinished)?,
        };
    }
    let failures = session.value_of(tests.count_failures).map_err(unfinished)?.as_number();
    if loading::has_broken_library(&mut session.vm) {
        return Err(complain("a library has failed to load"));
    }
    match failures {
        Some(0.0) if all_ran => Ok(()),
        None if all_ran => Err(complain("no tests were found")),
        _ => Err(Stop::Failure),
    }
}
