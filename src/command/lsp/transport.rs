//! Messages on standard input and output.
//!
//! `lsp_server`'s own reader stops at the first message that it cannot parse, and allocates
//! whatever length a header announces, so the frames are read here.

use crate::command::stop::{Flow, output_failed};
use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};
use std::io::{self, BufRead, ErrorKind, Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::thread;

pub(super) enum Incoming {
    Message(Message),
    /// A frame that holds no message, as the response that it gets.
    Malformed(Value),
    /// The next frame cannot be found.
    Broken(io::Error),
}

/// Reads ahead, so that the server can tell whether more is waiting. It ends with the input.
pub(super) fn listen() -> io::Result<Receiver<Incoming>> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(frame) = read_frame(&mut input).transpose() {
            if sender.send(frame.map_or_else(Incoming::Broken, |body| parse(&body))).is_err() {
                break;
            }
        }
    })?;
    Ok(receiver)
}

pub(super) fn send(message: impl Into<Message>) -> Flow {
    message.into().write(&mut io::stdout().lock()).map_err(output_failed)
}

/// For a response that `lsp_server` has no type for, such as one whose id is `null`.
pub(super) fn send_raw(message: &Value) -> Flow {
    let (body, mut output) = (message.to_string(), io::stdout().lock());
    let written = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len());
    written.and_then(|()| output.flush()).map_err(output_failed)
}

fn read_frame(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut header = String::new();
        if input.read_line(&mut header)? == 0 {
            return Ok(None);
        }
        match header.split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => {
                length = value.trim().parse::<u64>().ok();
            }
            Some(_) => {}
            None => break,
        }
    }
    let length = length.ok_or_else(|| io::Error::other("a message has no Content-Length"))?;
    let mut body = Vec::new();
    match input.take(length).read_to_end(&mut body)? as u64 == length {
        true => Ok(Some(body)),
        false => Err(ErrorKind::UnexpectedEof.into()),
    }
}

fn parse(body: &[u8]) -> Incoming {
    let refusal = |id: Value, code: ErrorCode, message: &str| {
        let error = json!({ "code": code as i32, "message": message });
        Incoming::Malformed(json!({ "jsonrpc": "2.0", "id": id, "error": error }))
    };
    let value: Value = match serde_json::from_slice(body) {
        Ok(value) => value,
        Err(reason) => return refusal(Value::Null, ErrorCode::ParseError, &reason.to_string()),
    };
    let id = Some(&value["id"]).filter(|id| id.is_number() || id.is_string()).cloned();
    match serde_json::from_value(value) {
        // Whoever has given an id is waiting for an answer.
        Ok(Message::Notification(_)) if id.is_some() => {
            refusal(id.into(), ErrorCode::InvalidRequest, "the id is no 32-bit integer or string")
        }
        Ok(message) => Incoming::Message(message),
        Err(_) => refusal(id.into(), ErrorCode::InvalidRequest, "this is no JSON-RPC message"),
    }
}
