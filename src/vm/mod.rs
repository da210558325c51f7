//! The virtual machine: registers on one growable stack, and no use of the native stack but for
//! a host that evaluates again.
//!
//! # Invariants
//!
//! - **Builtins never run Lisp**, so nothing collects and the stack stays put while one runs.
//!   Functions that call functions are written in Lisp.
//! - The heap is collected between instructions, and by [`Vm::call`] and [`Vm::safe_point`].
//!   Whoever calls those must keep its values where the collector sees them.
//! - Every slot of the stack holds a valid value: a collection updates the slots in use, and
//!   clears the rest.

mod builtin;
mod call;
mod capabilities;
mod codes;
mod coroutine;
mod dispatch;
mod general;
mod guard;
mod hooks;
mod host;
mod kept;
mod language;
mod left_out;
mod machine;
mod namespaces;
mod native;
mod native_stack;
mod output;
pub(crate) mod packed;
mod recursion;
mod resume;
mod roots;
mod sampling;
mod shipped;
mod shortcuts;
mod show;
mod stack;
mod unwind;
mod variables;

pub(crate) use builtin::{Argument, Builtin, Integer, Number, Rest, builtins};
pub use capabilities::Capabilities;
pub(crate) use coroutine::{Coroutine, Turn};
pub(crate) use host::{Host, HostBody, HostFunction, Suspension};
pub(crate) use kept::Kept;
pub(crate) use language::{Definition, Language, Library, Module};
pub(crate) use left_out::BUILD;
pub(crate) use native::{ENTER_NATIVELY, offset};
pub(crate) use packed::{Packed, packed};
pub(crate) use sampling::Activity;
pub(crate) use shipped::in_order;
pub(crate) use shortcuts::{plain_builtin, shallow_eq, unary};
pub(crate) use show::{
    echo, error_line, error_line_after, error_line_with_kind, error_line_within, write_object,
};
pub(crate) use stack::Frame;

use crate::compiler::{self, ExpansionCache};
use crate::heap::{Heap, Native, Stream, flag};
use crate::value::{Env, Error, Lossy, Proto, Result, Signature, Symbol, Value, sym};
use codes::Codes;
use shipped::Shipped;
use stack::Stack;
use std::rc::Rc;

pub(crate) struct Vm {
    pub heap: Heap,
    pub language: Language,
    pub stack: Stack,
    coroutines: coroutine::Coroutines,
    codes: Codes,
    shipped: Shipped,
    /// The builtins that instructions stand for.
    inlined: Vec<&'static Signature>,
    held: roots::Held,
    hosts: Vec<Rc<dyn Host>>,
    capabilities: Capabilities,
    /// See [`Vm::guard`].
    is_broken: bool,
    /// Whether an error's backtrace keeps the variables of each call.
    pub keeps_failing_variables: bool,
    pub hooks: hooks::Hooks,
    /// A profiler's.
    pub sampler: Option<sampling::Sampler>,
    pub native: native::NativeCode,
    pub native_stack: native_stack::NativeStack,
    /// The step limit if it is the user's and not the host's, and otherwise 0.
    pub users_step_limit: u64,
    /// Whether the user has set the first memory cap.
    pub has_users_cap: bool,
}

/// The streams that every interpreter has.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Standard {
    Input,
    Output,
    Debug,
    Error,
}

impl Vm {
    /// An interpreter whose standard streams are not connected.
    pub fn new(language: &'static Language) -> Vm {
        Vm::with_heap(language, Heap::new())
    }

    pub fn with_heap(language: &'static Language, mut heap: Heap) -> Vm {
        heap.numbers_are_doubles = language.numbers_are_doubles;
        for index in 0..=language.last_constant.index() {
            heap.symbols.set(Symbol::from_index(index), flag::CONSTANT);
        }
        let held = roots::Held::new(&mut heap);
        let stack = Stack::new(&mut heap);
        Vm {
            heap,
            language: *language,
            stack,
            coroutines: Default::default(),
            codes: Codes::default(),
            shipped: Shipped::default(),
            inlined: Vec::new(),
            held,
            hosts: Vec::new(),
            capabilities: Capabilities::ALL,
            is_broken: false,
            keeps_failing_variables: false,
            hooks: hooks::Hooks::default(),
            sampler: None,
            native: native::NativeCode::new(),
            native_stack: Default::default(),
            users_step_limit: 0,
            has_users_cap: false,
        }
    }

    /// Evaluates a form at top level.
    pub fn eval(&mut self, form: Value) -> Result {
        self.eval_in(None, form)
    }

    /// A function of no arguments that evaluates `form` in `env`. `flags` are a proto's.
    pub fn thunk(&mut self, form: Value, env: Value, flags: usize) -> Value {
        let is_in_module = env.is_true() && Env::is_top_level(env);
        let flags = if is_in_module { flags | Proto::TOP_LEVEL } else { flags };
        let cache = ExpansionCache::new(&mut self.heap);
        let proto = compiler::thunk(&mut self.heap, form, Value::NIL, cache, flags);
        self.heap.closure(proto, env)
    }

    /// Whether Lisp is running, further out on the native stack.
    pub fn is_running(&self) -> bool {
        self.stack.host_calls() > 0
    }

    /// Gives an evaluation its budget. One inside another shares that one's.
    #[inline(always)]
    pub fn start_evaluation(&mut self) {
        if !self.is_running() {
            self.heap.renew_budget();
        }
    }

    /// For a builtin whose role is scoped: the environment of its caller.
    pub fn take_caller_env(&mut self) -> Value {
        std::mem::replace(&mut self.held.caller_env, Value::NIL)
    }

    pub fn empty_string(&self) -> Value {
        self.held.empty_string
    }

    /// A standard stream as a Lisp value.
    pub fn standard(&self, which: Standard) -> Value {
        self.held.streams[which as usize]
    }

    /// The reference is good for the life of the interpreter.
    pub fn stream<'a>(&self, which: Standard) -> &'a Stream {
        self.standard(which).as_native().expect("made as a stream")
    }

    /// This interpreter's one `T`, for builtins that keep something between calls. The object is
    /// for [`Heap::touch`].
    pub fn state<'a, T: Native + Default>(&mut self) -> (&'a T, Value) {
        loop {
            if let Some(found) =
                self.held.states.iter().find_map(|&state| Some((state.as_native()?, state)))
            {
                return found;
            }
            self.held.states.push(self.heap.native(T::default()));
        }
    }

    /// The error for `value` where `context` expects `expected`, such as `type-string`.
    #[cold]
    pub fn wrong_type(&self, value: Value, context: &str, expected: &str) -> Box<Error> {
        let is_big = value.type_of().symbol() == sym::TYPE_INTEGER && value.as_integer().is_none();
        let found =
            if is_big { Lossy(b"an integer beyond 64 bits") } else { self.heap.type_name(value) };
        Error::formatted(
            sym::WRONG_TYPE_ARGUMENT,
            value,
            format_args!("{context} expected {expected}, got: {found}"),
        )
    }
}
