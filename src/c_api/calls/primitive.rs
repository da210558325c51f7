//! Calls from Lisp to C.

use super::handle::Handle;
use super::outcome::null_argument;
use super::types::{Callee, Convention};
use crate::c_api::views::layout::{Generation, Layout};
use crate::c_api::views::object::{Interpreter, Object, Ref};
use crate::c_api::views::{Identity, Reach};
use crate::os;
use crate::os::clock::{self, Clock};
use crate::value::{Arity, Error, Recovery, Result, Symbol, Value, error};
use crate::vm::{HostBody, HostFunction, Vm};
use std::cell::Cell;

/// All that a host says about a primitive.
pub(crate) struct Definition<'a> {
    pub name: Option<&'a [u8]>,
    pub arity: Arity,
    pub argument_type: Option<Symbol>,
    pub evaluates_arguments: bool,
    pub callee: Callee,
}

/// What a call needs to know about a primitive.
struct Registered {
    name: Symbol,
    callee: Callee,
    reach: Reach,
}

unsafe extern "C" {
    fn flisp_internal_call_classic(
        layout: &Layout,
        interp: *mut Interpreter,
        callee: &Callee,
        arguments: Ref,
    ) -> *mut Object;
    fn flisp_internal_call(
        layout: &Layout,
        interp: *mut Interpreter,
        callee: &Callee,
        arguments: Ref,
    ) -> *mut Object;
}

/// A dialogue with the user is one evaluation, and must not use up the user's own step limit. So
/// the count starts again after a primitive that has waited, and not just been slow.
fn renewing_after_waits(body: Box<HostBody>) -> Box<HostBody> {
    /// Less than a key that is held down takes to repeat.
    const SHORTEST_WAIT: f64 = 0.01;
    let times_blocked = Cell::new(os::times_blocked());
    Box::new(move |vm, args| {
        let start = clock::read(Clock::Monotonic);
        let value = body(vm, args)?;
        if vm.users_step_limit != 0 && clock::read(Clock::Monotonic) - start >= SHORTEST_WAIT {
            let now = os::times_blocked();
            if times_blocked.replace(now) != now {
                vm.heap.set_step_limit(vm.users_step_limit);
            }
        }
        Ok(value)
    })
}

impl Handle {
    /// Binds a primitive globally, and returns its symbol.
    pub fn define(&self, vm: &mut Vm, definition: Definition) -> Result<Symbol> {
        let Definition { name, arity, argument_type, evaluates_arguments, callee } = definition;
        let name = name.ok_or_else(|| null_argument("the name of a primitive"))?;
        if callee.function.is_null() {
            return Err(null_argument("the function of a primitive"));
        }
        let (symbol, handle) = (vm.heap.intern(name), std::ptr::from_ref(self));
        vm.heap.symbols.pin(symbol);
        // SAFETY: the handle outlives its VM.
        let handle: &'static Handle = unsafe { &*handle };
        let primitive = Registered { name: symbol, callee, reach: Reach::new() };
        let body: Box<HostBody> = match evaluates_arguments {
            true => Box::new(move |vm, args| handle.call_primitive(vm, &primitive, args, None)),
            false => Box::new(move |vm, args| handle.call_form(vm, &primitive, args)),
        };
        let body = if vm.users_step_limit == 0 { body } else { renewing_after_waits(body) };
        let is_0_13 = self.layout.generation == Generation::V0_13;
        let body = if is_0_13 { handle.showing_input(body) } else { body };
        let name = String::from_utf8_lossy(name).into();
        let function = HostFunction { name, arity, argument_type, evaluates_arguments, body };
        let function = vm.heap.native(function);
        vm.set_global(symbol, function)?;
        if matches!(callee.convention, Convention::Classic | Convention::Current) {
            self.is_originals_host.set(true);
        }
        Ok(symbol)
    }

    #[inline(never)]
    fn call_primitive(
        &self,
        vm: &mut Vm,
        Registered { name, callee, reach }: &Registered,
        arguments: &[Value],
        env: Option<Ref>,
    ) -> Result {
        let mut views = self.views();
        let scope = views.open_scope();
        let list = views.export_arguments(&mut vm.heap, arguments)?;
        drop(views);
        self.run_finalizers();

        let outer_env = self.env.replace(env);
        let (output, evaluations) = (self.output().get(), self.evaluations.get());
        let suspension = vm.suspension();
        let returned = self.lend(vm, || self.call_c(callee, list));
        if self.evaluations.get() != evaluations {
            self.take_turn(vm, evaluations, suspension, scope)?;
            // Hosts before 0.14 give each evaluation an output of its own, but remember only one
            // earlier one. After two levels they leave a closed stream in the field.
            if self.layout.generation != Generation::Current {
                self.output().set(output);
            }
        }
        self.env.set(outer_env);

        let returned = returned.ok_or_else(|| self.raised_error(vm, *name));
        let mut views = self.views();
        views.sync_streams();
        let changes = views.import_changes(&mut vm.heap, scope, Some(reach));
        let value = match (returned, changes) {
            (Ok(object), Ok(())) => views.import(&mut vm.heap, object, Identity::Forget),
            (Err(error), _) | (_, Err(error)) => Err(error),
        };
        self.forget_outcome();
        views.close_scope(scope);
        if self.depth.get() == 0 {
            views.release_detached();
        }
        value
    }

    /// Calls a primitive that takes its arguments unevaluated.
    fn call_form(&self, vm: &mut Vm, primitive: &Registered, arguments: &[Value]) -> Result {
        let (scope, env) = (self.views().open_scope(), vm.take_caller_env());
        let env = self.export(vm, env)?;
        let value = self.call_primitive(vm, primitive, arguments, Some(env));
        // The scope of one that was overtaken has been closed already.
        if !vm.is_failing_dropped_call() {
            self.views().close_scope(scope);
        }
        value
    }

    /// `None` if the function returns NULL or raises an exception.
    #[inline]
    pub fn call_c(&self, callee: &Callee, arguments: Ref) -> Option<Ref> {
        let call = if self.layout.is_classic() {
            flisp_internal_call_classic
        } else {
            flisp_internal_call
        };
        // SAFETY: the host vouches for its function and for what that returns. A jump ends in
        // the trampoline.
        unsafe { Ref::new(call(self.layout, self.interp, callee, arguments)) }
    }

    #[cold]
    fn raised_error(&self, vm: &mut Vm, name: Symbol) -> Box<Error> {
        match self.shown_error(&mut vm.heap) {
            // The primitive has had its effects, and must not run twice.
            Some(error) if error.wants_retry() => {
                Box::new(Error { recovery: Recovery::Catch, ..*error })
            }
            Some(error) => error,
            None => error!(INVALID_VALUE, name, "the primitive returned NULL"),
        }
    }
}
