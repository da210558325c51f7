//! Runs the `flisp` command in a folder of its own, with none of the user's settings.

#![allow(dead_code, reason = "each test crate uses a part of this module")]

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use tempfile::TempDir;

pub const FLISP: &str = env!("CARGO_BIN_EXE_flisp");

/// An empty home and working folder.
pub struct Folder(TempDir);

#[derive(Debug, PartialEq)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn command(&self, program: impl AsRef<Path>, args: &[&str]) -> Command {
        let mut command = Command::new(program.as_ref());
        command.args(args).current_dir(self.0.path()).env_clear();
        command.env("HOME", self.0.path()).env("PATH", std::env::var_os("PATH").unwrap());
        command
    }

    pub fn flisp(&self, args: &[&str]) -> Run {
        run(&mut self.command(FLISP, args), "")
    }
}

pub fn run(command: &mut Command, input: &str) -> Run {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // The program is free to end without reading.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    let status = output.status.code().expect("no signal ends the command");
    Run { status, out: text(&output.stdout), err: text(&output.stderr) }
}

pub fn flisp(args: &[&str]) -> Run {
    piped(args, "")
}

pub fn piped(args: &[&str], input: &str) -> Run {
    run(&mut Folder::with(&[]).command(FLISP, args), input)
}

pub fn outcome(status: i32, out: &str, err: &str) -> Run {
    Run { status, out: out.into(), err: err.into() }
}

pub fn success(out: &str) -> Run {
    outcome(0, out, "")
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}
