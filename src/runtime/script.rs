//! A host's text, run quietly now or later, and the globals that it sees.

use super::TopLevel;
use crate::builtins::loading::placed;
use crate::builtins::loading::sources::{cursor_in, open_source};
use crate::compiler::forms;
use crate::heap::{Cursor, Input, ListBuilder, Stream};
use crate::languages::Dialect;
use crate::reader::Expression;
use crate::value::{Error, Position, Result, Symbol, Value, error};
use crate::vm::{Coroutine, Turn, Vm};
use std::ops::ControlFlow::{self, Break};

#[derive(Clone, Copy)]
pub(crate) struct Script<'a> {
    pub dialect: &'static Dialect,
    /// Whose globals it defines.
    pub module: Option<&'a [u8]>,
    /// What errors call it. Without one they have no position.
    pub name: Option<&'a [u8]>,
    pub text: &'a [u8],
}

impl Script<'_> {
    /// Evaluates form after form, and gives the last value.
    pub fn run(self, vm: &mut Vm) -> Result {
        self.go_through(vm, None)
    }

    /// Reads all forms, and gives a function that evaluates them.
    pub fn compile(self, vm: &mut Vm) -> Result {
        let mut list = ListBuilder::new();
        self.go_through(vm, Some(&mut list))?;
        let (list, module, name) =
            (list.finish(), self.module(vm), vm.heap.intern(b"%evaluate-list"));
        let form = match vm.shipped(name)? {
            Some(evaluate) => {
                let [list, module] = [list, module.into()]
                    .map(|operand| forms::wrap(&mut vm.heap, &forms::QUOTE, operand));
                vm.heap.list(&[evaluate, list, module])
            }
            // In a language without modules no form changes where the next one belongs.
            None => vm.heap.cons(forms::PROGN.value(), list),
        };
        let env = vm.heap.top_level(module);
        Ok(vm.thunk(form, env, 0))
    }

    fn module(self, vm: &mut Vm) -> Option<Symbol> {
        self.module.map(|name| vm.module_called(name))
    }

    fn go_through(self, vm: &mut Vm, list: Option<&mut ListBuilder>) -> Result {
        vm.start_evaluation();
        let mut cursor = self.name.map_or_else(Cursor::default, |name| cursor_in(vm, name));
        let (module, input) = (self.module(vm), Input::from_text(self.text, &mut cursor));
        Pass { list, ..Pass::new(vm, self.dialect, module, input) }.finish()
    }
}

struct Pass<'a> {
    vm: &'a mut Vm,
    input: Input<'a>,
    dialect: &'static Dialect,
    module: Option<Symbol>,
    /// Where the forms go instead of being evaluated.
    list: Option<&'a mut ListBuilder>,
    /// Of the last form, for an error that knows none.
    place: Option<Position>,
    last: Value,
}

impl<'a> Pass<'a> {
    fn new(
        vm: &'a mut Vm,
        dialect: &'static Dialect,
        module: Option<Symbol>,
        input: Input<'a>,
    ) -> Pass<'a> {
        Pass { vm, input, dialect, module, list: None, place: None, last: Value::NIL }
    }

    fn finish(mut self) -> Result {
        self.run().break_value().map_or(Ok(self.last), Err)
    }
}

impl TopLevel for Pass<'_> {
    type Stop = Box<Error>;

    fn read(&mut self) -> Result<Option<Value>> {
        let Some(read) = (self.dialect.read)(self.vm, &mut self.input)? else { return Ok(None) };
        let cursor = &*self.input.cursor;
        self.place = cursor.file.is_some().then(|| cursor.position(read.place));
        if self.list.is_none() && self.module.is_none() {
            return Ok(Some(read.value));
        }
        let value = (self.dialect.translate)(self.vm, read.value)?;
        Ok(Some(placed(&mut self.vm.heap, cursor, Expression { value, ..read })))
    }

    fn evaluate(&mut self, form: Value) -> Result {
        if let Some(list) = &mut self.list {
            return list.push(&mut self.vm.heap, form).map(|()| Value::NIL);
        }
        let value = match self.module {
            None => (self.dialect.evaluate)(self.vm, form),
            module => self.vm.eval_in(module, form),
        };
        Ok(Vm::follow_opening(&mut self.module, value?))
    }

    /// Only evaluating collects, and that replaces the value.
    fn print(&mut self, value: Value) -> Result<()> {
        self.last = value;
        Ok(())
    }

    fn recover(&mut self, mut error: Box<Error>) -> ControlFlow<Box<Error>> {
        error.position = error.position.or(self.place.take());
        Break(error)
    }
}

/// Like a builtin, it gets a second chance if garbage may hold all descriptors.
pub(super) fn open_file(vm: &mut Vm, path: &[u8]) -> Result {
    let open = |vm: &mut Vm| {
        let name = vm.heap.string(path)?;
        open_source(vm, vm.expect(name, "a path")?)
    };
    match open(vm) {
        Err(error) if error.wants_retry() => vm.collect_all().and_then(|()| open(vm)),
        opened => opened,
    }
}

/// Runs the source at `path`, in a sandbox too.
pub(crate) fn run_file(vm: &mut Vm, dialect: &'static Dialect, path: &[u8]) -> Result {
    vm.start_evaluation();
    let mut source = open_file(vm, path)?;
    let stream = vm.expect::<&Stream>(source, "a source")?;
    let (mut cursor, file) = (stream.cursor().clone(), stream.file().expect("just opened"));
    let input = Input::from_file(file, &mut cursor).heeding(vm.heap.interrupter());
    let value = vm.keeping(&mut source, |vm| Pass::new(vm, dialect, None, input).finish());
    // It has only been read.
    let _ = stream.close();
    value
}

pub(crate) fn apply(vm: &mut Vm, dialect: &Dialect, function: Value, args: &[Value]) -> Result {
    vm.start_evaluation();
    dialect.call.unwrap_or(Vm::call)(vm, function, args)
}

/// The value of the global that `name` means in `module`.
pub(crate) fn global(vm: &mut Vm, module: Option<&[u8]>, name: &[u8]) -> Result {
    let (module, name) = (module.map(|module| vm.heap.intern(module)), vm.heap.intern(name));
    vm.global(vm.heap.namespaces.global(module, name))?.ok_or_else(|| Vm::unbound(name))
}

/// Sets the global `name`, which is the module's own if there is one.
pub(crate) fn define(vm: &mut Vm, module: Option<&[u8]>, name: &[u8], value: Value) -> Result<()> {
    let (module, name) = (module.map(|module| vm.module_called(module)), vm.heap.intern(name));
    let global = vm.own_global(module, name)?;
    vm.set_global(global, value)
}

/// A coroutine that will call `function`.
pub(crate) fn coroutine(vm: &mut Vm, function: Value) -> Result {
    match function.is_callable() {
        true => Ok(vm.coroutine(function)),
        false => Err(Error::not_a_function(function)),
    }
}

/// Gives a coroutine a turn, which without `steps` lasts until it yields or ends.
pub(crate) fn resume(
    vm: &mut Vm,
    coroutine: Value,
    values: &[Value],
    steps: Option<u64>,
) -> Result<Turn> {
    vm.start_evaluation();
    vm.resume_for(coroutine, values, steps.unwrap_or(u64::MAX))
}

/// Ends a coroutine, and runs its cleanups.
pub(crate) fn cancel(vm: &mut Vm, coroutine: Value) -> Result<()> {
    if coroutine.as_native::<Coroutine>().is_none() {
        return Err(error!(WRONG_TYPE_ARGUMENT, coroutine, "is not a coroutine"));
    }
    vm.start_evaluation();
    let close = vm.shipped_by_name("coroutine-close")?;
    vm.call(close, &[coroutine]).map(drop)
}
