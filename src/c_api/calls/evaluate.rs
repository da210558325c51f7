//! Calls from C to Lisp, and writing objects for C.

use super::engine;
use super::handle::{Handle, enter};
use crate::c_api::views::layout::Generation;
use crate::c_api::views::object::{Interpreter, Object, Ref};
use crate::os::File;
use crate::printer::Mode;
use crate::value::{Result, Value, error};
use crate::vm::{Standard, Vm};
use libc::FILE;

/// An evaluation that is taking its inputs from C.
pub(crate) struct Evaluation<'a> {
    handle: &'a Handle,
}

impl Evaluation<'_> {
    /// The value of `object`, which then lasts as long as this evaluation's result.
    #[inline(always)]
    pub fn input(&self, vm: &mut Vm, object: Option<Ref>) -> Result {
        let object = self.handle.required(&mut vm.heap, object)?;
        self.handle.views().import_input(&mut vm.heap, object)
    }

    /// Takes a function and its arguments for inputs, begins, and calls it.
    #[inline(always)]
    pub fn call(self, vm: &mut Vm, function: Option<Ref>, args: &[Option<Ref>]) -> Result {
        let mut few = [Value::from(0); 4];
        match few.get_mut(..args.len()) {
            Some(values) => self.call_with_room(vm, function, args, values),
            None => self.call_with_many(vm, function, args),
        }
    }

    #[cold]
    #[inline(never)]
    fn call_with_many(self, vm: &mut Vm, function: Option<Ref>, args: &[Option<Ref>]) -> Result {
        let mut values = Vec::new();
        vm.heap.grow(&mut values, args.len())?;
        values.resize(args.len(), Value::NIL);
        self.call_with_room(vm, function, args, &mut values)
    }

    #[inline(always)]
    fn call_with_room(
        self,
        vm: &mut Vm,
        function: Option<Ref>,
        args: &[Option<Ref>],
        values: &mut [Value],
    ) -> Result {
        let function = self.input(vm, function)?;
        for (value, &object) in values.iter_mut().zip(args) {
            *value = self.input(vm, object)?;
        }
        self.begin(vm);
        vm.call(function, values)
    }

    /// The environment that forms are evaluated in; `nil` is the global one.
    pub fn env(&self) -> Value {
        self.handle
            .env
            .get()
            .and_then(|env| self.handle.views().linked_value(env))
            .unwrap_or(Value::NIL)
    }

    /// Call this between the last input and running Lisp. Outside primitives it ends the
    /// lifetime of earlier objects, so text that may lie in one must have been copied.
    #[inline(always)]
    pub fn begin(self, vm: &mut Vm) {
        self.handle.evaluations.update(|count| count + 1);
        self.handle.show_success(self.handle.layout.nil);
        self.handle.restore_input();
        let mut views = self.handle.views();
        views.sync_streams();
        views.accept_inputs(&mut vm.heap, self.handle.depth.get() == 0);
        vm.start_evaluation();
    }
}

/// Runs Lisp for C, and shows the outcome in the interpreter's fields. `None` after an error.
///
/// # Safety
/// As for [`Handle::of`].
#[inline(always)]
pub(crate) unsafe fn evaluation(
    interp: *mut Interpreter,
    work: impl FnOnce(Evaluation, &mut Vm) -> Result,
) -> Option<Ref> {
    // SAFETY: as required of the caller.
    let handle = unsafe { Handle::of(interp) }?;
    handle.select();
    let result = handle.enter(|vm| {
        let value = work(Evaluation { handle }, vm)?;
        handle.export(vm, value).inspect(|&result| handle.show_success(result))
    });
    // SAFETY: nothing uses the handle afterwards.
    if unsafe { end_evaluation(handle) } { result } else { None }
}

/// Does what had to wait for the end of an evaluation. False if the host has destroyed `handle`.
///
/// # Safety
/// The caller does not use it afterwards.
#[inline(always)]
pub(crate) unsafe fn end_evaluation(handle: &Handle) -> bool {
    if handle.is_doomed() {
        // SAFETY: the host has given it up, and this only takes effect at the outermost level.
        unsafe { Handle::destroy(handle.interp) };
        return false;
    }
    if !handle.finalizers.borrow().is_empty() {
        handle.adjust(|_| handle.run_finalizers());
    }
    true
}

/// Evaluates `text`, or else the input stream, and returns whether that succeeded.
/// The objects in `traced` outlast it.
///
/// # Safety
/// As for [`Handle::of`].
pub(crate) unsafe fn evaluate_source(
    interp: *mut Interpreter,
    text: Option<&[u8]>,
    traced: &[Ref],
) -> bool {
    let work = |evaluation: Evaluation, vm: &mut Vm| {
        let handle = evaluation.handle;
        let generation = handle.layout.generation;
        if text.is_none() && !has_input(vm) {
            let message = if generation >= Generation::V0_12 {
                "no input stream configured"
            } else {
                "no input stream to evaluate"
            };
            evaluation.begin(vm);
            return Err(error!(INVALID_VALUE, Value::NIL, "{message}"));
        }
        for &object in traced {
            evaluation.input(vm, Some(object))?;
        }
        // A copy, since a primitive may overwrite the host's buffer.
        let text = text.map(<[u8]>::to_vec);
        if let Some(text) = &text {
            let function: &[u8] = match generation {
                Generation::Current => b"flisp_eval",
                Generation::V0_12 | Generation::V0_13 => b"lisp_eval",
                _ => b"lisp_eval_string",
            };
            log(vm, &[function, b"(\"", text, b"\")\n"]);
        }
        evaluation.begin(vm);
        engine::evaluate(vm, text.as_deref())
    };
    // SAFETY: as required of the caller.
    unsafe { evaluation(interp, work) }.is_some()
}

/// It may be the host's, or one that Lisp has put in its place.
pub(crate) fn has_input(vm: &Vm) -> bool {
    vm.stream(Standard::Input).file().is_some()
}

/// Writes to the debug stream, if there is one.
pub(crate) fn log(vm: &mut Vm, parts: &[&[u8]]) {
    let debug = vm.stream(Standard::Debug);
    if debug.file().is_some() {
        // A log that cannot be written is no reason to fail.
        let _ = debug.write(&mut vm.heap, &parts.concat());
    }
}

/// # Safety
/// The module's contract.
pub(crate) unsafe fn write_object(
    interp: *mut Interpreter,
    file: *mut FILE,
    object: *mut Object,
    readably: bool,
) {
    // SAFETY: by contract.
    unsafe {
        let (Some(file), Some(object)) = (File::new(file), Ref::new(object)) else { return };
        enter(interp, |handle, vm| {
            let value = handle.import(vm, Some(object))?;
            crate::vm::write_object(
                vm,
                file,
                value,
                if readably { Mode::Readable } else { Mode::Plain },
            )
        });
    }
}

/// # Safety
/// The module's contract.
pub(crate) unsafe fn write_error(interp: *mut Interpreter, file: *mut FILE) {
    // SAFETY: by contract.
    unsafe {
        let Some(file) = File::new(file) else { return };
        enter(interp, |handle, vm| {
            let culprit = handle.result_value(&mut vm.heap);
            // A failure here must not take the place of the error.
            let _ = file.write_through(&engine::error_line(vm, culprit, &handle.message()));
            Ok(())
        });
    }
}
