//! A host's functions for output and for source text. Neither may use the interpreter.

use super::name_streams;
use crate::builtins::loading::sources::{Provider, provide_sources};
use crate::os::{Sink, Writer};
use crate::value::{Error, Result};
use crate::vm::{Standard, Vm};
use std::rc::Rc;

/// Sends a standard stream's text to `writer`, or with `None` where it went at first.
pub(crate) fn on_output(vm: &mut Vm, which: Standard, writer: Option<Writer>) -> Result<()> {
    let sink = writer.map(|writer| Sink::new(writer).ok_or_else(Error::memory_refused));
    vm.stream(which).pour_into(sink.transpose()?);
    name_streams(vm);
    Ok(())
}

/// Has `finder` asked for each source before any file.
pub(crate) fn on_source(vm: &mut Vm, finder: Option<Provider>) {
    provide_sources(vm, finder.unwrap_or_else(|| Rc::new(|_| None)), true);
}
