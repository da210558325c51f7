//! In fLisp 0.13, `(interp 'input s)` changes the host's field, from which the primitives of its
//! `file.c` read. Here the field keeps the host's `FILE`, so that it never points to one that Lisp
//! has closed. It shows the other only while a primitive runs, and no Lisp does.

use super::handle::{Handle, ShownInput};
use crate::os::File;
use crate::vm::{HostBody, Standard};
use libc::FILE;
use std::cell::Cell;
use std::ptr;

impl Handle {
    fn input(&self) -> &Cell<*mut FILE> {
        self.field(self.layout.offsets.input)
    }

    pub(super) fn showing_input(&'static self, body: Box<HostBody>) -> Box<HostBody> {
        Box::new(move |vm, args| {
            let shown = vm.stream(Standard::Input).file().map_or(ptr::null_mut(), File::raw);
            let hosts_own = self.input().replace(shown);
            self.shown_input.set(Some(ShownInput { shown, hosts_own }));
            let value = body(vm, args);
            self.restore_input();
            value
        })
    }

    /// A stream that the primitive has put in the field stays there.
    #[inline]
    pub(super) fn restore_input(&self) {
        if let Some(ShownInput { shown, hosts_own }) = self.shown_input.get() {
            self.shown_input.set(None);
            self.input().update(|file| if file == shown { hosts_own } else { file });
        }
    }
}
