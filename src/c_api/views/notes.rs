//! What another interpreter has to know about a view, and cannot read from the object. It cannot
//! look at the view's header either, since to it the object may as well be the host's own.

use super::object::{Ref, word};
use foldhash::fast::FixedState;
use hashbrown::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Note {
    /// A string that goes on past a NUL, to this length.
    Length(usize),
    /// A stream whose interpreter will close its `FILE`.
    OwnsFile,
}

type Notes = HashMap<usize, Note, FixedState>;

fn notes() -> MutexGuard<'static, Notes> {
    static NOTES: Mutex<Notes> = Mutex::new(HashMap::with_hasher(FixedState::with_seed(0)));
    NOTES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// False if there is no memory for it.
pub(super) fn post(object: Ref, note: Note) -> bool {
    let mut notes = notes();
    notes.try_reserve(1).map(|()| notes.insert(object.raw().addr(), note)).is_ok()
}

pub(super) fn withdraw(object: Ref) {
    let mut notes = notes();
    notes.remove(&object.raw().addr());
    if notes.is_empty() {
        notes.shrink_to_fit();
    }
}

pub(super) fn about(object: Ref) -> Option<Note> {
    notes().get(&object.raw().addr()).copied()
}

pub(super) fn whole_text<'a>(string: Ref) -> &'a [u8] {
    let Some(Note::Length(length)) = about(string) else { return string.text() };
    // SAFETY: a note lasts no longer than its view, which has room for that many bytes.
    unsafe { std::slice::from_raw_parts(string.word_address(word::TEXT), length) }
}
