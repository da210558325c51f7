//! What users of the command rely on: its flags, and printed data.

use std::fs;
use std::io::{Seek, Write};
use std::path::Path;
use std::process::{Command, Stdio};

/// The status and the output of a program that is run in `folder`.
fn outcome(folder: &Path, program: impl AsRef<Path>, args: &[&str]) -> (i32, String) {
    let mut command = Command::new(program.as_ref());
    command.args(args).current_dir(folder).env_clear().env("HOME", folder).stdin(Stdio::null());
    let output = command.output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

const FLISP: &str = env!("CARGO_BIN_EXE_flisp");

#[test]
fn flags() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| folder.path().join(name);
    fs::write(file("a.lsp"), "(princ (cons 42\nargv))\n").unwrap();
    fs::write(file("t.lsp"), "(import test) (test \"sum\" (is 3 (+ 1 2)))").unwrap();
    fs::write(file("host.lsp"), "(defun beep (pitch))\n").unwrap();
    fs::write(file("guest.lsp"), "(beep 440)\n").unwrap();
    fs::write(file("s.lips"), "(print 42)\n").unwrap();
    let uses: &[(&[&str], i32, &str)] = &[
        (&["a.lsp", "--", "x"], 0, "(42 x)"),
        (&["-e", "(* 6 7)"], 0, "42\n"),
        (&["--no-native", "--eval", "(* 6 7)"], 0, "42\n"),
        (&["-i", "a.lsp"], 0, "(42)"),
        (&["--interactive", "a.lsp"], 0, "(42)"),
        (&["--dialect", "flisp", "-e", "(/ 5 2)"], 0, "2\n"),
        (&["--dialect", "classic", "-e", "(/ 5 2)"], 0, "2.5\n"),
        (&["--dialect", "l1", "-e", "(len '(a b))"], 0, "2\n"),
        (&["--dialect", "clisp", "-e", "(+ 1 1)"], 0, "2\n"),
        (&["--dialect", "lips", "--shell", "s.lips"], 0, "42\n"),
        (&["--memory-limit", "1M", "-e", "(car (catch (iota 1000000)))"], 0, "out-of-memory\n"),
        (&["--step-limit", "1000", "-e", "(while t)"], 1, ""),
        (&["--sandbox", "-e", "(car (catch (getenv \"A\")))"], 0, "permission-denied\n"),
        (&["--test", "t.lsp"], 0, ""),
        (&["--profile", "a.lsp"], 0, "(42)"),
        (&["--profile-output", "stacks", "a.lsp"], 0, "(42)"),
        (&["--format", "--check", "a.lsp"], 1, ""),
        (&["--format", "a.lsp"], 0, ""),
        (&["--format", "--check", "a.lsp"], 0, ""),
        (&["--check", "a.lsp"], 0, ""),
        (&["--check", "guest.lsp"], 1, ""),
        (&["--check", "--declare", "host.lsp", "guest.lsp"], 0, ""),
        (&["--compile", "a.lsp", "-o", "a"], 0, ""),
        (&["--compile", "a.lsp", "--output", "a"], 0, ""),
        (&["-h"], 0, "Usage: flisp"),
        (&["--help"], 0, "Usage: flisp"),
        (&["-V"], 0, "flisp "),
        (&["--version"], 0, "flisp "),
    ];
    for &(args, status, start) in uses {
        let outcome = outcome(folder.path(), FLISP, args);
        assert!(outcome.0 == status && outcome.1.starts_with(start), "{args:?}: {outcome:?}");
    }
    assert!(file("stacks").exists() && file("a").exists());
}

/// Data that a program has stored reads as what it was, and prints as it did.
#[test]
fn printed_data() {
    let samples = [
        ("2.0", "(+ 1.0 1)"),
        ("0.30000000000000004", "(+ 0.1 0.2)"),
        ("(#inf #-inf)", "(list (* 1e308 10) (* -1e308 10))"),
        ("-9223372036854775807", "(- 9223372036854775807)"),
        (r#""é\n\t\"\\""#, "(bytes->string #(195 169 10 9 34 92))"),
        (
            r#"(#"two words" #"12" . end)"#,
            r#"(cons (intern "two words") (cons (intern "12") 'end))"#,
        ),
        ("#(1 (2) #())", "(vector 1 '(2) (vector))"),
        (r#"#h(b 1 "a" #h())"#, r#"(hash-table 'b 1 "a" (hash-table))"#),
        ("#s(point x 1 y (2))", "(progn (defrecord point x y) (make-point 1 '(2)))"),
    ];
    let prints = |form: &str, text: &str| {
        let (status, output) = outcome(Path::new("."), FLISP, &["-e", &format!("(print {form})")]);
        assert!(status == 0 && output.starts_with(text), "{form} prints as {output}");
    };
    for (text, form) in samples {
        prints(&format!("(list {form} '{text})"), &format!("({text} {text})"));
    }
    prints("(list #nan #-nan (= #nan #nan))", "(#nan #-nan nil)");
}

#[test]
fn language_server() {
    let mut input = tempfile::tempfile().unwrap();
    for fields in [
        r#""id":1,"method":"initialize","params":{"capabilities":{}}"#,
        r#""method":"initialized","params":{}"#,
        r#""id":2,"method":"shutdown""#,
        r#""method":"exit""#,
    ] {
        let message = format!(r#"{{"jsonrpc":"2.0",{fields}}}"#);
        write!(input, "Content-Length: {}\r\n\r\n{message}", message.len()).unwrap();
    }
    input.rewind().unwrap();
    let output = Command::new(FLISP).arg("--lsp").stdin(input).output().unwrap();
    let answers = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success() && answers.contains("capabilities"), "{answers}");
}
