//! Arguments, the environment, limits and exit statuses.

use crate::command::{FLISP, Folder, assert_has, flisp, outcome, piped, run, success};
use std::fs;
use std::io::Write;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

#[test]
fn help_and_version() {
    assert_has(&flisp(&["--help"]).out, "--memory-limit SIZE");
    assert_eq!(flisp(&["--version"]), success(concat!("flisp ", env!("CARGO_PKG_VERSION"), "\n")));
}

#[test]
fn the_manuals_name_every_option() {
    let help = flisp(&["--help"]).out;
    let options = help.split_whitespace().filter(|word| word.starts_with("--") && word.len() > 2);
    for option in options {
        assert_has(include_str!("../../docs/command.md"), option);
        assert_has(include_str!("../../man/flisp.1"), &format!("Fl {}", &option[1..]));
    }
}

#[test]
fn the_completions_name_every_option_and_dialect() {
    let help = flisp(&["--help"]).out;
    let options = help.split_whitespace().filter_map(|word| word.strip_prefix("--"));
    let dialects = help.lines().find_map(|line| line.split_once("the language: ")).unwrap().1;
    for (script, mark) in [
        (include_str!("../../packaging/completions/flisp.bash"), "--"),
        (include_str!("../../packaging/completions/flisp.zsh"), "--"),
        (include_str!("../../packaging/completions/flisp.fish"), "-l "),
    ] {
        assert_has(script, &dialects.replace(',', ""));
        let is_in_name = |letter: char| letter.is_alphanumeric() || letter == '-';
        let named = script.split(mark).filter_map(|rest| rest.split(|c| !is_in_name(c)).next());
        let named: Vec<&str> = named.collect();
        for option in options.clone().filter(|option| option.starts_with(is_in_name)) {
            assert!(named.contains(&option.trim_end_matches(|c| !is_in_name(c))), "{mark}{option}");
        }
    }
}

#[test]
fn wrong_usage_names_the_cause_with_status_2() {
    for (args, cause) in [
        (&["--frobnicate"][..], "--frobnicate"),
        (&["-e"], "-e"),
        (&["--dialect", "scheme"], "no dialect 'scheme'"),
        (&["--memory-limit", "lots"], "'lots'"),
        (&["--memory-limit", "99999999999999G"], "--memory-limit"),
        (&["--step-limit", "-1"], "--step-limit"),
        (&["--sandbox=no"], "--sandbox"),
        (&["--test"], "need a FILE"),
        (&["--compile", "a.lsp"], "-o OUT"),
        (&["-o", "out"], "--compile"),
        (&["--test", "--compile", "a.lsp"], "exclude"),
        (&["--shell"], "no shell"),
    ] {
        let run = flisp(args);
        assert_eq!((run.status, &*run.out), (2, ""), "{args:?}");
        assert_has(&run.err, cause);
    }
}

#[test]
fn files_and_expressions_run_in_order() {
    let folder = Folder::with(&[("a.lsp", "(setq x 1)"), ("b.lsp", "(setq x (* x 10))")]);
    let run = folder.flisp(&[
        "a.lsp",
        "-e",
        "(setq x (+ x 1))",
        "b.lsp",
        "-e",
        "(list x argv)",
        "--",
        "-e",
        "b",
    ]);
    assert_eq!(run, success("2\n(20 (\"-e\" \"b\"))\n"));
}

#[test]
fn what_follows_a_shebang_file_is_for_the_script() {
    let folder = Folder::with(&[("script", "#!/usr/bin/env flisp\n(print argv)")]);
    assert_eq!(folder.flisp(&["script", "--help", "x"]), success("(\"--help\" \"x\")"));
}

#[test]
fn a_dash_is_a_script_on_standard_input() {
    assert_eq!(piped(&["-"], "1 (princ 2)"), success("2"));
}

#[test]
fn a_missing_file_is_named() {
    let run = flisp(&["absent.lsp"]);
    assert_eq!(run, outcome(1, "", "flisp: cannot read absent.lsp: No such file or directory\n"));
}

#[test]
fn piped_input_goes_on_after_one_line_of_error() {
    assert_eq!(
        piped(&[], "\"a\" oops (read) b 2"),
        outcome(0, "\"a\"\nb\n2\n", "error: invalid-value: 'oops', has no value\n")
    );
}

#[test]
fn piped_input_is_answered_before_it_ends() {
    let folder = Folder::with(&[]);
    let mut child =
        folder.command(FLISP, &[]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.as_ref().unwrap().write_all(b"(+ 1 2)\n").unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "3");
    assert!(child.wait().unwrap().success());
}

#[test]
fn exit_passes_every_catch() {
    assert_eq!(piped(&[], "(princ 1) (catch (exit 3)) 2"), outcome(3, "11\n", ""));
    assert_eq!(flisp(&["-e", "(exit)", "-e", "1"]), success(""));
    assert_has(&flisp(&["-e", "(exit 256)"]).err, "from 0 to 255");
    assert_has(&flisp(&["-e", "(exit \"no\")"]).err, "(exit");
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let folder = Folder::with(&[("yes.lsp", "(let loop () (princ \"y\\n\") (loop))")]);
    let mut child = folder
        .command(FLISP, &["yes.lsp"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "y");
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn a_full_disk_is_an_error() {
    let full = fs::OpenOptions::new().write(true).open("/dev/full").unwrap();
    let output = Folder::with(&[]).command(FLISP, &["-e", "1"]).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_has(&String::from_utf8_lossy(&output.stderr), "No space left on device");
}

#[test]
fn each_form_has_its_own_steps() {
    let run = piped(&["--step-limit", "10000"], "(catch (let loop () (loop))) (+ 1 2)");
    assert_eq!((run.status, &*run.out), (0, "3\n"));
    assert_has(&run.err, "limit of 10000 steps");
}

#[test]
fn the_memory_limit_holds_and_the_interpreter_goes_on() {
    let fill =
        "(car (catch (let loop ((n 0) (all nil)) (if (< n 1000000) (loop (+ n 1) (cons n all))))))";
    assert_eq!(piped(&["--memory-limit=4M"], &format!("{fill} 1")), success("out-of-memory\n1\n"));
    assert_eq!(piped(&["--memory-limit=64M"], fill), success("nil\n"));
}

#[test]
fn the_sandbox_runs_the_script_and_refuses_its_files() {
    let folder =
        Folder::with(&[("a.lsp", "(require 'string) (print (car (catch (open \"a.lsp\"))))")]);
    assert_eq!(folder.flisp(&["--sandbox", "a.lsp"]), success("permission-denied"));
}

#[test]
fn an_empty_flisprc_stops_at_the_first_error() {
    let run = run(Folder::with(&[]).command(FLISP, &[]).env("FLISPRC", ""), "1 oops 2");
    assert_eq!(run, outcome(1, "1\n", "error: 'oops', has no value\n"));
}

#[test]
fn flisprc_takes_over_and_gets_the_arguments() {
    let folder = Folder::with(&[("rc.lsp", "argv")]);
    assert_eq!(
        run(folder.command(FLISP, &["a", "b"]).env("FLISPRC", "rc.lsp"), "1"),
        success("(\"a\" \"b\")\n")
    );
}

#[test]
fn a_failing_library_is_reported_on_the_debug_stream() {
    let folder = Folder::with(&[("lib/broken.lsp", "\n(car 1)")]);
    let mut command = folder.command(FLISP, &["-e", "(require 'broken)"]);
    assert_eq!(run(command.env("FLISPLIB", "lib").env("FLISP_DEBUG", "log"), "").out, "nil\n");
    assert_has(&fs::read_to_string(folder.path("log")).unwrap(), "lib/broken.lsp:2:1");
}

#[test]
fn tests_give_a_status() {
    let folder = Folder::with(&[
        ("good.lsp", "(test \"sums\" (is (equal 4 (+ 2 2))))"),
        ("bad.lsp", "(test \"sums\" (is (equal 55 (+ 20 22))))"),
        ("broken.lsp", "(test"),
    ]);
    assert_eq!(folder.flisp(&["--test", "good.lsp"]).status, 0);
    let failed = folder.flisp(&["--test", "bad.lsp", "good.lsp"]);
    assert_eq!(failed.status, 1);
    assert_has(&failed.out, "42");
    let broken = folder.flisp(&["--test", "broken.lsp", "bad.lsp"]);
    assert_has(&broken.err, "broken.lsp:1:1");
    assert_has(&broken.out, "42");
    assert_eq!(folder.flisp(&["--test", "broken.lsp", "good.lsp"]).status, 1);
    assert_eq!(folder.flisp(&["--test", "absent.lsp", "good.lsp"]).status, 1);
}
