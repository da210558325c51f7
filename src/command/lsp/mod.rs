//! `--lsp`: a language server on standard input and output. It answers each request in turn, and
//! checks changed texts when no message is waiting, so versions that are already stale cost nothing.

mod cursor;
mod document;
mod positions;
mod shape;
mod shipped;
mod transport;
mod workspace;

use super::outline::Outline;
use super::stop::{Flow, Stop, cannot, complain};
use crate::allocator;
use crate::languages::Dialect;
use crate::value::Lossy;
use cursor::Cursor;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use positions::{Encoding, Lines};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use transport::{Incoming, send};
use workspace::Workspace;

/// Once a block of this size has been freed, glibc keeps twice as much for reuse: see mallopt(3).
/// Otherwise each check gets its pages anew from the system, which takes a fifth of its time.
const KEPT_MEMORY: usize = 30 << 20;

struct Server {
    phase: Phase,
    client: Client,
    workspace: Workspace,
    /// Doc strings by name.
    shipped: BTreeMap<String, String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

#[derive(Default)]
struct Client {
    takes_label_offsets: bool,
    takes_symbol_trees: bool,
}

/// Why a request has no result.
enum Failure {
    Refused(ErrorCode, String),
    Stopped(Stop),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        Failure::Stopped(stop)
    }
}

fn refused(code: ErrorCode, message: &str) -> Failure {
    Failure::Refused(code, message.to_owned())
}

/// As the protocol has it, the status is 0 only after a request to shut down.
pub(super) fn run(dialect: &'static Dialect, declarations: Vec<PathBuf>) -> Flow {
    let cannot_read = |reason| complain(format_args!("cannot read a message: {reason}"));
    for path in &declarations {
        fs::read(path).map_err(|reason| cannot("read", path, &reason))?;
    }
    let shipped = shipped::documentation(dialect).map_err(|it| complain(Lossy(&it.message)))?;
    let workspace = Workspace::new(dialect, declarations);
    let mut server =
        Server { phase: Phase::Starting, client: Client::default(), workspace, shipped };
    drop(allocator::set_aside(KEPT_MEMORY));
    let inbox = transport::listen().map_err(cannot_read)?;
    loop {
        let waiting = inbox.try_recv().ok();
        if waiting.is_none() && server.check_one()? {
            continue;
        }
        match waiting.or_else(|| inbox.recv().ok()) {
            Some(Incoming::Message(Message::Request(request))) => server.respond(request)?,
            Some(Incoming::Message(Message::Notification(it))) if it.method == "exit" => break,
            Some(Incoming::Message(Message::Notification(it))) => server.note(it)?,
            // The server asks nothing.
            Some(Incoming::Message(Message::Response(_))) => {}
            Some(Incoming::Malformed(response)) => transport::send_raw(&response)?,
            Some(Incoming::Broken(reason)) => return Err(cannot_read(reason)),
            None => break,
        }
    }
    (server.phase == Phase::ShutDown).then_some(()).ok_or(Stop::Failure)
}

impl Server {
    /// Whether there was a document to check.
    fn check_one(&mut self) -> Flow<bool> {
        let unchecked = self.workspace.next_unchecked();
        unchecked.map_or(Ok(false), |index| self.workspace.findings(index).map(|_| true))
    }

    fn respond(&mut self, Request { id, method, params }: Request) -> Flow {
        send(match self.answer(&method, &params) {
            Ok(result) => Response { id, response_result: Ok(result) },
            Err(Failure::Refused(code, message)) => Response::new_err(id, code as i32, message),
            Err(Failure::Stopped(stop)) => return Err(stop),
        })
    }

    fn answer(&mut self, method: &str, params: &Value) -> Result<Value, Failure> {
        use ErrorCode::{InvalidRequest, MethodNotFound, ServerNotInitialized};
        match (self.phase, method) {
            (Phase::Starting, "initialize") => Ok(self.initialize(&params["capabilities"])),
            (Phase::Starting, _) => Err(refused(ServerNotInitialized, "initialize comes first")),
            (Phase::ShutDown, _) => Err(refused(InvalidRequest, "the server has been shut down")),
            (_, "initialize") => Err(refused(InvalidRequest, "the server has been initialized")),
            (_, "shutdown") => {
                while self.check_one()? {}
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (_, "textDocument/hover") => self.at_cursor(params, |it| it.hover()),
            (_, "textDocument/completion") => self.at_cursor(params, |it| it.completion()),
            (_, "textDocument/signatureHelp") => self.at_cursor(params, |it| it.signature()),
            (_, "textDocument/definition") => self.at_cursor(params, |it| it.definition()),
            (_, "textDocument/documentSymbol") => {
                let findings = self.workspace.findings(self.document(params)?)?;
                Ok(document::symbols(self, &findings))
            }
            (_, "textDocument/formatting") => {
                Ok(document::formatting(self, self.workspace.file(self.document(params)?)).into())
            }
            _ => Err(refused(MethodNotFound, &format!("there is no method {method}"))),
        }
    }

    fn initialize(&mut self, capabilities: &Value) -> Value {
        let offered = capabilities["general"]["positionEncodings"].as_array().into_iter().flatten();
        let encoding = offered.filter_map(Value::as_str).find_map(Encoding::named);
        let text = &capabilities["textDocument"];
        let parameters = &text["signatureHelp"]["signatureInformation"]["parameterInformation"];
        self.client = Client {
            takes_label_offsets: parameters["labelOffsetSupport"] == true,
            takes_symbol_trees: text["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
        };
        self.workspace.encoding = encoding.unwrap_or_default();
        self.phase = Phase::Serving;
        const INCREMENTAL: u8 = 2;
        json!({
            "serverInfo": { "name": "flisp", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": self.workspace.encoding.name(),
                "textDocumentSync": { "openClose": true, "change": INCREMENTAL, "save": true },
                "hoverProvider": true,
                "completionProvider": { "triggerCharacters": ["/"] },
                "signatureHelpProvider": { "triggerCharacters": [" "] },
                "definitionProvider": true,
                "documentSymbolProvider": true,
                "documentFormattingProvider": true,
            },
        })
    }

    fn document(&self, params: &Value) -> Result<usize, Failure> {
        let index = self.workspace.find(params);
        index.ok_or_else(|| refused(ErrorCode::InvalidParams, "textDocument.uri is not open"))
    }

    fn at_cursor(
        &mut self,
        params: &Value,
        answer: fn(&Cursor) -> Option<Value>,
    ) -> Result<Value, Failure> {
        let findings = &self.workspace.findings(self.document(params)?)?;
        let text = &findings.files[0].text;
        let lines = Lines::of(text, self.workspace.encoding);
        let no_position =
            || refused(ErrorCode::InvalidParams, "position needs a line and a character");
        let offset = lines.offset(&params["position"]).ok_or_else(no_position)?;
        let syntax = self.workspace.dialect.language.syntax;
        let outline = Outline::of_part(text, findings.forms_at(offset), syntax);
        Ok(answer(&Cursor { server: self, findings, outline, lines, offset }).into())
    }

    /// A notification has no answer, so a faulty one is only logged.
    fn note(&mut self, Notification { method, params }: Notification) -> Flow {
        let workspace = &mut self.workspace;
        let understood = match method.as_str() {
            _ if self.phase != Phase::Serving => true,
            "textDocument/didOpen" => workspace.open(&params).is_some(),
            "textDocument/didChange" => workspace.change(&params).is_some(),
            "textDocument/didClose" => {
                workspace.find(&params).map(|index| workspace.close(index)).transpose()?.is_some()
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                workspace.forget_findings();
                true
            }
            _ => true,
        };
        if !understood {
            complain(format_args!("{method} is malformed, or its document is not open"));
        }
        Ok(())
    }
}
