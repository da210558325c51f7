//! lips at a terminal, and what of it the case files cannot see: errors, traces and limits.

#[path = "support/command.rs"]
mod command;
#[path = "support/terminal.rs"]
mod terminal;

use command::{FLISP, Folder, piped};
use std::fs;
use std::process::Command;
use std::time::{Duration, Instant};
use terminal::{Terminal, lines};

const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const CTRL_Z: &str = "\x1a";

/// Standard output and standard error.
fn run(arguments: &[&str], input: &str) -> (String, String) {
    let run = piped(arguments, input);
    assert_eq!(run.status, 0, "{run:?}");
    (run.out, run.err)
}

struct Session {
    terminal: Terminal,
    home: Folder,
    /// The number in the prompt that comes next.
    number: usize,
}

impl Session {
    fn start(arguments: &[&str]) -> Session {
        let home = Folder::with(&[]);
        let command = home.command(FLISP, &[&["--dialect", "lips"], arguments].concat());
        let mut session =
            Session { terminal: Terminal::start_sized(command, 100, 120), home, number: 1 };
        session.wait_for_prompt('_');
        session
    }

    fn shell() -> Session {
        Session::start(&["--shell"])
    }

    /// Gives the rows between the last entry and the prompt, which ends in `mark`.
    #[track_caller]
    fn wait_for_prompt(&mut self, mark: char) -> Vec<String> {
        let prompt = format!("{}{mark}", self.number);
        self.terminal.wait_until(&prompt, |screen| {
            lines(screen).iter().rfind(|row| !row.is_empty()) == Some(&prompt)
        });
        let is_last_entry = |row: &String| {
            row.split_once(['_', ':'])
                .is_some_and(|(number, _)| number.parse() == Ok(self.number - 1))
        };
        let rows = self.terminal.lines().into_iter().skip_while(|row| !is_last_entry(row)).skip(1);
        rows.take_while(|row| *row != prompt).collect()
    }

    fn send(&mut self, line: &str) {
        self.terminal.send(format!("{line}\r"));
        self.number += 1;
    }

    #[track_caller]
    fn enter_expecting(&mut self, line: &str, mark: char) -> Vec<String> {
        self.send(line);
        self.wait_for_prompt(mark)
    }

    #[track_caller]
    fn enter(&mut self, line: &str) -> Vec<String> {
        self.enter_expecting(line, '_')
    }

    /// Starts a job that prints `ready`, and waits until it has.
    #[track_caller]
    fn start_job(&mut self, line: &str) {
        let count = |rows: Vec<String>| rows.iter().filter(|row| *row == "ready").count();
        let before = count(self.terminal.lines());
        self.send(line);
        self.terminal.wait_until("ready", |screen| count(lines(screen)) > before);
    }

    #[track_caller]
    fn press(&mut self, key: &str) -> Vec<String> {
        self.terminal.send(key);
        self.wait_for_prompt('_')
    }

    /// The ids of the shell's children, dead ones included.
    fn children(&mut self) -> Vec<String> {
        let shell = self.enter("(process-id)").remove(0);
        let ids = fs::read_dir("/proc")
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap());
        ids.filter(|id| process_status(id).is_some_and(|status| status.parent == shell)).collect()
    }
}

struct ProcessStatus {
    state: String,
    parent: String,
    group: String,
    foreground_group: String,
}

fn process_status(id: &str) -> Option<ProcessStatus> {
    let text = fs::read_to_string(format!("/proc/{id}/stat")).ok()?;
    let fields: Vec<&str> = text.rsplit_once(") ")?.1.split(' ').collect();
    let [state, parent, group, foreground_group] =
        [0, 1, 2, 5].map(|index| fields[index].to_owned());
    Some(ProcessStatus { state, parent, group, foreground_group })
}

#[track_caller]
fn wait_for_process(id: &str, holds: impl Fn(ProcessStatus) -> bool) {
    let deadline = Instant::now() + Duration::from_secs(30);
    while !process_status(id).is_some_and(&holds) {
        assert!(Instant::now() < deadline, "process {id} never got there");
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[track_caller]
fn assert_mentions(rows: &[String], text: &str) {
    assert!(rows.iter().any(|row| row.contains(text)), "no {text:?} in {rows:?}");
}

#[test]
fn a_pipe_of_three_stages() {
    let mut shell = Session::shell();
    assert_eq!(shell.enter(r#"printf "b\\na\\nb\\n" | sort | uniq"#), ["a", "b"]);
    assert!(shell.children().is_empty());
}

#[test]
fn redirection_and_append() {
    let mut shell = Session::shell();
    assert!(shell.enter("echo one > notes").is_empty());
    assert!(shell.enter("print 'two >> notes").is_empty());
    assert_eq!(fs::read_to_string(shell.home.path("notes")).unwrap(), "one\ntwo\n");
    assert_eq!(shell.enter("tr a-z A-Z < notes"), ["ONE", "TWO"]);
}

#[test]
fn an_alias() {
    let mut shell = Session::shell();
    shell.enter("alias greet echo hello");
    assert_eq!(shell.enter("greet world"), ["hello world"]);
}

#[test]
fn a_job_is_stopped_and_goes_on_in_the_background_and_the_foreground() {
    let mut shell = Session::shell();
    shell.start_job(r#"sh -c "echo ready; exec sleep 1000" | cat"#);
    assert_mentions(&shell.press(CTRL_Z), "Stopped");
    let children = shell.children();
    let [first, second] = [0, 1].map(|index| process_status(&children[index]).unwrap());
    assert_eq!([first.state, second.state], ["T", "T"]);
    assert_eq!(first.group, second.group);
    assert_ne!(first.group, first.foreground_group);
    assert_mentions(&shell.enter("jobs"), &format!("[1]  {} Stopped", first.group));

    assert_mentions(&shell.enter("bg"), "Running");
    wait_for_process(&children[0], |it| it.state == "S" && it.group != it.foreground_group);
    assert_eq!(shell.enter("echo meanwhile"), ["meanwhile"]);

    shell.send("fg 1");
    wait_for_process(&children[0], |it| it.group == it.foreground_group);
    shell.press(CTRL_C);
    assert!(shell.enter("jobs").is_empty());
    assert!(shell.children().is_empty());
}

#[test]
fn ctrl_c_ends_the_child_and_its_loop_but_not_the_shell() {
    let mut shell = Session::shell();
    shell.enter("setq x 'global");
    shell.start_job(r#"((lambda (x) (while t (sh -c "echo ready; exec sleep 1000"))) 'bound)"#);
    shell.press(CTRL_C);
    assert_eq!(shell.enter("(list x exitstatus)"), ["(global 130)"]);
    assert!(shell.children().is_empty());
    shell.terminal.send(CTRL_D);
    assert!(shell.terminal.wait_for_exit().success());
}

#[test]
fn a_job_that_reads_in_the_background_stops_until_it_has_the_terminal() {
    let mut shell = Session::shell();
    let announcement = shell.enter("head -n 1 > line &").remove(0);
    let id = announcement.strip_prefix("[1] ").unwrap();
    wait_for_process(id, |it| it.state == "T");
    shell.send("fg");
    wait_for_process(id, |it| it.state == "S");
    shell.press("typed\r");
    assert_eq!(shell.enter("cat line"), ["typed"]);
}

#[test]
fn a_finished_job_is_reported_once() {
    let mut shell = Session::shell();
    shell.enter("mkfifo gate");
    let announcement = shell.enter(r#"sh -c "read x; exit 3" < gate &"#).remove(0);
    fs::write(shell.home.path("gate"), "\n").unwrap();
    wait_for_process(announcement.strip_prefix("[1] ").unwrap(), |it| it.state == "Z");
    assert_mentions(&shell.enter("true"), "Exit 3");
    assert!(shell.enter("jobs").is_empty());
    assert_mentions(&shell.enter("fg"), "No such job");
}

#[test]
fn failures_give_a_message_and_the_prompt_and_leave_no_child() {
    let mut shell = Session::shell();
    for (line, message) in [
        ("no-such-program", "'no-such-program', Command not found"),
        ("((lambda (x) (no-such-program x)))", "Command not found"),
        ("cat | no-such-program | cat", "Command not found"),
        ("echo a > no/such/file", "No such file or directory"),
        ("cat | cat < missing", "No such file or directory"),
        ("cat | (iquotient 1 0) | cat", "Divide by zero"),
        ("echo a |", "Missing command"),
        ("echo a >", "Missing file name"),
        ("/dev/null", "Permission denied"),
    ] {
        assert_mentions(&shell.enter(line), message);
    }
    assert!(shell.children().is_empty());
}

#[test]
fn the_terminal_is_restored_unless_the_job_succeeds() {
    let mut shell = Session::shell();
    let before = shell.enter("stty -g");
    shell.enter(r#"sh -c "stty -echo -icanon; exit 1""#);
    assert_eq!(shell.enter("stty -g"), before);
    shell.start_job(r#"sh -c "stty -echo; echo ready; exec sleep 1000""#);
    shell.press(CTRL_Z);
    assert_eq!(shell.enter("stty -g"), before);
    shell.enter("stty erase ^H");
    assert_ne!(shell.enter("stty -g"), before);
}

#[test]
fn stop_stops_the_process_that_calls_it() {
    let mut shell = Session::shell();
    let announcement = shell.enter("(back (progn (stop) (print 'resumed)))").remove(0);
    wait_for_process(announcement.strip_prefix("[1] ").unwrap(), |it| it.state == "T");
    assert_mentions(&shell.enter("fg"), "resumed");
}

#[test]
fn the_prompt_follows_its_variables() {
    let mut repl = Session::start(&[]);
    repl.send(r#"(setq promptform '(setq prompt (concat "\\!" "!>")))"#);
    repl.terminal.wait_for_line("!2>");
    repl.enter("(setq promptform '(missing))");
    assert_mentions(&repl.terminal.lines(), "Error in promptform");
    assert_eq!(repl.enter("promptform"), ["nil"]);
}

#[test]
fn a_break_sees_the_bindings_and_goes_on() {
    let mut repl = Session::start(&[]);
    repl.enter("(defineq (area (lambda (r) (times pi (square r)))))");
    assert_mentions(&repl.enter_expecting("(list (area 2))", ':'), "(area broken)");
    assert_eq!(repl.enter_expecting("r", ':'), ["2"]);
    assert_eq!(repl.enter_expecting("(bt)", ':'), ["0: (area 2)"]);
    repl.enter_expecting("(setq pi 3)", ':');
    assert_mentions(&repl.enter_expecting("(go)", ':'), "'square', Undefined function");
    repl.enter_expecting("(defineq (square (lambda (n) (times n n))))", ':');
    assert_eq!(repl.enter("(go)"), ["(12)"]);

    repl.enter_expecting("(area 'a)", ':');
    assert_eq!(repl.enter("(return (plus 2 3))"), ["15"]);
    repl.enter_expecting("((lambda (f) (list (apply* f 1) (f 2))) strlen)", ':');
    repl.enter_expecting("(return 'a)", ':');
    assert_eq!(repl.enter("(return 'b)"), ["(a b)"]);
    repl.enter_expecting("(area 'a)", ':');
    assert!(repl.enter("(reset)").is_empty());
    assert_eq!(repl.enter("(boundp 'r)"), ["nil"]);
}

#[test]
fn an_interrupt_undoes_bindings() {
    let mut repl = Session::start(&[]);
    repl.enter("(setq x 'global)");
    repl.start_job("((lambda (x) (print 'ready) (while t)) 'bound)");
    assert_mentions(&repl.press(CTRL_C), "interrupted");
    assert_eq!(repl.enter("x"), ["global"]);
}

#[test]
fn an_interrupt_ends_a_read_and_a_wait() {
    let mut repl = Session::start(&[]);
    repl.enter("(setq pipe (process-pipe))");
    let child = "(process-start (lambda () (close (cdr pipe)) (read (car pipe))) t)";
    let wait = format!("(process-wait {})", repl.enter(child)[0]);
    for wait in ["(read (car pipe))", "(readc (car pipe))", "(readline (car pipe))", &wait] {
        repl.start_job(&format!("(progn (print 'ready) {wait})"));
        assert_mentions(&repl.press(CTRL_C), "interrupted");
    }
}

#[test]
fn spent_limits_undo_bindings() {
    for (limit, body, message) in [
        ("--step-limit=100000", "(while t)", "steps"),
        ("--memory-limit=8M", "(f x)", "stack overflow"),
        ("--memory-limit=8M", "(while t (setq x (cons x x)))", "out of memory"),
    ] {
        let program = format!("(setq x 'global) (defineq (f (lambda (x) {body}))) (f 1) x");
        let (output, errors) = run(&["--dialect", "lips", limit], &program);
        assert_eq!(output, "global\n(f)\nglobal\n");
        assert!(errors.contains(message), "{errors}");
    }
}

#[test]
fn a_child_that_spends_its_steps_does_not_become_a_second_shell() {
    let arguments = ["--dialect", "lips", "--shell", "--step-limit=1000000"];
    let (output, errors) = run(&arguments, "(while t) | cat\necho once\n");
    assert_eq!(output, "once\n");
    assert!(errors.contains("steps"), "{errors}");
}

#[test]
fn the_sandbox_refuses_every_process_function() {
    let calls = [
        "echo a",
        "(print 1) | (print 2)",
        "(print 1) > f",
        "(print 1) >> f",
        "(print 1) < f",
        "(print 1) &",
        "cd /",
        "setenv A b",
        "getenv HOME",
        "exec echo",
        "rehash",
        "jobs",
        "fg",
        "bg",
        "stop",
        "open \"f\" 'write",
        "load \"f\"",
        "process-start list",
        "process-exec '(\"true\")",
        "process-wait",
        "process-signal (process-id) 0",
        "process-pipe",
        "process-foreground",
        "process-terminal-modes",
    ];
    let input = calls.join("\n") + "\n(list path home)\n";
    let (output, errors) = run(&["--dialect", "lips", "--shell", "--sandbox"], &input);
    assert_eq!(output, "(nil nil)\n");
    let refusals = errors.lines().filter(|line| line.ends_with("not allowed in a sandbox"));
    assert_eq!(refusals.count(), calls.len(), "{errors}");
}

#[test]
fn evaltrace_and_backtrace_show_the_calls() {
    let program = "(defineq (f (lambda (n) (g (add1 n)))) (g (nlambda (x) (backtrace) x)))
        (evaltrace 1) (f 1) (evaltrace 0)";
    let (_, errors) = run(&["--dialect", "lips"], program);
    let expected = "(f 1)\n  > (f 1)\n    > (g (add1 n))\n0: (g (add1 n))\n1: (f 1)\n    < g = (add1 n)\n  < f = (add1 n)\n(evaltrace 0)\n";
    assert_eq!(errors, expected);
}

#[test]
fn errors_name_their_cause() {
    for (program, message) in [
        ("(f)", "'f', Undefined function"),
        ("(1)", "'1', Illegal function"),
        ("(setq nil 1)", "Attempt to clobber constant"),
        ("(lambda (1))", "'1', Not a symbol"),
        ("(divide 1.0 0.0)", "Divide by zero"),
        ("(fplus 1.0 1)", "(fplus args) - arg 2 expected type-double"),
        ("(append '(a) 'b)", "expected a list"),
        ("(open 'missing)", "No such file or directory"),
        ("(open 'f 'sideways)", "'sideways', The mode is not"),
        ("(load 'missing)", "'missing', Can't load file"),
        ("(progn (close (setq f (open 'f 'write))) (print 1 f))", "File is closed"),
        ("(error \"mine\" 7)", "'7', mine"),
        ("99999999999999999999", "number out of range"),
        ("(a", "unexpected end of stream in list"),
    ] {
        let (output, errors) = run(&["--dialect", "lips"], program);
        assert!(output.is_empty() && errors.contains(message), "{program}: {output}{errors}");
    }
}

#[test]
fn even_a_tiny_step_limit_lets_the_loop_reach_the_end_of_its_input() {
    let (output, errors) = run(&["--dialect", "lips", "--step-limit=100"], "(while t) 7");
    assert_eq!((output.as_str(), errors.lines().count()), ("7\n", 1));
}

#[test]
fn a_compiled_program_carries_what_it_loads() {
    let home = Folder::with(&[]);
    let main = "(load 'first) (putprop 'late 'autoload \"second\") (late) (exit 3)";
    let second = "(defineq (late (lambda () (print 'late))))";
    let files = [("main", main), ("first.lisp", "(print 'first)"), ("second", second)];
    files.iter().for_each(|(name, text)| home.write(name, text));
    let arguments = ["--dialect", "lips", "--compile", "main", "-o", "program"];
    assert!(home.command(FLISP, &arguments).status().unwrap().success());
    let output = Command::new(home.path("program")).current_dir("/").output().unwrap();
    assert_eq!((&output.stdout[..], output.status.code()), (&b"first\nlate\n"[..], Some(3)));
}
