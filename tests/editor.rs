//! The example editor, a real C host, driven through a pseudo-terminal.

#[path = "support/terminal.rs"]
mod terminal;

use std::os::unix::fs::{PermissionsExt, symlink};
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
const UNDO: &str = "\x1f";
const FIND_FILE: &str = "\x18\x06";
const SPLIT: &str = "\x182";
const OTHER_WINDOW: &str = "\x18o";

/// The editor extension of fLisp 0.3.
const EXTENSION: &str = "insert-string insert-file-contents-literally erase-buffer delete backspace
    get-char copy-region kill-region yank set-mark get-mark get-point get-point-max set-clipboard
    get-clipboard set-point goto-line search-forward search-backward beginning-of-buffer
    end-of-buffer beginning-of-line end-of-line forward-word backward-word forward-char
    backward-char forward-page backward-page next-line previous-line list-buffers get-buffer-count
    select-buffer rename-buffer kill-buffer get-buffer-name add-mode-global find-file save-buffer
    delete-other-windows split-window other-window update-display refresh message
    clear-message-line prompt show-prompt prompt-filename set-key get-key-name get-key-funcname
    execute-key describe-bindings describe-functions getch exit eval-block log-message log-debug
    get-version-string";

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
        // No file may grow past 64 blocks, which stands in for a full disk.
        let mut command = Command::new("sh");
        command.args(["-c", r#"ulimit -f 64; exec "$0" text.txt init.lsp"#]).arg(&*EDITOR);
        command.current_dir(&folder);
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

    fn write(&self, name: &str, text: &str) {
        let path = self.folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.folder.path().join(name)).unwrap()
    }

    /// Waits until the rows with these numbers read so.
    #[track_caller]
    fn wait_for_rows(&mut self, rows: &[(usize, &str)]) {
        self.terminal.wait_until(&format!("{rows:?}"), |screen| {
            rows.iter().all(|&(row, text)| terminal::lines(screen)[row] == text)
        });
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
    assert_eq!(editor.save_after(keys), "8éé5n 1two three\nx2\n6fo3ur4 five\n7");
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
    let mut editor = Editor::open(code);
    editor.evaluate("(end-of-line) (set-mark) (beginning-of-line) (list (eval-block))", "(t)");
    editor.evaluate("(set-mark) (end-of-line) (length (eval-block))", "2");
    let saved = editor.save_after("(twice\r (+ 1 1)) \x1d");
    assert_eq!(saved, format!("{code}\n(\"a\" \"a\")\n(twice\n (+ 1 1))\n(2 2)\n "));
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
    editor.press("\x16\x16", "-- line 43");
    assert_eq!(editor.terminal.lines()[0], "row 43");
    editor.terminal.send("\x0e\x1bv");
    editor.terminal.wait_until("the cursor", |screen| screen.cursor_position() == (21, 0));
    assert_eq!(editor.terminal.lines()[21], "row 43");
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
fn a_save_that_runs_out_of_room_leaves_the_old_file() {
    let mut editor = Editor::open("old");
    editor.evaluate(r#"(insert-string (string-repeat "line\n" 50000))"#, "t");
    editor.press(SAVE, "File too large");
    assert_eq!(editor.read("text.txt"), "old");
    assert_eq!(fs::read_dir(&editor.folder).unwrap().count(), 2);
    assert_eq!(editor.save_after(&format!("{UNDO}new ")), "new old");
}

#[test]
fn a_save_keeps_links_and_permissions() {
    let mut editor = Editor::open("");
    let folder = editor.folder.path().to_owned();
    editor.write("real", "a");
    editor.write("twin", "b");
    fs::set_permissions(folder.join("real"), PermissionsExt::from_mode(0o750)).unwrap();
    symlink("real", folder.join("soft")).unwrap();
    fs::hard_link(folder.join("twin"), folder.join("hard")).unwrap();
    editor.press(&format!("{FIND_FILE}soft\r1{SAVE}{FIND_FILE}hard\r2{SAVE}3"), "23b");
    assert_eq!((editor.read("real"), editor.read("twin")), ("1a".into(), "2b".into()));
    assert_eq!(fs::metadata(folder.join("real")).unwrap().permissions().mode() & 0o777, 0o750);
}

#[test]
fn has_the_whole_extension() {
    let mut editor = Editor::with_lisp("", &format!("(setq all (list {EXTENSION}))"));
    editor.evaluate("(list (length (filter functionp all)) (require 'femto))", "(62 femto)");
    editor.evaluate("(string-search \"fLisp 0.16\" (get-version-string))", "22");
    editor.evaluate("(mapcar add-mode-global '(\"undo\" \"other\"))", "(t nil)");
    editor.press(&format!("{EVAL}(list (prompt \"Name: \" \"café\"))\r"), "Name: café");
    editor.press("\x7f\x1b[Aes\r", "(\"cafes\")");
    editor.terminal.send(format!("{EVAL}(message \"gone\") (clear-message-line) "));
    editor.terminal.send("(insert-string \"cleared\") (refresh) (getch)\r");
    editor.wait_for_rows(&[(0, "cleared"), (23, "")]);
}

#[test]
fn inserts_a_file_after_point() {
    let mut editor = Editor::open("end");
    editor.write("part", "één ");
    let insert = |operands| {
        format!(
            "(list (insert-file-contents-literally {operands}) (get-point) (buffer-modified-p))"
        )
    };
    editor.evaluate(&insert("\"absent\""), "(nil 0 nil)");
    editor.evaluate(&insert("\"part\""), "(t 0 t)");
    editor.evaluate(&insert("\"part\" t"), "(t 0 nil)");
    editor.press("\x18i.\r", ".: Is a directory");
    assert_eq!(editor.save_after(""), "één één end");
}

#[test]
fn keeps_several_buffers() {
    let mut editor = Editor::open("first");
    editor.write("döcs/text.txt", "second");
    editor.press(&format!("1{FIND_FILE}döcs/text.txt\r2"), "** line 1  text.txt<2>");
    editor.evaluate(r#"(find-file "./text.txt") (list (get-point) (get-buffer-count))"#, "(1 2)");
    editor.evaluate(r#"(find-file "döcs")"#, "error: '\"döcs\"', Is a directory");
    editor.evaluate(r#"(save-buffer "text.txt<2>") (select-buffer "notes")"#, "t");
    assert_eq!(editor.read("döcs/text.txt"), "2second");
    editor.press(&format!("{EVAL}(rename-buffer \"text.txt\")\r"), "another buffer has that name");
    editor.evaluate(r#"(rename-buffer "draft") (get-buffer-name)"#, "\"draft\"");
    editor.press(&format!("3{QUIT}"), "Unsaved: draft, text.txt. Discard changes?");
    editor.press(&format!("no\r{SAVE}third\r"), "Saved");
    assert_eq!(editor.read("third"), "3");
    editor.terminal.send("\x18\x02");
    editor.wait_for_rows(&[
        (11, "* text.txt                         6  text.txt"),
        (12, "  text.txt<2>                      7  döcs/text.txt"),
        (13, "  draft                            1  third"),
    ]);
    let kill_all = "(mapcar kill-buffer (mapcar car (buffer-list))) (kill-buffer \"*scratch*\")";
    editor.evaluate(&format!("{kill_all} (buffer-list)"), "((\"*scratch*\" 0 nil nil))");
    assert_eq!(editor.quit_after(&format!("scribble{QUIT}")), b"first");
}

#[test]
fn completes_file_names() {
    let mut editor = Editor::open("");
    editor.write("döcs/a*b", "star");
    editor.write("döcs/a c", "space");
    editor.press(&format!("{FIND_FILE}d\t"), "Find file: döcs/");
    editor.press("a\t", "Find file: döcs/a c");
    editor.press("\t", "Find file: döcs/a*b");
    editor.press("\t\r", "space");
    editor.press(&format!("{FIND_FILE}absent/x\t!"), "Find file: absent/x!");
}

#[test]
fn each_window_has_its_own_point() {
    let mut editor = Editor::open("one\ntwo\n");
    editor.terminal.send(format!("\x0e{SPLIT}\x10zero\r{OTHER_WINDOW}>"));
    let (upper, lower) = ("** line 2  text.txt", "** line 3  text.txt");
    editor.wait_for_rows(&[(2, ">two"), (10, upper), (13, ">two"), (22, lower)]);
    editor.evaluate("(other-window) (get-char)", "\"o\"");
    editor.evaluate("(erase-buffer) (other-window) (get-point)", "0");
    editor.terminal.send("\x181");
    editor.wait_for_rows(&[(10, ""), (22, "** line 1  text.txt")]);
}

#[test]
fn windows_outlast_a_screen_that_is_too_small_for_them() {
    let mut editor = Editor::open("text");
    editor.press(&SPLIT.repeat(11), "no room for another window");
    editor.terminal.resize(4, 30);
    editor.terminal.send("\x18bother\rx");
    editor.wait_for_rows(&[(0, "x"), (1, ""), (2, "** line 1  other")]);
    editor.terminal.resize(24, 80);
    editor.terminal.send("y");
    editor.wait_for_rows(&[(0, "xy"), (2, "text"), (22, "-- line 1  text.txt")]);
}

#[test]
fn describes_keys_and_keeps_logs() {
    let mut editor = Editor::with_lisp("", r#"(set-key "backspace" "abandon")"#);
    editor.terminal.send("\x18h");
    editor.wait_for_rows(&[(11, "backspace      abandon"), (22, "-- line 1  *help*")]);
    editor.terminal.send("\x18f");
    editor.wait_for_rows(&[(11, "abandon"), (12, "ask-goto-line")]);
    editor
        .evaluate(r#"(dolist (line '("één" "%s\n")) (log-message line) (log-debug line))"#, "nil");
    assert_eq!(editor.read("debug.out"), "één\n%s\n");
    editor.terminal.send("\x18b*messages*\r");
    editor.wait_for_rows(&[(11, "één"), (12, "%s"), (13, "")]);
}

#[test]
fn undoes_one_command_at_a_time() {
    let mut editor = Editor::open("thé, thé");
    editor.press("\x1brthé\rtea\r!", "tea, tea!");
    editor.terminal.send(UNDO);
    editor.wait_for_rows(&[(0, "tea, tea")]);
    editor.press(&UNDO.repeat(2), "Nothing to undo");
    assert_eq!(editor.save_after(""), "thé, thé");
}

#[test]
fn the_femto_library_edits_and_runs_commands() {
    let mut editor = Editor::open("éa one two trhee");
    editor.press("\x06\x14\x06\x1bd\x05\x02\x02\x02\x14\x05", "aé two three");
    editor.terminal.send("\x1b\x7f");
    editor.wait_for_rows(&[(0, "aé two")]);
    editor.evaluate(r#"(list (shrink (string.trim " aé ")) (is_escape "a"))"#, "(\"a\" nil)");
    editor.terminal.send(format!("{EVAL}(list (is_ctl_s (getch)) (is_backspace (getch)))\r"));
    editor.press("\x13\x7f", "(t t)");
    editor.terminal.send("\x1b!echo out; cat; echo err >&2; exit 3\r");
    editor.wait_for_rows(&[(11, "out"), (12, "err"), (23, "Exit status 3")]);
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
