//! The texts that the editor has open, and what the checker has found in each.

use super::positions::{Encoding, Lines, path_of, uri_of};
use super::transport::send;
use crate::command::check::{self, File, Findings, Severity};
use crate::command::stop::Flow;
use crate::languages::Dialect;
use lsp_server::Notification;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub(super) struct Workspace {
    pub dialect: &'static Dialect,
    pub encoding: Encoding,
    declarations: Vec<PathBuf>,
    /// The one that has changed last comes last.
    documents: Vec<Document>,
}

struct Document {
    uri: String,
    version: Value,
    file: File,
    /// `None` from a change until the next check.
    findings: Option<Rc<Findings>>,
}

impl Workspace {
    pub fn new(dialect: &'static Dialect, declarations: Vec<PathBuf>) -> Workspace {
        Workspace { dialect, encoding: Encoding::default(), declarations, documents: Vec::new() }
    }

    /// The index of the document that a message is about, until the next change.
    pub fn find(&self, params: &Value) -> Option<usize> {
        self.documents.iter().position(|document| params["textDocument"]["uri"] == *document.uri)
    }

    pub fn file(&self, index: usize) -> &File {
        &self.documents[index].file
    }

    /// A file that is open is named as the editor has named it.
    pub fn uri(&self, path: &Path) -> String {
        let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let open = self.documents.iter().find(|open| open.file.path == path);
        let path = real(path);
        let open = open.or_else(|| self.documents.iter().find(|it| real(&it.file.path) == path));
        open.map_or_else(|| uri_of(&path), |open| open.uri.clone())
    }

    pub fn open(&mut self, params: &Value) -> Option<()> {
        let item = &params["textDocument"];
        let (uri, text) = (item["uri"].as_str()?, item["text"].as_str()?);
        let file = File { path: path_of(uri), text: text.as_bytes().into() };
        let version = item["version"].clone();
        self.documents.retain(|document| document.uri != uri);
        self.documents.push(Document { uri: uri.to_owned(), version, file, findings: None });
        self.forget_findings();
        Some(())
    }

    /// Applies all of the changes, or none.
    pub fn change(&mut self, params: &Value) -> Option<()> {
        let index = self.find(params)?;
        let mut text = self.documents[index].file.text.to_vec();
        for change in params["contentChanges"].as_array()? {
            let replaced = match &change["range"] {
                Value::Null => 0..text.len(),
                range => {
                    let lines = Lines::of(&text, self.encoding);
                    let (start, end) =
                        (lines.offset(&range["start"])?, lines.offset(&range["end"])?);
                    start.min(end)..start.max(end)
                }
            };
            text.splice(replaced, change["text"].as_str()?.bytes());
        }
        let mut changed = self.documents.remove(index);
        changed.file.text = text.into();
        changed.version = params["textDocument"]["version"].clone();
        changed.findings = None;
        // Names are compared, since a file may be reached by several paths.
        let is_changed = |file: &File| file.path.file_name() == changed.file.path.file_name();
        for document in &mut self.documents {
            document.findings.take_if(|findings| findings.files.iter().any(is_changed));
        }
        self.documents.push(changed);
        Some(())
    }

    pub fn close(&mut self, index: usize) -> Flow {
        let document = self.documents.remove(index);
        self.forget_findings();
        publish(&document, Vec::new())
    }

    /// For when any file may have come, gone or changed.
    pub fn forget_findings(&mut self) {
        self.documents.iter_mut().for_each(|document| document.findings = None);
    }

    pub fn next_unchecked(&self) -> Option<usize> {
        self.documents.iter().rposition(|document| document.findings.is_none())
    }

    /// Checks the document if that is due, and then publishes its diagnostics.
    pub fn findings(&mut self, index: usize) -> Flow<Rc<Findings>> {
        if let Some(findings) = &self.documents[index].findings {
            return Ok(Rc::clone(findings));
        }
        let open: Vec<File> = self.documents.iter().map(|it| it.file.clone()).collect();
        let findings =
            check::examine(self.dialect, &open[index..=index], &open, &self.declarations);
        let lines = Lines::of(&open[index].text, self.encoding);
        let own = findings.diagnostics.iter().filter(|diagnostic| diagnostic.place.file == 0);
        let diagnostics = own.map(|diagnostic| {
            json!({
                "range": lines.range(&diagnostic.place.bytes),
                "severity": if diagnostic.severity == Severity::Error { 1 } else { 2 },
                "source": "flisp",
                "message": diagnostic.message,
            })
        });
        publish(&self.documents[index], diagnostics.collect())?;
        Ok(Rc::clone(self.documents[index].findings.insert(Rc::new(findings))))
    }
}

fn publish(document: &Document, diagnostics: Vec<Value>) -> Flow {
    let mut params = json!({ "uri": document.uri, "version": document.version });
    params["diagnostics"] = diagnostics.into();
    send(Notification { method: "textDocument/publishDiagnostics".into(), params })
}
