//! Views of streams. Either side may close a stream, or write to it, behind the other's back.

use super::notes::Note;
use super::object::{CONTENTS_OFFSET, Ref, Tag, word};
use super::view::Child;
use super::{View, Views};
use crate::heap::{Heap, Stream};
use crate::os::File;
use crate::value::{Result, Value};
use crate::vm::{Standard, Vm};
use std::ptr;

pub(super) struct Watched {
    pub view: View,
    /// What `fd` held when both sides last agreed.
    agreed: *mut libc::FILE,
}

impl Views {
    /// Takes the objects that hold these `fd` members for the input, the output and the log.
    pub fn adopt_members(&mut self, vm: &Vm, fds: [*mut *mut libc::FILE; 3]) {
        for (which, fd) in [Standard::Input, Standard::Output, Standard::Debug].into_iter().zip(fds)
        {
            // SAFETY: each is the `fd` of an object that lasts as long as the interpreter.
            let object = unsafe { Ref::new(fd.sub(word::FD).byte_sub(CONTENTS_OFFSET).cast()) };
            self.members.extend(object.map(|object| (vm.standard(which), object)));
        }
    }

    pub(super) fn describe_stream(
        &mut self,
        heap: &mut Heap,
        view: View,
        value: Value,
    ) -> Result<()> {
        let Some(stream) = value.as_native::<Stream>() else { return Ok(()) };
        if !stream.is_lent() && !stream.is_standard() {
            self.cells.post_note(heap, view, Note::OwnsFile)?;
        }
        let path = self.text_cell(heap, Tag::String, stream.path(), 0)?.hold().object();
        self.cells.set_child(view, word::PATH, Some(path), Child::Held);
        view.object().set(word::PATH, path);
        view.object().set(word::FD, [0usize; 3]);
        self.watch_stream(view);
        Ok(())
    }

    pub(super) fn watch_stream(&mut self, view: View) {
        self.streams.push(Watched { view, agreed: view.object().get(word::FD) });
    }

    /// Makes each stream and its view agree, whenever control passes between C and Lisp.
    #[inline]
    pub fn sync_streams(&mut self) {
        if !self.streams.is_empty() {
            self.streams.retain_mut(Watched::sync);
        }
    }
}

impl Watched {
    /// Returns whether the stream may change again.
    #[inline(never)]
    fn sync(&mut self) -> bool {
        let Some(stream) = self.view.value.get().as_native::<Stream>() else { return false };
        let object = self.view.object();
        if object.get::<*mut libc::FILE>(word::FD) != self.agreed {
            // SAFETY: a host that writes `fd` vouches for it.
            unsafe { stream.replace_file(object.get(word::FD)) }
        }
        self.agreed = stream.file().map_or(ptr::null_mut(), File::raw);
        object.set(word::FD, self.agreed);
        // The buffer of a host's own stream is the host's business.
        if !stream.is_lent() {
            let contents = stream.contents();
            object.set(word::BUF, contents.map_or(ptr::null(), <[u8]>::as_ptr));
            object.set(word::LEN, contents.map_or(0, <[u8]>::len));
        }
        !self.agreed.is_null() || stream.is_standard() || self.view.is_held()
    }
}
