//! The REPL, in a pseudo-terminal.

use crate::command::{FLISP, Folder};
use crate::terminal::{Terminal, lines};
use std::process::Command;
use vt100::{Color, Screen};

const LEFT: &str = "\x1b[D";
const UP: &str = "\x1b[A";
const ALT_ENTER: &str = "\x1b\r";
const CTRL_A: &str = "\x01";
const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const CTRL_R: &str = "\x12";

struct Repl(Terminal);

impl Repl {
    fn start(command: Command) -> Repl {
        let mut repl = Repl(Terminal::start_sized(command, 60, 100));
        repl.wait_for_prompt_after("");
        repl
    }

    fn in_folder(folder: &Folder) -> Repl {
        Repl::start(folder.command(FLISP, &[]))
    }

    fn with_variable(folder: &Folder, name: &str, value: &str) -> Repl {
        let mut command = folder.command(FLISP, &[]);
        command.env(name, value);
        Repl::start(command)
    }

    /// Types `keys`, and waits for a fresh prompt under a line that ends with `answer`.
    #[track_caller]
    fn expect(&mut self, keys: &str, answer: &str) {
        self.0.send(keys);
        self.wait_for_prompt_after(answer);
    }

    #[track_caller]
    fn wait_for_prompt_after(&mut self, answer: &str) {
        self.0.wait_until(answer, |screen| {
            let (lines, row) = (lines(screen), usize::from(screen.cursor_position().0));
            lines[row] == ">" && lines[row.saturating_sub(1)].ends_with(answer) | answer.is_empty()
        });
    }

    fn quit(mut self) {
        self.0.send(CTRL_D);
        assert!(self.0.wait_for_exit().success());
    }
}

fn coloured_text(screen: &Screen) -> String {
    let cells = (0..60).flat_map(|row| (0..100).filter_map(move |column| screen.cell(row, column)));
    cells.filter(|cell| cell.fgcolor() != Color::Default).map(|cell| cell.contents()).collect()
}

#[test]
fn a_line_can_be_edited() {
    let folder = Folder::with(&[]);
    let mut repl = Repl::in_folder(&folder);
    repl.expect(&format!("+ 1 9\x7f3){LEFT}{LEFT}2{CTRL_A}(\r"), "24");
    repl.expect("(* _ 2)\r", "48");
    repl.expect(&format!("(+ 1 2){LEFT}{ALT_ENTER}30\r"), "33");
    repl.expect("(setq _ 'mine) 5 (list _)\r", "(mine)");
    repl.quit();
}

#[test]
fn values_are_exact_and_wide_ones_take_several_lines() {
    let folder = Folder::with(&[]);
    let mut repl = Repl::in_folder(&folder);
    repl.expect("(hash-table 'at 48.208176)\r", "#h(at 48.208176)");
    repl.expect("(list (range 100 120) (range 0 3))\r", " (0 1 2))");
    repl.0.wait_for_line(" (0 1 2))");
    repl.quit();
}

#[test]
fn tab_completes_bound_names_and_paths() {
    let folder = Folder::with(&[("my-file.lsp", "(+ 40 2)")]);
    let mut repl = Repl::in_folder(&folder);
    repl.expect("(setq walrus-one 11 walrus-two 22)\r", "22");
    repl.expect("(string-len\t \"seven..\")\r", "7");
    repl.0.send("wal\t\t\t");
    repl.0.wait_for("walrus-one  walrus-two");
    repl.expect("o\t\r", "11");
    repl.expect("(load \"my-f\t\")\r", "42");
}

#[test]
fn a_form_takes_several_lines_and_comes_back_whole_in_the_next_run() {
    let folder = Folder::with(&[]);
    let mut repl = Repl::in_folder(&folder);
    repl.expect("(list 1\r\"a)\r b\")\r", r#"(1 "a)\n b")"#);
    repl.0.wait_for_line("        \"a)");
    repl.expect("(* 111 3)\r", "333");
    repl.quit();

    let mut repl = Repl::in_folder(&folder);
    repl.expect(&format!("{UP}{UP}\r"), r#"(1 "a)\n b")"#);
    repl.expect(&format!("{CTRL_R}111\r"), "333");
    assert!(folder.path(".local/state/flisp/flisp.history").is_file());
}

#[test]
fn a_history_that_cannot_be_kept_is_said_once() {
    let folder = Folder::with(&[("file", "")]);
    let mut repl = Repl::with_variable(&folder, "FLISP_HISTORY", "file/history");
    repl.expect("(+ 1 1)\r", "2");
    repl.expect("(+ 1 2)\r", "3");
    assert_eq!(repl.0.screen().contents().matches("no history is kept").count(), 1);
}

#[test]
fn ctrl_c_drops_a_line_and_stops_an_evaluation() {
    let folder = Folder::with(&[]);
    let mut repl = Repl::in_folder(&folder);
    repl.expect("(setq kept 99)\r", "99");
    repl.expect(&format!("(half typed{CTRL_C}"), "(half typed");
    for (number, wait) in
        ["(let loop () (catch (let spin () (spin))) (loop))", "(sleep 600)"].iter().enumerate()
    {
        repl.0.send(format!("(progn (princ (* 1111 {})) {wait})\r", number + 2));
        repl.0.wait_for(&(1111 * (number + 2)).to_string());
        repl.expect(CTRL_C, "^ interrupted");
        repl.expect(&format!("(+ kept {number})\r"), &(99 + number).to_string());
    }
    assert_eq!(repl.0.screen().contents().matches("error: interrupted").count(), 2);
    repl.quit();
}

#[test]
fn ctrl_c_ends_a_read_of_l1() {
    let folder = Folder::with(&[]);
    let mut repl = Repl::start(folder.command(FLISP, &["--dialect", "l1"]));
    repl.0.send("(progn (println (* 1111 2)) (readlist))\r");
    repl.0.wait_for("2222");
    repl.expect(CTRL_C, "((interrupted))");
    repl.quit();
}

#[test]
fn the_matching_parenthesis_is_marked() {
    let folder = Folder::with(&[]);
    let mut repl = Repl::in_folder(&folder);
    repl.0.send("(a (b \"(\")");
    repl.0.wait_until("a mark", |screen| coloured_text(screen) == "(");
    let row = repl.0.screen().cursor_position().0;
    assert_ne!(repl.0.screen().cell(row, 5).unwrap().fgcolor(), Color::Default);
    repl.0.send(" ");
    repl.0.wait_until("no mark", |screen| coloured_text(screen).is_empty());
}

#[test]
fn errors_are_coloured_unless_the_user_objects() {
    let folder = Folder::with(&[]);
    for (no_color, coloured) in [("", "error:^^^^ invalid-value"), ("1", "")] {
        let mut repl = Repl::with_variable(&folder, "NO_COLOR", no_color);
        repl.expect("(list qzxw)\r", "invalid-value");
        assert_eq!(coloured_text(repl.0.screen()), coloured);
    }
}

#[test]
fn a_dumb_terminal_gets_a_prompt_and_no_editing() {
    let folder = Folder::with(&[]);
    let mut repl = Repl::with_variable(&folder, "TERM", "dumb");
    repl.expect("(+ 1\r2)\r", "3");
    repl.expect("(list 'mapca\t qzxw)\r", "invalid-value");
    assert_eq!(coloured_text(repl.0.screen()), "");
    repl.expect(&format!("(read)\r{CTRL_D}"), "end-of-file");
    repl.expect("(+ 2 2)\r", "4");
    assert!(!repl.0.screen().bracketed_paste() && !repl.0.screen().contents().contains("mapcar"));
    repl.quit();
}

#[test]
fn the_failing_calls_can_be_inspected() {
    let folder = Folder::with(&[]);
    let mut repl = Repl::in_folder(&folder);
    repl.expect("(defun inner (x) (let ((y (* x 2))) (car y))) 1\r", "1");
    repl.expect("(defun outer (n) (list (inner (+ n 1)))) 2\r", "2");
    repl.expect("(outer 20)\r", "look into these calls");
    repl.0.wait_for("1 | (defun inner (x)");
    repl.expect("(interp 'gc) (locals)\r", "((y . 42) (x . 21))");
    repl.expect("(in-frame 1 qzxw)\r", "invalid-value");
    repl.expect("(in-frame 1 (* n n))\r", "400");
}

#[test]
fn the_init_file_and_the_files_before_i_are_loaded() {
    let folder =
        Folder::with(&[(".config/flisp/init.lsp", "(setq a 20)"), ("b.lsp", "(setq b 3) (car b)")]);
    let mut repl = Repl::start(folder.command(FLISP, &["-i", "b.lsp"]));
    repl.expect("(+ a b)\r", "23");
    repl.0.send("(exit 4)\r");
    assert_eq!(repl.0.wait_for_exit().code(), Some(4));
}
