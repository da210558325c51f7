//! Leaving compiled code in mid-frame. What the frame has left to do is written down as a Lisp
//! form, with its variables moved to the heap, and a thunk of that form takes its place.

use super::call::Invocation;
use super::stack::Frame;
use super::{Vm, builtins};
use crate::compiler::{self, Action, Code, Continuation, ExpansionCache, forms, frame};
use crate::value::{Closure, Env, Result, Role, Symbol, Value};

/// What a form sees.
#[derive(Clone, Copy)]
pub(super) struct Surroundings {
    pub env: Value,
    cache: ExpansionCache,
}

/// The way out from an instruction.
struct Exit<'a> {
    /// Each continuation with what a form inside it sees, innermost first.
    continuations: Vec<(&'a Continuation, Surroundings)>,
    outermost: Surroundings,
}

impl Exit<'_> {
    fn innermost(&self) -> Surroundings {
        self.continuations.first().map_or(self.outermost, |&(_, surroundings)| surroundings)
    }
}

builtins! { static EXPANDED;
    /// Notes an expansion, and evaluates it where `site`, a thunk of the macro call, would be.
    "%expanded" [role(Role::Evaluator { scoped: false })]
    |vm, site: Value, macro_: Value, expansion: Value| {
        let site = site.as_closure().expect("made as a thunk");
        let call = site.body();
        let cache =
            ExpansionCache::from_value(site.proto().cache()).record(&mut vm.heap, call, macro_, expansion)?;
        vm.heap.inherit_position(expansion, call);
        Ok(vm.thunk_like(site, expansion, Surroundings { env: site.env(), cache }))
    }
}

impl Vm {
    /// Leaves the current frame's code, whose instruction in progress has given its value.
    pub(super) fn continue_after_instruction(&mut self) -> Result<()> {
        let frame = self.stack.frame;
        let (exit, value) = (self.exit(frame), self.stack.get(frame, frame.instruction().c));
        let form = forms::wrap(&mut self.heap, &forms::QUOTE, value);
        self.continue_with(form, &exit)
    }

    /// Leaves the current frame's code at the end of a loop's round. The continuations there make
    /// up the call that begins the next.
    pub(super) fn continue_with_next_round(&mut self) -> Result<()> {
        let exit = self.exit(self.stack.frame);
        self.continue_with(Value::NIL, &exit)
    }

    /// Leaves the current frame's code at `call`, whose head is a macro or the like. If the
    /// compiler `knew` that, it will do better once the call has been expanded.
    pub(super) fn continue_with_call(
        &mut self,
        head: Value,
        call: Value,
        knew: bool,
    ) -> Result<()> {
        let frame = self.stack.frame;
        let (exit, function) = (self.exit(frame), self.stack.function(frame));
        let here = exit.innermost();
        let Some(expander) = head.macro_expander() else {
            let form = self.heap.cons(head, call.rest());
            return self.continue_with(form, &exit);
        };
        if knew && here.cache.has_room_for(call) {
            self.retire(self.codes.running(&self.stack, frame).0);
        }
        let form = if let Some((expansion, cache)) = here.cache.expansion(call, head) {
            let thunk = self.thunk_like(function, expansion, Surroundings { cache, ..here });
            self.heap.list(&[thunk])
        } else {
            // `(%expanded site macro (expander . 'args))`
            let site = self.thunk_like(function, call, here);
            let expansion = self.expanding(expander, call.rest(), Env::module(here.env))?;
            self.heap.list(&[EXPANDED[0].value(), site, head, expansion])
        };
        self.continue_with(form, &exit)
    }

    /// The form that gives the expansion of a macro call in `module`.
    fn expanding(&mut self, expander: Closure, args: Value, module: Option<Symbol>) -> Result {
        if Env::module(expander.env()).is_none_or(|home| Some(home) == module) {
            let args = forms::quoted_arguments(&mut self.heap, args);
            return Ok(self.heap.cons(expander.into(), args));
        }
        let args = self.heap.list(&[module.into(), expander.into(), args]);
        let args = forms::quoted_arguments(&mut self.heap, args);
        let expand = self.shipped_by_name("%expand-for")?;
        Ok(self.heap.cons(expand, args))
    }

    /// The variables that a frame sees at its instruction in progress. Those in registers are
    /// copied.
    pub(super) fn variables_of(&mut self, frame: Frame) -> Value {
        self.exit(frame).innermost().env
    }

    /// A thunk that passes for a part of `function`.
    fn thunk_like(&mut self, function: Closure, form: Value, at: Surroundings) -> Value {
        let proto = function.proto();
        let proto =
            compiler::thunk(&mut self.heap, form, proto.name().into(), at.cache, proto.flags());
        self.heap.closure(proto, at.env)
    }

    fn exit<'a>(&mut self, frame: Frame) -> Exit<'a> {
        let (code, index): (&'a Code, usize) = self.codes.running(&self.stack, frame);
        let function = self.stack.function(frame);
        let outermost = Surroundings {
            env: function.env(),
            cache: ExpansionCache::from_value(function.proto().cache()),
        };
        let mut continuations: Vec<(&Continuation, Surroundings)> =
            code.continuations(index).map(|continuation| (continuation, outermost)).collect();
        let mut here = outermost;
        for (continuation, inside) in continuations.iter_mut().rev() {
            let value = continuation.value();
            match continuation.action {
                Action::Variables(first) => {
                    let values = &self.stack.slots[frame.base + usize::from(first)..]
                        [..Env::variables(value).count()];
                    here.env = self.heap.env(here.env, value, values);
                }
                Action::Env(register) => here.env = self.stack.get(frame, register),
                Action::Label => {
                    let names =
                        self.heap.list(&[value.as_proto().and_then(|proto| proto.name()).into()]);
                    let function = self.heap.closure(value, here.env);
                    here.env = self.heap.env(here.env, names, &[function]);
                }
                Action::Escape => here.env = self.heap.env(here.env, value.rest(), &[Value::NIL]),
                Action::Expansion => here.cache = ExpansionCache::from_value(value),
                _ => {}
            }
            *inside = here;
        }
        Exit { continuations, outermost }
    }

    /// Goes on with `form` in place of the one at `exit`.
    fn continue_with(&mut self, mut form: Value, exit: &Exit) -> Result<()> {
        let frame = self.stack.frame;
        let function = self.stack.function(frame);
        // The last call of a thunk that was made here. It needs no surroundings.
        let mut closed = Value::NIL;
        let mut close = |vm: &mut Vm, form: Value, at: Surroundings| {
            if form != closed {
                let thunk = vm.thunk_like(function, form, at);
                closed = vm.heap.list(&[thunk]);
            }
            closed
        };
        for &(continuation, inside) in &exit.continuations {
            let (heap, value) = (&mut self.heap, continuation.value());
            form = match continuation.action {
                Action::Place => {
                    heap.inherit_position(form, value);
                    form
                }
                Action::Before => heap.cons(form, value),
                Action::AfterForm => heap.cons(value, form),
                Action::AfterValue | Action::AfterRegister(_) => {
                    let value = if let Action::AfterRegister(register) = continuation.action {
                        self.stack.get(frame, register)
                    } else {
                        value
                    };
                    let quoted = forms::wrap(heap, &forms::QUOTE, value);
                    heap.cons(quoted, form)
                }
                Action::Catch { attempt, .. } => {
                    forms::wrap(heap, if attempt { &forms::ATTEMPT } else { &forms::CATCH }, form)
                }
                // `(runner (lambda (leave) (setq name leave) form))`
                Action::Escape => {
                    let leave = heap.uninterned(b"leave").value();
                    let params = heap.list(&[leave]);
                    let naming =
                        heap.list(&[forms::BIND.value(), value.rest().first(), leave, Value::T]);
                    let function = heap.list(&[forms::LAMBDA.value(), params, naming, form]);
                    let call = heap.list(&[value.first(), function]);
                    close(self, call, inside)
                }
                Action::Variables(_) | Action::Env(_) | Action::Label | Action::Expansion => {
                    close(self, form, inside)
                }
            };
        }
        let thunk = close(self, form, exit.outermost).first();
        // Above the frame, which stays whole in case compiling fails and a `catch` in it goes on.
        let start = self.top();
        self.stack.reserve(&mut self.heap, start + frame::MAX_SIZE)?;
        self.stack.slots[start + usize::from(frame::FUNCTION)] = thunk;
        self.invoke(Invocation { start, count: 0, ending: Value::NIL, is_tail: true })
    }
}
