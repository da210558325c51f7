//! The example editor, a real C host, driven through a pseudo-terminal.

#[path = "support/terminal.rs"]
mod terminal;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

use tempfile::TempDir;
use terminal::Terminal;

const SAVE: &str = "\x18\x13";
const QUIT: &str = "\x18\x03";
const EVAL: &str = "\x1b;";
const MARK: &str = "\0";

/// `make test` names the editor that it built. A bare `cargo test` has one made.
static EDITOR: LazyLock<PathBuf> = LazyLock::new(|| {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    if let Some(path) = env::var_os("FLISP_TEST_EDITOR") {
        return root.join(path);
    }
    let target = "build/dev/examples/editor";
    let mut make = Command::new("make");
    make.current_dir(root).args(["PROFILE=dev", target]);
    let output = make.output().expect("run make");
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{errors}");
    root.join(target)
});

/// The editor, started on `text.txt` in a folder of its own.
struct Editor {
    terminal: Terminal,
    folder: TempDir,
}

impl Editor {
    fn open(text: impl AsRef<[u8]>) -> Self {
        Self::with_lisp(text, "")
    }

    fn with_lisp(text: impl AsRef<[u8]>, lisp: &str) -> Self {
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join("text.txt"), text).unwrap();
        fs::write(folder.path().join("init.lsp"), lisp).unwrap();
        let mut command = Command::new(&*EDITOR);
        command.current_dir(&folder).args(["text.txt", "init.lsp"]);
        let mut terminal = Terminal::start(command);
        terminal.wait_for("c-x c-s saves");
        Self { terminal, folder }
    }

    #[track_caller]
    fn press(&mut self, keys: &str, expected: &str) {
        self.terminal.send(keys);
        self.terminal.wait_for(expected);
    }

    #[track_caller]
    fn evaluate(&mut self, code: &str, message: &str) {
        self.terminal.send(format!("{EVAL}{code}\r"));
        self.terminal.wait_for_line(message);
    }

    /// Presses `keys`, quits, and returns what the file then holds.
    #[track_caller]
    fn quit_after(mut self, keys: &str) -> Vec<u8> {
        self.terminal.send(keys);
        assert!(self.terminal.wait_for_exit().success());
        fs::read(self.folder.path().join("text.txt")).unwrap()
    }

    #[track_caller]
    fn save_after(self, keys: &str) -> String {
        String::from_utf8(self.quit_after(&format!("{keys}{SAVE}{QUIT}"))).unwrap()
    }
}

#[test]
fn edits_characters_of_every_width() {
    let mut editor = Editor::open("aé€😀z\n");
    editor.terminal.wait_for_line("aé€😀z");
    editor.press("\x06\x06\x04ß\x06\x7f漢", "aéß漢z");
    editor.terminal.wait_until("the cursor", |screen| screen.cursor_position() == (0, 5));
    assert_eq!(editor.save_after(""), "aéß漢z\n");
}

#[test]
fn keeps_bytes_that_are_not_text() {
    let mut editor = Editor::open(b"a\0\xff\x1b[2Jb\r\n");
    editor.terminal.wait_for_line("a???[2Jb?");
    let saved = editor.quit_after(&format!("\x0b\x19\x19{SAVE}{QUIT}"));
    assert_eq!(saved, b"a\0\xff\x1b[2Jb\ra\0\xff\x1b[2Jb\r\n");
}

#[test]
fn moves_by_lines_and_words() {
    let editor = Editor::open("één two three\nx\nfour five\n");
    let keys = "\x1bf1\x1b[B2\x0e3\x05\x1bb4\x10\x105\x1bg3\r6\x1b>7\x1b<8";
    assert_eq!(editor.save_after(keys), "8éé5n 1two three\nx2\n6fo3ur 4five\n7");
}

#[test]
fn backslashes_survive_the_clipboard_and_lisp() {
    let line = r#"printf("a\n\\b\t\"");"#;
    let mut editor = Editor::open(format!("{line}\nend"));
    editor.terminal.send("\x0b\x04\x1b>\x19");
    editor.evaluate("(set-clipboard (concat (get-clipboard) 1))", "t");
    assert_eq!(editor.save_after("\x19"), format!("end{line}{line}1"));
}

#[test]
fn kills_and_copies_the_region() {
    let mut editor = Editor::open("one two three");
    editor.press("\x17", "error: the mark is not set");
    let keys = format!("{MARK}\x1bf\x17\x05\x19{MARK}\x01\x1bw\x19");
    assert_eq!(editor.save_after(&keys), "two threeone two threeone ");
}

#[test]
fn searches_and_replaces() {
    let mut editor = Editor::open("café, café, café");
    editor.press("\x13tea\r", "Not found: tea");
    editor.press("\x13café\r\x13\r!\x12, \r?", "café?, café!, café");
    editor.press("\x1b<\x1brcafé\rthé café\r", "Replaced 3");
    assert_eq!(editor.save_after(""), "thé café?, thé café!, thé café");
}

#[test]
fn evaluates_the_region() {
    let code = "(defun twice (x) (list x x)) (twice \"a\")";
    let editor = Editor::open(code);
    let saved = editor.save_after(&format!("{MARK}\x05\x1b]"));
    assert_eq!(saved, format!("{code}\n(\"a\" \"a\")\n"));
}

#[test]
fn errors_leave_text_and_definitions_alone() {
    let mut editor = Editor::open("");
    editor.terminal.send("precious");
    editor.evaluate("(defun deep (n) (+ 1 (deep n))) 'defined", "defined");
    editor.press(&format!("{EVAL}(deep 0)\r"), "error: ");
    editor.evaluate("(car (catch (deep 0)))", "stack-overflow");
    editor.evaluate("(set-point 99)", "error: '99', outside the buffer");
    editor.evaluate("(car (catch (insert-string 1)))", "wrong-type-argument");
    editor.press(&format!("{EVAL}(+ 1\r"), "error: ");
    assert_eq!(editor.save_after("!"), "precious!");
}

#[test]
fn an_endless_loop_can_be_interrupted() {
    let lisp = r#"(defun spin () (message "busy") (update-display) (let again () (again)))"#;
    let mut editor = Editor::with_lisp("", lisp);
    editor.press(&format!("kept{EVAL}(spin)\r"), "busy");
    editor.press("\x07", "interrupted");
    assert_eq!(editor.save_after("!"), "kept!");
}

#[test]
fn a_key_runs_the_latest_definition_even_from_another_command() {
    let lisp = r#"(defun stamp () (insert-string "a")) (set-key "c-x s" "stamp")"#;
    let mut editor = Editor::with_lisp("", lisp);
    editor.press("\x18?\x18s", "c-x s runs stamp");
    editor.press("\x153\r\x18s", "aaa");
    editor.evaluate(r#"(defun stamp () (insert-string "b") (throw 'x "inner")) 1"#, "1");
    editor.press("\x153\r\x18s", "error: inner");
    assert_eq!(editor.save_after(""), "aaab");
}

#[test]
fn scrolls_to_follow_point() {
    let mut text: String = (1..=100).map(|n| format!("row {n}\n")).collect();
    text += &format!("{}far right", "-".repeat(200));
    let mut editor = Editor::open(text);
    editor.press("\x16\x16", "-- line 41");
    assert_eq!(editor.terminal.lines()[21], "row 41");
    editor.press("\x1b>", "far right");
    editor.terminal.resize(10, 40);
    editor.press("\x1b<", "-- line 1 ");
    assert_eq!(editor.terminal.lines()[7], "row 8");
}

#[test]
fn a_failed_save_says_why_and_quitting_asks_first() {
    let mut editor = Editor::open("old");
    let file = editor.folder.path().join("text.txt");
    fs::remove_file(&file).unwrap();
    fs::create_dir(&file).unwrap();
    editor.press(&format!("new {SAVE}"), "Is a directory");
    fs::remove_dir(&file).unwrap();
    editor.press(QUIT, "Discard changes?");
    editor.press(&format!("no\r{SAVE}"), "Saved");
    assert_eq!(editor.quit_after(&format!("lost{QUIT}yes\r")), b"new old");
}

#[test]
fn refuses_what_it_cannot_edit() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("bad.lsp"), "(throw 'x \"broken\")").unwrap();
    for (arguments, complaint) in [
        (&["."][..], "editor: .: Is a directory\n"),
        (&["new", "bad.lsp"], "editor: bad.lsp: error: broken\n"),
        (&["new"], "editor: standard input and output: not a terminal\n"),
    ] {
        let mut command = Command::new(&*EDITOR);
        let output = command.current_dir(&folder).args(arguments).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), complaint);
        assert_eq!(output.status.code(), Some(1));
    }
}
