//! Files are replaced whole or not at all, and give the same lines however they were saved.

use crate::command::{FLISP, Folder, assert_has, piped, run, success};
use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

fn text_of(folder: &Folder, name: &str) -> String {
    fs::read_to_string(folder.path(name)).unwrap()
}

#[test]
fn a_write_that_fails_leaves_the_old_file_and_no_other() {
    let folder = Folder::with(&[("data/old", "old"), ("data/linked", "old"), ("main.lsp", "")]);
    folder.write("big", vec![b'x'; 1 << 16]);
    fs::hard_link(folder.path("data/linked"), folder.path("twin")).unwrap();
    for target in ["data/old", "data/linked", "data/new"] {
        for (options, last, complaint) in [
            ("-e", r#"(write-file "TO" (read-file "big"))"#, "File too large"),
            ("-e", r#"(copy-file "big" "TO" t)"#, "File too large"),
            ("--dialect clisp -e", r#"(file-write "TO" (file-read "big"))"#, "Invalid file"),
            ("--dialect clisp -e", r#"(file-copy "big" "TO")"#, "Invalid file"),
            ("--compile main.lsp -o", "TO", "File too large"),
        ] {
            let script = format!(r#"ulimit -f 8; exec "$0" {options} "$1" 2>&1"#);
            let last = last.replace("TO", target);
            let failed = run(&mut folder.command("sh", &["-c", &script, FLISP, &last]), "");
            assert_has(&failed.out, complaint);
            assert_eq!(text_of(&folder, "data/old") + &text_of(&folder, "twin"), "oldold");
            assert_eq!(fs::read_dir(folder.path("data")).unwrap().count(), 2, "{last}");
        }
    }
}

#[test]
fn a_file_keeps_its_mode_and_its_links() {
    let folder = Folder::with(&[("in/file", "old"), ("shared", "the old text"), ("shut/é", "old")]);
    fs::set_permissions(folder.path("in/file"), Permissions::from_mode(0o741)).unwrap();
    fs::set_permissions(folder.path("shut"), Permissions::from_mode(0o555)).unwrap();
    symlink("file", folder.path("in/link")).unwrap();
    symlink("in/later", folder.path("dangling")).unwrap();
    fs::hard_link(folder.path("shared"), folder.path("twin")).unwrap();
    let program = r#"(dolist (name '("in/link" "dangling" "shared" "shut/é"))
                       (write-file name "fresh")
                       (copy-file name name t))"#;
    assert_eq!(folder.flisp(&["-e", program]), success("nil\n"));
    fs::set_permissions(folder.path("shut"), Permissions::from_mode(0o755)).unwrap();
    for name in ["in/file", "in/later", "twin", "shut/é"] {
        assert_eq!(text_of(&folder, name), "fresh", "{name}");
    }
    assert_eq!(folder.path("in/file").metadata().unwrap().mode() & 0o777, 0o741);
    assert!(folder.path("in/link").is_symlink() && folder.path("dangling").is_symlink());
}

#[test]
fn the_name_of_an_open_file_writes_to_that_file() {
    let folder = Folder::with(&[("main.lsp", r#"(write-file "/dev/stdout" "first ")"#)]);
    let script = r#"{ "$0" main.lsp; echo second; } >> log; cat log"#;
    let logged = run(&mut folder.command("sh", &["-c", script, FLISP]), "");
    assert_eq!(logged, success("first second\n"));
}

#[test]
fn a_copy_may_be_larger_than_the_cap() {
    let (folder, bytes) = (Folder::with(&[]), b"0123456789a".repeat(400_000));
    folder.write("big", &bytes);
    let copied = folder.flisp(&["--memory-limit=1M", "-e", r#"(copy-file "big" "copy")"#]);
    assert_eq!(copied, success("t\n"));
    assert!(fs::read(folder.path("copy")).unwrap() == bytes);
}

#[test]
fn lines_are_the_same_in_every_encoding() {
    // The long line puts a line end on the edge of the C library's buffer.
    let lines = ["é one", "", &"x".repeat(4085), "𝄞 last"];
    let expected = format!("(\"{}\")\n", lines.join("\" \""));
    let one_by_one = r#"(let ((in (open "text")))
                          (let next ((line (read-line in)))
                            (and line (cons line (next (read-line in))))))"#;
    let folder = Folder::with(&[]);
    for (end, last) in [("\n", ""), ("\r\n", "\r\n"), ("\r", "\r")] {
        let plain = lines.join(end) + last;
        let marked = format!("\u{FEFF}{plain}");
        let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
        let (little, big) = (utf16(u16::to_le_bytes), utf16(u16::to_be_bytes));
        for bytes in [plain.into_bytes(), marked.into_bytes(), little, big] {
            folder.write("text", &bytes);
            let copy = r#"(write-file "copy" (read-file "text"))"#;
            let read =
                folder.flisp(&["-e", r#"(read-lines "text")"#, "-e", one_by_one, "-e", copy]);
            assert_eq!(read, success(&format!("{expected}{expected}t\n")));
            assert!(fs::read(folder.path("copy")).unwrap() == bytes);
        }
    }
}

#[test]
fn the_ways_to_read_share_one_position() {
    let program = "(list (read-line) (fgets) (fungetc 120) (fgetc) (read) (read-line) (read-line))";
    let read = piped(&["-e", program], "éé\r\nb\r\nc d\n");
    assert_eq!(read, success("(\"éé\" \"b\\r\\n\" 120 \"x\" c \" d\" nil)\n"));
}

#[test]
fn two_programs_talk_through_fifos() {
    let folder = Folder::with(&[
        (
            "a.lsp",
            r#"(setq out (open "there" "w") in (open "back")) (princ "hi\r" out) (princ (fgets in))"#,
        ),
        ("b.lsp", r#"(setq in (open "there") out (open "back" "w")) (princ (read-line in) out)"#),
    ]);
    let script = r#"mkfifo there back; "$0" b.lsp & "$0" a.lsp; wait"#;
    assert_eq!(run(&mut folder.command("sh", &["-c", script, FLISP]), ""), success("hi"));
}
