//! `--profile`: where a program's processor time goes.

mod flame;
mod function;
mod recorder;
mod stacks;
mod table;

use super::options::Input;
use super::session::Session;
use super::stop::{Flow, Stop, cannot, complain};
use crate::builtins::interrupt_on_ctrl_c;
use crate::libraries::screen;
use crate::os::{Interrupter, Reason, is_same_file, replace_file};
use crate::vm::Vm;
use recorder::Recorder;
use stacks::Profile;
use std::fs::File;
use std::io::{self, Write};
use std::path::{self, Path, PathBuf};
use std::time::Instant;

impl AsMut<Vm> for Session {
    fn as_mut(&mut self) -> &mut Vm {
        &mut self.vm
    }
}

/// Runs `program`, which is made of `inputs`, and reports on it however it ends.
pub(super) fn run(
    session: &mut Session,
    inputs: &[Input],
    output: Option<&Path>,
    program: impl FnOnce(&mut Session) -> Flow,
) -> Flow {
    let output = output.map(|path| Output::claim(path, inputs)).transpose()?;
    interrupt_on_ctrl_c(&session.vm);
    let start = Instant::now();
    Recorder::begin(&mut session.vm);
    let flow = Vm::sampled(session, Recorder::sample, program)
        .map_err(|reason| complain(format_args!("cannot profile: {}", Reason(&reason))))?;
    let (mut profile, passed) = (Recorder::finish(&mut session.vm), start.elapsed());
    function::name_inner_functions(&mut profile.functions, &session.sources);
    screen::restore();
    session.vm.start_evaluation();
    session.vm.flush_output();
    let shown = io::stderr().write_all(table::render(&profile, passed).as_bytes());
    let written = output.map_or(Ok(()), |output| output.write(&profile));
    let reported = written.and(match shown {
        // There is nowhere else to say it.
        Err(reason) if reason.kind() != io::ErrorKind::BrokenPipe => Err(Stop::Failure),
        _ => Ok(()),
    });
    match flow {
        Err(stop) if stop.status() != 0 => flow,
        _ => reported.and(flow),
    }
}

struct Output<'a> {
    name: &'a Path,
    /// The program may change the working folder.
    path: PathBuf,
    /// To close it early would tell the reader of a pipe that nothing comes.
    open: File,
}

impl<'a> Output<'a> {
    /// Makes sure that the file can be written, and leaves its contents for now.
    fn claim(name: &'a Path, inputs: &[Input]) -> Flow<Output<'a>> {
        // It may be a module, or the first FILE where OUT was forgotten.
        let is_program = name.extension().is_some_and(|it| it == "lsp") && name.is_file();
        let mut files = inputs.iter().filter_map(Input::path);
        if is_program || files.any(|input| is_same_file(input, name)) {
            return Err(complain(format_args!("the profile would replace {}", name.display())));
        }
        let open = || {
            let open = File::options().append(true).create(true).open(name)?;
            Ok(Output { name, path: path::absolute(name)?, open })
        };
        open().map_err(|reason| cannot("write", name, &reason))
    }

    fn write(mut self, profile: &Profile) -> Flow {
        let is_picture = self.name.extension().is_some_and(|it| it.eq_ignore_ascii_case("svg"));
        let text = if is_picture { flame::render(profile) } else { profile.folded() };
        // There it follows what the program has written.
        let is_standard = |name: &&str| is_same_file(name.as_ref(), &self.path);
        let written = match ["/dev/stdout", "/dev/stderr"].iter().any(is_standard) {
            true => self.open.write_all(text.as_bytes()),
            false => replace_file(&self.path, 0o666, &Interrupter::default(), &mut |sink| {
                sink(text.as_bytes())
            }),
        };
        written.map_err(|reason| cannot("write", self.name, &reason))
    }
}
