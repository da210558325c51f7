//! `--profile`. The programs spend nearly all their time in one place, so no test depends on speed.

use crate::command::{FLISP, Folder, Run, assert_has, flisp};
use std::fs;
use std::io::Read;
use std::process::{Command, Stdio};

/// `(repeat form)` and `(burn)` last for many ticks of the processor's clock.
const PRELUDE: &str = "\
(setq text (string-repeat \"aé\" 20000))
(defmacro repeat (form) `(let ((end (+ (monotonic-time) 0.4))) (while (< (monotonic-time) end) ,form)))
(defun burn ()
  (repeat (upcase text)))
";

fn profiled(program: &str, output: &str) -> (Run, String) {
    let folder = Folder::with(&[("p.lsp", &format!("{PRELUDE}{program}"))]);
    let run = folder.flisp(&["--profile-output", output, "p.lsp"]);
    (run, fs::read_to_string(folder.path(output)).unwrap())
}

/// The names on the stack that has taken most time.
fn hottest(folded: &str) -> Vec<&str> {
    let stacks = folded.lines().map(|line| line.rsplit_once(' ').unwrap());
    let (stack, _) = stacks.max_by_key(|(_, time)| time.parse::<u64>().unwrap()).unwrap();
    stack.split(';').map(|label| label.split(" (p.lsp:").next().unwrap()).collect()
}

/// The own and the total share of a function.
fn shares(report: &str, name: &str) -> [f64; 2] {
    let mut rows = report.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    let row = rows.find(|row| row.get(6) == Some(&name)).expect(report);
    [row[2], row[5]].map(|share| share.trim_end_matches('%').parse().unwrap())
}

#[test]
fn a_builtins_time_goes_to_its_caller_though_other_code_takes_more_steps() {
    let program = "(defun slow () (upcase text)) (defun quick () (dotimes (i 100)))
        (defun main () (repeat (progn (slow) (quick)))) (main) (princ 'done)";
    let (run, folded) = profiled(program, "out");
    assert_eq!((run.status, &*run.out), (0, "done"));
    assert_eq!(hottest(&folded), ["main", "slow"]);
    assert!(shares(&run.err, "slow")[0] > 50.0 && shares(&run.err, "main")[0] < 50.0);
    assert_has(&run.err, "p.lsp:5:16\n");
}

#[test]
#[cfg(native)]
fn a_function_that_native_code_has_inlined_keeps_its_time() {
    let program = format!(
        "(defun roots (x) {}x{}) (defun main () (repeat (dotimes (i 9999) (roots 2.0)))) (main)",
        "(sqrt ".repeat(20),
        ")".repeat(20)
    );
    assert_eq!(hottest(&profiled(&program, "out").1), ["main", "roots"]);
}

#[test]
fn a_coroutine_runs_on_top_of_its_resumer_and_a_tail_call_replaces_its_caller() {
    let program = "(defun leaves () (burn)) (defun task () (leaves) nil)
        (defun main () (resume (coroutine task)) nil) (main)";
    assert_eq!(hottest(&profiled(program, "out").1), ["main", "task", "burn"]);
}

#[test]
fn a_lambda_and_a_loop_are_named_after_the_definition_around_them() {
    let program = "(defun walk () (let down ((n 3)) (list (if (= n 0) (burn) (down (- n 1))))))
(defun main ()
  (mapcar (lambda (x) (list (walk))) '(1)) nil)
(main)";
    let folded = profiled(program, "out").1;
    assert_eq!(hottest(&folded), ["main", "mapcar", "lambda in main", "down in walk", "burn"]);
}

#[test]
fn the_collector_has_a_row_and_waiting_has_none() {
    let program = "(defun nap () (sleep 0.3) nil) (nap)
        (defun keep () (let ((all nil)) (dotimes (i 1000000) (push i all)))) (repeat (keep))";
    let (run, folded) = profiled(program, "out");
    assert_has(&folded, ";(collector) ");
    assert!(!run.err.contains(" nap ") || shares(&run.err, "nap")[1] < 25.0, "{}", run.err);
}

#[test]
fn a_deep_recursion_counts_once_and_keeps_its_outermost_caller() {
    let program = "(defun a (n) (if (= n 0) (list (burn)) (list (b n))))
        (defun b (n) (list (a (- n 1)))) (defun main () (a 1500) nil) (main)";
    let (run, folded) = profiled(program, "out");
    assert_eq!(hottest(&folded), ["main", "a", "b", "a", "burn"]);
    assert!((50.0..=100.0).contains(&shares(&run.err, "a")[1]));
}

#[test]
fn the_report_follows_an_error_and_an_exit() {
    for (ending, status) in [("(car 1)", 1), ("(exit 3)", 3)] {
        let (run, folded) = profiled(&format!("(burn) {ending}"), "out");
        assert_eq!((run.status, hottest(&folded)), (status, vec!["burn"]));
        assert_has(&run.err, "of processor time");
    }
}

#[test]
fn the_report_follows_ctrl_c() {
    let program = format!("{PRELUDE} (burn) (princ 1) (fflush t) (while t)");
    let folder = Folder::with(&[("p.lsp", &program)]);
    let mut command = folder.command(FLISP, &["--profile", "p.lsp"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!(ended.status.code(), Some(1));
    assert_has(&String::from_utf8_lossy(&ended.stderr), " burn ");
}

#[test]
fn names_stay_text() {
    let program = r#"(setq name (intern (concat "a;<b>&é" (bytes->string '(10 27 255)))))
        (eval `(defun ,name () (burn) nil)) (eval (list name))"#;
    let (run, folded) = profiled(program, "out");
    assert_eq!(hottest(&folded), [r"a\x3b<b>&é\x0a\x1b\xff", "burn"]);
    assert!(!run.err.contains('\x1b'));
    let picture = profiled(program, "out.svg").1;
    assert!(picture.starts_with("<?xml") && picture.ends_with("</svg>\n"));
    assert_has(&picture, r"<title>a\x3b&lt;b&gt;&amp;é\x0a\x1b\xff");
}

#[test]
fn a_step_limit_ends_the_program_at_the_same_step() {
    let folder = Folder::with(&[("p.lsp", "(dotimes (i 999999) (princ i) (dotimes (j 5000)))")]);
    let limited = ["--no-native", "--step-limit", "9000000", "p.lsp"];
    let profiled = folder.flisp(&[&["--profile"], &limited[..]].concat());
    assert_eq!((profiled.status, profiled.out), (1, folder.flisp(&limited).out));
}

#[test]
fn an_output_that_cannot_be_had_is_refused_before_the_program_runs() {
    let folder = Folder::with(&[("p", "(princ 'ran)"), ("module.lsp", "")]);
    for (output, reason) in [
        ("no/out", "cannot write no/out"),
        ("./p", "would replace"),
        ("module.lsp", "would replace"),
    ] {
        let run = folder.flisp(&["--profile-output", output, "p"]);
        assert_eq!((run.status, &*run.out), (1, ""));
        assert_has(&run.err, reason);
    }
    assert_eq!(folder.flisp(&["p"]).out, "ran");
    assert_eq!(flisp(&["--profile"]).status, 2);
}

#[test]
#[cfg(target_os = "linux")]
fn stacks_on_standard_output_follow_what_the_program_has_written() {
    let folder = Folder::with(&[("p.lsp", &format!("{PRELUDE} (println 'ran) (burn)"))]);
    let mut command = folder.command(FLISP, &["--profile-output", "/dev/stdout", "p.lsp"]);
    command.stdout(fs::File::create(folder.path("log")).unwrap()).stderr(Stdio::null());
    assert!(command.status().unwrap().success());
    let log = fs::read_to_string(folder.path("log")).unwrap();
    assert_has(log.strip_prefix("ran\n").expect("the output is kept"), "burn (p.lsp:");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let folder = Folder::with(&[("p.lsp", &format!("{PRELUDE} (burn)"))]);
    let run = folder.flisp(&["--profile-output", "/dev/full", "p.lsp"]);
    assert_eq!(run.status, 1);
    assert_has(&run.err, "cannot write /dev/full: No space left on device");
}
