//! An interpreter as its owner sees it: making it, and setting its limits.

use super::context::Access;
use super::function::contained;
use super::value::Roots;
use super::{Context, Result};
use crate::builtins::loading::sources::as_path;
use crate::heap::Supplier;
use crate::languages::{Dialect, EMBEDDED_FLISP, embeddable};
use crate::os;
use crate::runtime::{self, callbacks};
use crate::vm::{Capabilities, Standard};
use std::alloc::GlobalAlloc;
use std::cell::RefCell;
use std::io;
use std::ops::{Deref, DerefMut};
use std::path::Path;
use std::rc::Rc;

/// An fLisp interpreter. It evaluates through the methods of [`Context`].
///
/// Interpreters share nothing. Each stays on the thread that made it.
pub struct Interpreter(Context<'static>);

/// Stops an interpreter's evaluation, from any thread or a signal handler.
#[derive(Clone, Debug)]
pub struct Interrupter(os::Interrupter);

/// A stream that scripts write to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    /// That of `print` and its like. At first it is the standard output.
    Output,
    /// `*error-output*`. At first it is the standard error.
    Error,
    /// The log, which tells for example why a `require` gave `nil`. At first it is dropped.
    Debug,
}

impl Interpreter {
    /// An interpreter of the current language, with its file and process functions. It writes to
    /// the standard output, and has no input.
    pub fn new() -> Interpreter {
        Interpreter::open(&EMBEDDED_FLISP, None)
    }

    /// The same for the language `"flisp"`, or with the feature `languages` for `"l1"`, `"clisp"`
    /// or `"lips"`.
    pub fn for_language(language: &str) -> Option<Interpreter> {
        Some(Interpreter::open(embeddable(language.as_bytes())?, None))
    }

    /// The same, and `allocator` gives the blocks that Lisp's objects lie in. Tables and buffers
    /// come from the global allocator, and so does a block that this one refuses.
    pub fn with_allocator(
        language: &str,
        allocator: impl GlobalAlloc + 'static,
    ) -> Option<Interpreter> {
        Some(Interpreter::open(embeddable(language.as_bytes())?, Some(Rc::new(allocator))))
    }

    fn open(dialect: &'static Dialect, supplier: Supplier) -> Interpreter {
        let mut vm = runtime::create_for_host(dialect, supplier).expect("a new heap has room");
        vm.stream(Standard::Output).follow_process(libc::STDOUT_FILENO);
        runtime::name_streams(&mut vm);
        let roots = Rc::new(Roots::new(dialect));
        vm.add_host(roots.clone());
        Interpreter(Context::new(Access::Owned(Box::new(vm)), roots))
    }

    /// Caps the memory, which at first is 1 GiB. Beyond it the error is `out-of-memory`, or
    /// `stack-overflow` if calls have filled it.
    pub fn set_memory_limit(&mut self, bytes: Option<usize>) {
        self.vm().heap.set_limit(bytes.map_or(0, |bytes| bytes.max(1)));
    }

    /// Limits the steps of each evaluation; at first there is no limit. A step is about one
    /// call. Beyond it the error is `interrupted`, which `catch` cannot swallow.
    pub fn set_step_limit(&mut self, steps: Option<u64>) {
        self.vm().heap.set_step_limit(steps.map_or(0, |steps| steps.max(1)));
    }

    /// From now on Lisp gets `permission-denied` for files, descriptors, processes and the
    /// environment. It cannot be undone, and does not bind your own functions.
    pub fn sandbox(&mut self) {
        self.vm().sandbox();
    }

    /// Drops, for good, each capability that is not `allowed`. [`Interpreter::sandbox`] leaves
    /// only the clock.
    pub fn restrict(&mut self, allowed: Capabilities) {
        self.vm().restrict(allowed);
    }

    /// Sends all that scripts write to `stream` to `write`, in pieces of any size. If that fails or
    /// panics, the script gets an `io-error`.
    pub fn on_output(
        &mut self,
        stream: Stream,
        write: impl FnMut(&[u8]) -> io::Result<()> + 'static,
    ) -> Result<()> {
        let which = match stream {
            Stream::Output => Standard::Output,
            Stream::Error => Standard::Error,
            Stream::Debug => Standard::Debug,
        };
        let write = RefCell::new(write);
        let write = move |text: &[u8]| contained(|| write.borrow_mut()(text).is_ok()) == Some(true);
        self.attempt(|vm| callbacks::on_output(vm, which, Some(Box::new(write))))
    }

    /// Has `find` asked for each source before any file or shipped library, in a sandbox too, and
    /// maybe several times. `(import a/b)` and `(require 'a/b)` ask for `a/b.lsp`, and then for
    /// that in each folder. `load` asks for the path that it is given.
    pub fn on_source<T: AsRef<[u8]>>(&mut self, find: impl Fn(&Path) -> Option<T> + 'static) {
        let find = move |path: &[u8]| contained(|| Some(find(as_path(path))?.as_ref().into()))?;
        callbacks::on_source(self.vm(), Some(Rc::new(find)));
    }

    /// Whether hot code is compiled to machine code. That is on at first, and [`Self::sandbox`]
    /// turns it off. Tells whether it is then in use: it never is without the feature `native`, on
    /// a target that has no back end, or with `FLISP_NATIVE=off`.
    pub fn set_native(&mut self, is_on: bool) -> bool {
        self.vm().set_native(is_on)
    }

    /// A handle that stops this interpreter. It may outlive it.
    pub fn interrupter(&mut self) -> Interrupter {
        Interrupter(self.vm().heap.interrupter())
    }
}

impl Interrupter {
    /// Ends the evaluation in progress, if there is one, with the error `interrupted`.
    pub fn interrupt(&self) {
        self.0.interrupt();
    }
}

impl Default for Interpreter {
    fn default() -> Interpreter {
        Interpreter::new()
    }
}

impl std::fmt::Debug for Interpreter {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Interpreter").finish_non_exhaustive()
    }
}

impl Deref for Interpreter {
    type Target = Context<'static>;

    fn deref(&self) -> &Context<'static> {
        &self.0
    }
}

impl DerefMut for Interpreter {
    fn deref_mut(&mut self) -> &mut Context<'static> {
        &mut self.0
    }
}
