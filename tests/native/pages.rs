//! The command's executable memory, as the system sees it.

use crate::WORK;
use crate::command::{FLISP, Folder, assert_has, flisp, run, success};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{fs, io};

fn command(folder: &Folder, mode: &str, options: &[&str]) -> Command {
    let mut command = folder.command(FLISP, options);
    command.env("FLISP_NATIVE", mode);
    command
}

/// The kibibytes of native code after `source` has run. No page may be writable and executable.
fn code_after(mode: &str, options: &[&str], source: &str) -> usize {
    let folder = Folder::with(&[]);
    let mut command = command(&folder, mode, options);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    writeln!(child.stdin.as_ref().unwrap(), "(car (catch (progn {WORK} {source})))").unwrap();
    let error = BufReader::new(child.stdout.as_mut().unwrap()).lines().next();
    assert_eq!(error.unwrap().unwrap(), "nil");
    let maps = fs::read_to_string(format!("/proc/{}/maps", child.id())).unwrap();
    assert!(child.wait().unwrap().success() && !maps.contains("wx"), "{maps}");
    let size = |line: &str| {
        let [range, "r-xp", _, _, _] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            return None;
        };
        let (start, end) = range.split_once('-')?;
        Some(usize::from_str_radix(end, 16).ok()? - usize::from_str_radix(start, 16).ok()?)
    };
    maps.lines().filter_map(size).sum::<usize>() >> 10
}

#[test]
fn only_hot_code_gets_pages_and_each_switch_prevents_that() {
    assert!(code_after("", &[], "(fib 27)") > 0);
    assert_eq!(code_after("", &[], "(fib 5)"), 0);
    assert_eq!(code_after("off", &[], "(fib 25)"), 0);
    for option in ["--no-native", "--sandbox", "--memory-limit=256K"] {
        assert_eq!(code_after("always", &[option], "(fib 15)"), 0, "{option}");
    }
    let refusal = flisp(&["--no-native", "--compile", "a.lsp", "-o", "a"]);
    assert_has(&refusal.err, "run it with FLISP_NATIVE=off");
}

#[test]
fn code_is_freed_with_its_function() {
    let make =
        "(dotimes (i 1500) (keep (eval `(lambda (n) (dotimes (j 3) (incf n (* ,i (fib j)))) n))))";
    let code_with =
        |keep| code_after("always", &[], &format!("(setq all nil) {keep} {make} (interp 'gc)"));
    let kept = code_with("(defun keep (f) (f 1) (setq all (cons f all)))");
    let dropped = code_with("(defun keep (f) (f 1))");
    assert!(dropped * 4 < kept, "{dropped} KiB against {kept}");
}

#[test]
fn the_interpreter_runs_silently_where_the_system_refuses() {
    const REFUSE_EXEC_GAIN: libc::c_ulong = 1;
    let refuse = || {
        // SAFETY: it reads no memory, and binds only the child.
        let status =
            unsafe { libc::prctl(libc::PR_SET_MDWE, REFUSE_EXEC_GAIN, 0usize, 0usize, 0usize) };
        if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    };
    let folder = Folder::with(&[]);
    for mode in ["always", "on"] {
        let mut command = command(&folder, mode, &["-e", &format!("(progn {WORK} (work 3000))")]);
        // SAFETY: one system call.
        match unsafe { command.pre_exec(refuse) }.output() {
            Ok(output) => assert_eq!((&*output.stdout, &*output.stderr), (&b"3000\n"[..], &[][..])),
            // Linux before 6.3.
            Err(error) => assert_eq!(error.raw_os_error(), Some(libc::EINVAL)),
        }
    }
}

#[test]
fn parent_and_child_both_compile_after_a_fork() {
    let source = "(require 'process) (defun twice (x) (+ x x)) (twice 1)
        (setq child (process-start (lambda () (twice 0.5) (twice 21))))
        (print (list (twice 140737488355327) (cdr (process-wait child)) (twice 1.25)))";
    let folder = Folder::with(&[("a.lsp", source)]);
    let outcome = run(&mut command(&folder, "always", &["a.lsp"]), "");
    assert_eq!(outcome, success("(281474976710654 (exited 42) 2.5)"));
}

#[test]
fn the_map_for_perf_names_functions_and_goes_to_no_other_file() {
    let folder = Folder::with(&[("a.lsp", &format!("{WORK} (fib 27)")), ("precious", "")]);
    let map_after = |setup: &str| {
        let line =
            format!("map=/tmp/perf-$$.map; rm -f $map; {setup}; echo $map; exec \"$0\" a.lsp");
        let outcome =
            run(folder.command("sh", &["-c", &line, FLISP]).env("FLISP_NATIVE", "perf"), "");
        assert_eq!((outcome.status, &*outcome.err), (0, ""));
        let path = Path::new(outcome.out.trim());
        let map = if path.is_file() { fs::read_to_string(path).unwrap() } else { String::new() };
        fs::remove_file(path).unwrap();
        map
    };
    assert_has(&map_after("true"), " lisp:fib\n");
    for trap in [
        "ln -s \"$PWD/precious\" $map",
        "ln precious $map 2>/dev/null || mkfifo $map",
        "mkfifo $map",
    ] {
        assert_eq!(map_after(trap), "", "{trap}");
    }
}
