//! The screen functions of l1 and fLisp, on a terminal.

use crate::command::{FLISP, Folder};
use crate::terminal::Terminal;
use std::io::{BufRead, BufReader};

/// Runs `program` from a shell that then shows its status and reads a line. That needs the
/// terminal to be back in its usual mode.
fn start(folder: &Folder, file: &str, program: &str) -> Terminal {
    folder.write(file, program);
    let script = r#""$0" "$1"; echo "status $?"; read line; echo "got $line""#;
    Terminal::start(folder.command("sh", &["-c", script, FLISP, file]))
}

#[track_caller]
fn assert_restored(terminal: &mut Terminal, status: &str) {
    terminal.wait_for(status);
    assert!(!terminal.screen().alternate_screen() && !terminal.screen().hide_cursor());
    terminal.send("typed\r");
    terminal.wait_for_line("typed");
    terminal.wait_for_line("got typed");
}

#[test]
fn l1_writes_text_and_names_keys() {
    let folder = Folder::with(&[]);
    let program = "(println (with-screen
                     (screen-write 0 0 '(gone))
                     (screen-clear)
                     (screen-write 76 1 '(cut short))
                     (screen-write -2 2 '(水 left))
                     (screen-write 0 99 '(nowhere))
                     (screen-write 3 3 (list 'a UPLINE 'b))
                     (cons (screen-size) (repeatedly 11 screen-get-key))))";
    let mut terminal = start(&folder, "a.l1", program);
    terminal.wait_for_line("   a  [F b");
    assert_eq!(terminal.lines()[..3], ["", &format!("{:>79}", "cut"), " left"]);
    terminal.send("é\x03\x04\x0c\x7f\r\x1b[A\x1b[D\x1b[3~\x1b[F\x1b");
    terminal.wait_for_line("((80 24) é INTR EOF CLEAR BSP ENTER UPARROW LEFTARROW DEL END ESC)");
    assert_restored(&mut terminal, "status 0");
}

#[test]
fn flisp_requires_the_screen() {
    let folder = Folder::with(&[]);
    let program = r#"(require 'screen)
        (print (with-screen (screen-write 1 1 "ready") (list (screen-get-key) (screen-get-key))))
        (princ "\n")"#;
    let mut terminal = start(&folder, "a.lsp", program);
    terminal.wait_for_line(" ready");
    terminal.send("x\r");
    terminal.wait_for(r#"("x" ENTER)"#);
    assert_restored(&mut terminal, "status 0");
}

#[test]
fn every_ending_gives_the_terminal_back() {
    let folder = Folder::with(&[]);
    for (program, shown, status) in [
        ("(screen-start) (car 1)", "('1' is not a list)", "status 1"),
        ("(println (swallow (with-screen (car 1))) 'kept)", "t kept", "status 0"),
        ("(println 'first) (with-screen (exit))", "first", "status 0"),
        ("(println 'first) (screen-start)", "first", "status 0"),
    ] {
        let mut terminal = start(&folder, "a.l1", program);
        assert_restored(&mut terminal, status);
        terminal.wait_for(shown);
    }
}

#[test]
fn ctrl_c_stops_a_program_that_reads_no_keys() {
    let folder = Folder::with(&[]);
    let mut terminal = start(&folder, "a.l1", "(with-screen (screen-write 0 0 '(busy)) (loop))");
    terminal.wait_for_line("busy");
    terminal.send("\x03");
    terminal.wait_for_line("((interrupted))");
    assert_restored(&mut terminal, "status 1");
}

#[test]
fn a_program_that_survives_a_hang_up_gets_an_error() {
    let program = r#"(require 'screen)
        (write-file "end" (string (car (catch (with-screen (screen-write 0 0 "@") (screen-get-key))))))"#;
    let folder = Folder::with(&[("main.lsp", program)]);
    let shell = folder.command("sh", &["-c", r#"trap '' HUP; exec "$0" main.lsp"#, FLISP]);
    let (terminal, other_side) = pty_process::blocking::open().unwrap();
    terminal.resize(pty_process::Size::new(24, 80)).unwrap();
    let mut child = pty_process::blocking::Command::from(shell).spawn(other_side).unwrap();
    BufReader::new(terminal).skip_until(b'@').unwrap();
    let end = (0..3000).find_map(|_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        std::fs::read_to_string(folder.path("end")).ok()
    });
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(end.as_deref(), Some("io-error"));
}
