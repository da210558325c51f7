//! `--format`.

use crate::command::{FLISP, Folder, assert_has, flisp, outcome, piped, run, success};
use crate::random::{Random, seeds};
use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::Path;
use std::process::Command;

/// The formatter must make this from the same lines with any indentation.
const LAYOUTS: &str = r#"#!/usr/bin/env flisp
(defun area (shape
             &key (scale
                   1))
  ;; A comment goes with the code.
  (let ((width (car shape))  ; one that follows code
                             ; may go on
        (test
         (cadr shape)))
    (cond ((null width)
           0)
          (test
           (when test
             width))
          (t (print width)
             (* width
                test)))))

(let next ((n 0)
           (default
            1))
  (if (< n 10)
      (next
       (+ n 1))
      n))

(match (list 1
             2)
  ((when a
    b)
   a)
  (let
   nil))

(destructuring-bind (a b)
    (list 1 2)
  (try
    (progn (a)
           (b))
    (catch (kind)
      (catch
       (b)))
    (finally
      (a))))

(setq names '((when if
               unless)
              (one two
               three))
      code '(lambda (x)
              x)
      table #h(a 1
               b 2))

(defmacro repeat (count . body)
  `(,dotimes (i ,count)
     ,@body
     (,@body 1
      2)))
(defmacro both (a . others) a)
(defun with-tax (a b) a)

(repeat 3
  (both 1
        (with-tax 2
                  (default-of 3
                              4))))
(define-key "x"
  (screen/with-colour red
    (draw 1 :from 2
            :to 3)))
((lambda (x) x) 1
 2
 )
(list "日本語" (é 1
                  2))
"#;

fn formatted(text: &[u8]) -> Vec<u8> {
    let folder = Folder::with(&[]);
    folder.write("a.lsp", text);
    assert_eq!(folder.flisp(&["--format", "a.lsp"]), success(""));
    fs::read(folder.path("a.lsp")).unwrap()
}

#[test]
fn each_kind_of_form_has_its_layout() {
    for (margin, end) in [("", "\n"), ("\t ", "\r\n"), (" ", "\r")] {
        let lines = LAYOUTS.lines().map(|line| format!("{margin}{}{end}", line.trim_start()));
        let run = piped(&["--format"], &lines.collect::<String>());
        assert_eq!(run, success(&LAYOUTS.replace('\n', end)), "{}", run.out);
    }
}

#[test]
fn only_spaces_at_the_ends_of_lines_change() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>();
    let cases: [(&[u8], &[u8]); 9] = [
        (b"", b""),
        (b"(a  \"b \n c\" (d \ne)) ", b"(a  \"b \n c\" (d\n     e))"),
        (b"\xEF\xBB\xBF (a b\nc)", b"\xEF\xBB\xBF(a b\n   c)"),
        (b"(a\tb\nc) ;\t\n", b"(a\tb\n        c) ;\t\n"),
        (b"(\xE9\xE9 \"\xFF\xFE\"\nc)", b"(\xE9\xE9 \"\xFF\xFE\"\n    c)"),
        (b"(a\n;;; heading\n   ;;; b\n \n\x0C\n)", b"(a\n;;; heading\n ;;; b\n\n\x0C\n )"),
        (b"a\r \nb", b"a\r \nb"),
        (b"(a '\nb)", b"(a '\n   b)"),
        (&utf16("\u{FEFF}(é 1\n2)"), &utf16("\u{FEFF}(é 1\n   2)")),
    ];
    for (text, expected) in cases {
        assert_eq!(formatted(text).escape_ascii().to_string(), expected.escape_ascii().to_string());
    }
}

#[test]
fn the_dialect_decides_what_a_token_is() {
    assert_eq!(piped(&["--dialect", "classic", "--format"], "(#a 1\n2)"), success("(#a 1\n    2)"));
    let refusal = "<stdin>:1:2: unknown read macro: #a\n";
    assert_eq!(piped(&["--format"], "(#a 1\n2)"), outcome(1, "", refusal));
    assert_has(&flisp(&["--format", "a.l1"]).err, "not for l1");
}

#[test]
fn imported_macros_are_known() {
    let loops = "(module loops (export each)) (defmacro each (spec &rest body) nil)";
    let main = "(import lib/loops)\n(loops/each (x xs)\n  x)";
    let folder = Folder::with(&[("app/lib/loops.lsp", loops), ("app/main.lsp", main)]);
    assert_eq!(folder.flisp(&["--format", "--check", "app/main.lsp"]), success(""));
}

#[test]
fn deep_nesting_takes_no_stack_and_bounded_room() {
    let text = "(a\n".repeat(20_000) + &")".repeat(20_000);
    let widest = formatted(text.as_bytes()).split(|&byte| byte == b'\n').nth(9_999).unwrap().len();
    assert_eq!(widest, 240 + "(a".len());
}

#[test]
fn a_file_that_fails_is_left_alone_and_the_others_are_done() {
    let folder = Folder::with(&[("bad.lsp", "(a\n(b\nc)"), ("good.lsp", "#!/bin/flisp\n(a\nb)")]);
    let run = folder.flisp(&["--format", "good.lsp", "bad.lsp", "absent.lsp"]);
    assert_eq!(run.status, 1);
    assert_has(&run.err, "bad.lsp:1:1: unexpected end of stream in list\n");
    assert_has(&run.err, "cannot read absent.lsp");
    assert_eq!(fs::read(folder.path("bad.lsp")).unwrap(), b"(a\n(b\nc)");
    assert_eq!(fs::read(folder.path("good.lsp")).unwrap(), b"#!/bin/flisp\n(a\n b)");
}

#[test]
fn check_only_reports() {
    let folder = Folder::with(&[("a.lsp", "(a\r\n b\r\n  c)"), ("b.lsp", "(a\n b)")]);
    let report = outcome(1, "a.lsp:3:2: not formatted\n", "");
    assert_eq!(folder.flisp(&["--format", "--check", "a.lsp", "b.lsp"]), report);
    assert_eq!(folder.flisp(&["--check", "a.lsp", "--format"]), report);
    assert_eq!(folder.flisp(&["--format", "--check", "b.lsp"]), success(""));
}

#[test]
fn a_file_keeps_its_mode_and_links_and_is_written_only_if_it_changes() {
    let folder = Folder::with(&[("a.lsp", "(a\nb)")]);
    let file = folder.path("a.lsp");
    fs::set_permissions(&file, Permissions::from_mode(0o750)).unwrap();
    symlink("a.lsp", folder.path("link.lsp")).unwrap();

    let without_room = ["-c", "ulimit -f 0; exec \"$0\" --format link.lsp", FLISP];
    assert_has(&run(&mut folder.command("sh", &without_room), "").err, "cannot write link.lsp");
    assert_eq!(fs::read(&file).unwrap(), b"(a\nb)");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);

    assert_eq!(folder.flisp(&["--format", "link.lsp"]), success(""));
    assert_eq!(fs::read(&file).unwrap(), b"(a\n b)");
    let written = fs::metadata(&file).unwrap();
    assert_eq!(written.mode() & 0o777, 0o750);
    assert_eq!(folder.flisp(&["--format", "a.lsp"]), success(""));
    assert_eq!(fs::metadata(&file).unwrap().ino(), written.ino());
}

/// A program as the pieces that must stay, each with the blanks before it.
struct Program {
    random: Random,
    pieces: Vec<&'static [u8]>,
    text: Vec<u8>,
}

impl Program {
    const OPERATORS: &str = "defun defmacro let cond if when match try catch with-x f body quote";
    const ATOMS: [&[u8]; 9] = [
        b"x",
        b"-1.5",
        "日本é".as_bytes(),
        b"\xE9t\xE9",
        b"\"\"",
        b"\" (a ; \\\" \\\\\"",
        b"\"one \r\n\t two\n\"",
        b"#\"a \n b\"",
        b"#inf",
    ];

    fn add_one_of<Piece: AsRef<[u8]> + ?Sized>(&mut self, pieces: &[&'static Piece]) {
        let piece = self.random.pick(pieces).as_ref();
        self.text.extend(piece);
        self.pieces.push(piece);
    }

    fn separate(&mut self) {
        for _ in 0..=self.random.below(3) {
            match self.random.below(10) {
                0 => self.add_one_of(&["; (\" \n", ";;; a\r\n", ";;)\r"]),
                1..=4 => self.add_one_of(&["\n", "\r\n", "\r", "\n\x0C"]),
                _ => self.text.extend(self.random.pick(&[" ", "   ", "\t"]).bytes()),
            }
        }
    }

    fn expression(&mut self, depth: usize) {
        if self.random.one_in(5) {
            self.add_one_of(&["'", ":", "`", ",", ",@"]);
            if self.random.one_in(5) {
                self.separate();
            }
        }
        if self.random.below(6) >= depth {
            return self.add_one_of(&Program::ATOMS);
        }
        self.add_one_of(&["(", "(", "(", "#("]);
        for _ in 0..self.random.below(3) {
            let operators: Vec<&str> = Program::OPERATORS.split(' ').collect();
            self.add_one_of(&operators);
            self.separate();
        }
        for _ in 0..self.random.below(5) {
            self.expression(depth - 1);
            self.separate();
        }
        self.add_one_of(&[")"]);
    }
}

#[test]
fn random_programs_keep_all_but_blanks_and_do_not_change_again() {
    let folder = Folder::with(&[]);
    let mut programs = Vec::new();
    for seed in seeds(200) {
        let mut program = Program { random: Random::new(seed), pieces: vec![], text: vec![] };
        for _ in 0..3 {
            program.separate();
            program.expression(6);
        }
        folder.write(&format!("{seed}.lsp"), &program.text);
        programs.push((format!("{seed}.lsp"), program));
    }
    let names: Vec<&str> = programs.iter().map(|(name, _)| name.as_str()).collect();
    assert_eq!(folder.flisp(&[&["--format"], &names[..]].concat()), success(""));
    assert_eq!(folder.flisp(&[&["--format", "--check"], &names[..]].concat()), success(""));
    let count_lines = |text: &[u8]| {
        String::from_utf8_lossy(text).replace("\r\n", "\n").replace('\r', "\n").lines().count()
    };
    for (name, program) in &programs {
        let text = fs::read(folder.path(name)).unwrap();
        assert_eq!(count_lines(&text), count_lines(&program.text), "{name}");
        let mut rest = &text[..];
        for piece in &program.pieces {
            let blanks = rest.iter().take_while(|byte| b" \t".contains(byte)).count();
            rest = rest[blanks..].strip_prefix(*piece).unwrap_or_else(|| panic!("{name}"));
        }
        assert_eq!(rest, b"", "{name}");
    }
}

#[test]
fn our_own_lisp_is_formatted() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (mut folders, mut files) = (vec![root.join("lisp"), root.join("examples")], Vec::new());
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "lsp") {
                files.push(path);
            }
        }
    }
    assert!(files.len() > 50);
    let mut command = Command::new(FLISP);
    assert_eq!(run(command.args(["--format", "--check"]).args(files), ""), success(""));
}
