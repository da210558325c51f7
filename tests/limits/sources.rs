//! Source files as people save them.

use crate::shell;
use std::fs;

/// Each way in which the command can be handed a file.
const WAYS: [&str; 4] = [
    "flisp saved",
    "flisp - <saved",
    "cat saved | flisp -",
    "echo '(load \"saved\")' >loader; flisp loader",
];
const CLEAN: &str = "#!/usr/bin/env flisp\n; café\n(setq größe \"a\né😀\")\n(print (list größe (length größe) 'λ))\n";
const ANSWER: &str = "(\"a\\né😀\" 4 λ)";

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(bytes_of).collect()
}

fn as_saved(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let windows = text.replace('\n', "\r\n");
    vec![
        ("clean", text.into()),
        ("byte-order mark", format!("\u{FEFF}{text}").into()),
        ("CRLF", windows.clone().into()),
        ("CR", text.replace('\n', "\r").into()),
        ("form feeds", text.replace("\n(", "\n\x0C(").into()),
        ("no last newline", text.trim_end().into()),
        ("a last comment without a newline", format!("{text}; end").into()),
        ("UTF-16LE", utf16(&windows, u16::to_le_bytes)),
        ("UTF-16BE", utf16(text, u16::to_be_bytes)),
    ]
}

/// The output and the errors, for each way.
fn outcomes(bytes: &[u8]) -> [(String, String); 4] {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("saved"), bytes).unwrap();
    WAYS.map(|way| shell(folder.path(), way, "")).map(|run| (run.out, run.err))
}

#[test]
fn every_form_gives_the_same_result() {
    for (form, bytes) in as_saved(CLEAN) {
        for (out, err) in outcomes(&bytes) {
            assert_eq!((&*out, &*err), (ANSWER, ""), "{form}");
        }
    }
}

#[test]
fn every_form_gives_the_same_line_for_an_error() {
    for (form, bytes) in as_saved("; one\n\"two\nthree\"\n(car 4)\n") {
        let [named, _, _, loaded] = outcomes(&bytes);
        for (_, err) in [named, loaded] {
            assert!(err.contains("saved:4:"), "{form}: {err}");
        }
    }
}

#[test]
fn latin_1_bytes_are_kept_and_count_as_characters() {
    for (out, err) in
        outcomes(b"; caf\xE9\n(print (list (length \"gr\xF6\xDFe\") (ascii->number \"\xE9\")))")
    {
        assert_eq!((&*out, &*err), ("(5 233)", ""));
    }
}

#[test]
fn pasted_characters_are_named_with_their_line() {
    for (pasted, name) in [
        ("(print “a”)".as_bytes(), "U+201C, a curly quote"),
        ("(print ‘a)".as_bytes(), "U+2018, a curly quote"),
        ("(print\u{A0}1)".as_bytes(), "U+00A0, a no-break space"),
        ("\u{200B}(print 1)".as_bytes(), "U+200B, a zero-width space"),
        (b"(print \x93a\x94)", "U+201C, a curly quote"),
        (b"(print\xA01)", "U+00A0, a no-break space"),
    ] {
        for (_, err) in outcomes(&["\"“fine”\"\r\n; ‘fine’\n".as_bytes(), pasted].concat())
        {
            assert!(err.contains(&format!("({name}) on line 3")), "{err}");
        }
    }
}

#[test]
fn the_other_dialects_take_them_too() {
    let folder = tempfile::tempdir().unwrap();
    for (dialect, text) in [
        ("classic", "; é\n(print 42)\n"),
        ("l1", "; é\n(println 42)\n"),
        ("lips", "(print\n42)\n(plus 1 2)\n"),
        ("clisp", "; é\n(print 42)\n"),
    ] {
        for (form, bytes) in
            as_saved(text).into_iter().filter(|(form, _)| !form.contains("comment"))
        {
            fs::write(folder.path().join("saved"), bytes).unwrap();
            let run = shell(folder.path(), &format!("flisp --dialect {dialect} saved"), "");
            assert_eq!((run.out.trim(), &*run.err), ("42", ""), "{dialect}: {form}");
        }
    }
}
