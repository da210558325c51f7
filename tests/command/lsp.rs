//! `--lsp`, as an editor sees it.

use crate::command::{FLISP, Folder, assert_has, piped};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use std::collections::HashMap;
use std::io::BufReader;
use std::process::{Child, ChildStdout, Stdio};

/// The main file is in a folder whose name needs escapes.
const MAIN: &str = "a%20%C3%A9/main.lsp";
const SHAPES: &str = "a%20%C3%A9/shapes.lsp";
const SHAPES_TEXT: &str = "(module shapes (export area))
(defun area (width &key height depth)
  \"The room that it takes.\"
  (* width height depth))";

struct Editor {
    folder: Folder,
    server: Child,
    output: BufReader<ChildStdout>,
    /// The last that were published, by URI.
    diagnostics: HashMap<String, Value>,
}

impl Editor {
    fn with(options: &[&str], capabilities: Value) -> Editor {
        let files = [("a é/shapes.lsp", SHAPES_TEXT), ("host.lsp", "(defun beep (times))")];
        let folder = Folder::with(&files);
        let mut command = folder.command(FLISP, options);
        command.args(["--lsp", "--stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        let mut editor = Editor { folder, server, output, diagnostics: HashMap::new() };
        editor.request("initialize", json!({ "capabilities": capabilities }));
        editor
    }

    fn showing(text: &str) -> Editor {
        let mut editor = Editor::with(&[], json!({}));
        editor.open(MAIN, text);
        editor
    }

    fn uri(&self, name: &str) -> String {
        format!("file://{}/{name}", self.folder.path("").canonicalize().unwrap().display())
    }

    fn notify(&mut self, method: &str, params: Value) {
        let message = Message::from(Notification::new(format!("textDocument/{method}"), params));
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn open(&mut self, name: &str, text: &str) {
        let document = json!({ "uri": self.uri(name), "version": 1, "text": text });
        self.notify("didOpen", json!({ "textDocument": document }));
    }

    fn change(&mut self, name: &str, changes: Value) {
        let document = json!({ "uri": self.uri(name), "version": 2 });
        self.notify("didChange", json!({ "textDocument": document, "contentChanges": changes }));
    }

    /// The next message. Diagnostics are also kept.
    fn receive(&mut self) -> Message {
        let message = Message::read(&mut self.output).unwrap().expect("the server goes on");
        if let Message::Notification(Notification { params, .. }) = &message {
            let uri = params["uri"].as_str().unwrap().to_owned();
            self.diagnostics.insert(uri, params["diagnostics"].clone());
        }
        message
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        let message = Message::from(Request::new(1.into(), method.to_owned(), params));
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
        loop {
            if let Message::Response(response) = self.receive() {
                return response.response_result.unwrap();
            }
        }
    }

    fn ask(&mut self, method: &str, line: u32, character: u32) -> Value {
        let position = json!({ "line": line, "character": character });
        let params = json!({ "textDocument": { "uri": self.uri(MAIN) }, "position": position });
        self.request(&format!("textDocument/{method}"), params)
    }

    /// The ranges of the main file's diagnostics, which any request brings up to date.
    fn faults(&mut self) -> Vec<Value> {
        self.ask("hover", 0, 0);
        column(&self.diagnostics[&self.uri(MAIN)], "range")
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        self.server.stdin.take();
        self.server.wait().unwrap();
    }
}

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}

fn column(rows: &Value, key: &str) -> Vec<Value> {
    rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

#[test]
fn diagnostics_come_unasked_and_follow_changes() {
    let mut editor = Editor::showing("(println \"a\")\r\n(prinln \"b\")\r(car 1 2)\n");
    editor.receive();
    let diagnostics = &editor.diagnostics[&editor.uri(MAIN)];
    assert_eq!(diagnostics[0]["range"], range(1, 1, 7));
    assert_eq!(diagnostics[0]["severity"], 1);
    assert_has(diagnostics[0]["message"].as_str().unwrap(), "println");
    assert_eq!(diagnostics[1]["range"]["start"]["line"], 2);

    let (insertion, removal) = (range(1, 5, 5), range(2, 5, 99));
    let changes =
        json!([{ "range": insertion, "text": "t" }, { "range": removal, "text": "nil)" }]);
    editor.change(MAIN, changes);
    assert_eq!(editor.faults(), [] as [Value; 0]);
    editor.change(MAIN, json!([{ "text": "oops" }]));
    assert_eq!(editor.faults(), [range(0, 0, 4)]);

    editor.notify("didClose", json!({ "textDocument": { "uri": editor.uri(MAIN) } }));
    editor.receive();
    assert_eq!(editor.diagnostics[&editor.uri(MAIN)], json!([]));
}

#[test]
fn positions_count_the_units_that_were_agreed() {
    for (offered, start) in
        [(json!(null), 13), (json!(["x", "utf-8"]), 16), (json!(["utf-32"]), 12)]
    {
        let mut editor = Editor::with(&[], json!({ "general": { "positionEncodings": offered } }));
        editor.open(MAIN, "(list \"é😀\" (oops))");
        assert_eq!(editor.faults(), [range(0, start, start + 4)]);
        editor.change(MAIN, json!([{ "range": range(0, start, start + 4), "text": "list" }]));
        assert_eq!(editor.faults(), [] as [Value; 0]);
    }
}

#[test]
fn modules_are_followed_on_disk_and_in_the_editor() {
    let mut editor = Editor::showing("(import shapes)\n(shapes/area 1)");
    let place = |range| json!({ "uri": editor.uri(SHAPES), "range": range });
    let (definition, file) = (place(range(1, 7, 11)), place(range(0, 0, 0)));
    assert_eq!(editor.ask("definition", 1, 3), definition);
    assert_eq!(editor.ask("definition", 0, 9), file);
    let hover = editor.ask("hover", 1, 1);
    assert_has(hover["contents"]["value"].as_str().unwrap(), "depth)\n\nThe room that it takes.");
    assert_eq!(hover["range"], range(1, 1, 12));

    editor.open(SHAPES, SHAPES_TEXT);
    assert_eq!(editor.faults().len(), 0);
    editor.change(SHAPES, json!([{ "range": range(1, 13, 13), "text": "another " }]));
    assert_eq!(editor.faults().len(), 1);
}

#[test]
fn shipped_names_have_their_doc_strings() {
    let mut editor = Editor::showing("(mapcar car nil) ; car\n(json-write pi)");
    let mut hover =
        |line, character| editor.ask("hover", line, character)["contents"]["value"].take();
    assert!(hover(0, 7).as_str().unwrap().starts_with("(mapcar "));
    assert!(hover(0, 8).as_str().unwrap().starts_with("(car "));
    assert_eq!(hover(0, 20), Value::Null);
    assert_has(hover(1, 1).as_str().unwrap(), "[indent])\n\n");
    assert!(hover(1, 12).as_str().unwrap().starts_with("pi\n\nThe ratio"));
    editor.change(MAIN, json!([{ "text": "(let ((length (length nil))) (is length))" }]));
    let mut hover = |character| editor.ask("hover", 0, character)["contents"]["value"].take();
    assert!(hover(15).as_str().unwrap().starts_with("(length sequence)"));
    assert!(hover(30).as_str().unwrap().ends_with("is needs (require 'test)."));
    assert_eq!(hover(33), "length");
}

#[test]
fn unfinished_text_is_completed() {
    let text =
        "(import shapes)\n(defun shine () 1)\n(defun f (shade) \"sh\"\n  (let ((shy 1)) (list sh";
    let mut editor = Editor::showing(text);
    let items = editor.ask("completion", 3, 25);
    assert_eq!(column(&items, "label")[..2], ["shy", "shade"]);
    assert_eq!(items[0]["textEdit"]["range"], range(3, 23, 25));
    for name in ["shine", "shapes/area", "shuffle"] {
        assert!(column(&items, "label").contains(&json!(name)), "{name}");
    }
    assert_eq!(editor.ask("completion", 2, 20), Value::Null);
    assert_eq!(column(&editor.ask("documentSymbol", 0, 0), "name"), ["shine", "f"]);
}

#[test]
fn a_broken_form_does_not_reach_into_the_next() {
    let mut editor = Editor::showing("(print \"open)\n(defun g (zed) (list \"x\" ze))\n");
    assert_eq!(column(&editor.ask("completion", 1, 27), "label")[0], "zed");
    assert_eq!(editor.ask("signatureHelp", 2, 0), Value::Null);
}

#[test]
fn a_signature_marks_the_parameter_at_the_cursor() {
    let mut editor = Editor::showing("");
    for (call, expected) in [
        ("(shapes/area ", json!("width")),
        ("(shapes/area (list 1) :depth ", json!("depth")),
        ("(shapes/area 1 :depth 2 :height '(car ", json!("height")),
        ("(if 1 2 3 4 ", json!("else..")),
        ("(setq a 1 b", json!("name")),
        ("(setq a 1 b \"two ", json!("value")),
        ("(format \"%d\" 1 2 ", json!("value")),
        ("(dolist (item ", json!("(name list [result])")),
        ("(car 1 ", Value::Null),
    ] {
        editor.change(MAIN, json!([{ "text": format!("(import shapes)\n{call}") }]));
        let help = editor.ask("signatureHelp", 1, 99);
        let active = help["activeParameter"].as_u64().unwrap() as usize;
        assert_eq!(help["signatures"][0]["parameters"][active]["label"], expected, "{call}");
    }
}

#[test]
fn symbols_and_parameters_take_the_form_that_the_client_knows() {
    let parameters = json!({ "parameterInformation": { "labelOffsetSupport": true } });
    let capabilities = json!({ "textDocument": {
        "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
        "signatureHelp": { "signatureInformation": parameters },
    } });
    let mut editor = Editor::with(&[], capabilities);
    editor.open(MAIN, "(setq limit 1)\n(defun é (a) a)\n(é ) (defun #\"\" () 1)");
    let symbols = editor.ask("documentSymbol", 0, 0);
    assert_eq!(column(&symbols, "kind"), [13, 12]);
    assert_eq!(symbols[1]["range"], range(1, 0, 15));
    assert_eq!(symbols[1]["selectionRange"], range(1, 7, 8));
    let help = editor.ask("signatureHelp", 2, 3);
    assert_eq!(help["signatures"][0]["parameters"], json!([{ "label": [3, 4] }]));
}

#[test]
fn formatting_edits_only_the_blanks_that_change() {
    let mut editor = Editor::showing("(list 1\r\n      2\r\n\"😀\" \r\t3)");
    let edits = editor.ask("formatting", 0, 0);
    assert_eq!(column(&edits, "range"), [range(2, 0, 0), range(2, 4, 5), range(3, 0, 1)]);
    assert_eq!(column(&edits, "newText"), ["      ", "", "      "]);
    editor.change(MAIN, json!([{ "text": "(list 1\n2" }]));
    assert_eq!(editor.ask("formatting", 0, 0), Value::Null);
}

#[test]
fn the_options_of_the_checker_apply_and_macros_cannot_reach_the_protocol() {
    let mut editor = Editor::with(&["--dialect", "classic", "--declare", "host.lsp"], json!({}));
    let noisy = "(defmacro noisy () (print 'noise) (read) nil) (noisy)";
    editor.open(MAIN, &format!("(beep '#a)\n{noisy}"));
    assert!(editor.faults().iter().all(|range| range["start"]["line"] == 1));
    assert_eq!(editor.ask("definition", 0, 1)["uri"], editor.uri("host.lsp"));
    assert_has(&piped(&["--lsp", "--declare", "/"], "").err, "cannot read /: Is a directory");
}

/// The status, and the `error.code` of each response.
fn exchange(bodies: &[&str]) -> (i32, Vec<Option<i64>>) {
    let frame = |body: &&str| format!("Content-Length: {}\r\n\r\n{body}", body.len());
    let run = piped(&["--lsp"], &bodies.iter().map(frame).collect::<String>());
    let bodies = run.out.split("Content-Length: ").filter_map(|frame| frame.split_once("\r\n\r\n"));
    let code = |body| serde_json::from_str::<Value>(body).unwrap()["error"]["code"].as_i64();
    (run.status, bodies.map(|(_, body)| code(body)).collect())
}

#[test]
fn bad_messages_get_errors_and_the_status_tells_of_a_shutdown() {
    let initialize = r#"{"id":"a","method":"initialize"}"#;
    let (shutdown, exit) = (r#"{"id":1,"method":"shutdown"}"#, r#"{"method":"exit"}"#);
    let messages = [
        (shutdown, Some(-32002)),
        (initialize, None),
        (initialize, Some(-32600)),
        ("{", Some(-32700)),
        ("[]", Some(-32600)),
        (r#"{"id":1.5,"method":"shutdown"}"#, Some(-32600)),
        (r#"{"id":1,"method":"textDocument/rename"}"#, Some(-32601)),
        (r#"{"id":1,"method":"textDocument/hover","params":7}"#, Some(-32602)),
        (shutdown, None),
        (shutdown, Some(-32600)),
    ];
    let (mut bodies, codes): (Vec<_>, Vec<_>) = messages.into_iter().unzip();
    bodies.insert(2, r#"{"method":"textDocument/didChange","params":[]}"#);
    bodies.push(exit);
    assert_eq!(exchange(&bodies), (0, codes));
    assert_eq!(exchange(&[initialize, exit, shutdown]), (1, vec![None]));
    assert_eq!(exchange(&[initialize]), (1, vec![None]));

    let endless = piped(&["--lsp"], "Content-Length: 99999999999999\r\n\r\n{}");
    assert_eq!((endless.status, &*endless.out), (1, ""));
    assert_has(&endless.err, "cannot read a message: unexpected end of file");
}
