//! Backtraces and traced functions. A traced function is a closure around the original, so the
//! interpreter keeps no table of them, and untraced calls cost nothing.

use crate::builtins::prelude::*;
use crate::printer;

/// Deeper calls are indented no further, so that lines stay readable.
const MAX_INDENTATION: usize = 24;
/// How much of a call or a result is shown.
const MAX_LINE: usize = 200;

builtins! { pub(super) static BUILTINS;
    /// (backtrace)
    /// The calls in progress, innermost first, each as `(function file line column)` with `nil`
    /// for what is not known. A tail call takes the place of its caller. Of a deep stack only the
    /// innermost 32 and the outermost 16 calls are listed.
    /// (progn (defun here () (caar (backtrace))) (here)) => here
    "backtrace" |vm| {
        let calls = vm.backtrace().calls;
        list_of(&mut vm.heap, calls, |heap, call| {
            let mut fields = [Value::NIL; 4];
            fields[0] = call.function.map(|name| heap.intern(name.as_bytes())).into();
            if let Some(position) = call.position {
                fields[1] = heap.string(position.file.as_bytes())?;
                fields[2] = heap.integer(position.line.into());
                fields[3] = heap.integer(position.column.into());
            }
            Ok(heap.list(&fields))
        })
    }

    // The function that `name` has, without its tracer. `name` may be quoted.
    "%traceable" |vm, caller: Symbol, name: Value| {
        let caller = format!("({} name..)", vm.heap.name(caller));
        let name: Symbol = vm.expect(name, &format!("{caller} - name"))?;
        let function = untraced(vm.global(name)?.ok_or_else(|| Vm::unbound(name))?);
        if !function.is_callable() || function.needs_source() {
            return Err(error!(WRONG_TYPE_ARGUMENT, name, "{caller} - is not a plain function"));
        }
        Ok(function)
    }

    "%set-function" |vm, name: Symbol, function: Value| {
        vm.set_global(name, function).map(|()| name.value())
    }

    "%traced-names" |vm| {
        let symbols = &vm.heap.symbols;
        let (mut names, mut work) = (Vec::new(), 0);
        for name in symbols.interned().chain(vm.heap.namespaces.globals()) {
            work += 1;
            if original(symbols.value(name)).is_some() && !names.contains(&name) {
                let place = names.partition_point(|&other| symbols.name(other) <= symbols.name(name));
                names.insert(place, name);
            }
        }
        vm.heap.spend(work)?;
        Ok(vm.heap.list(&names.iter().map(|name| name.value()).collect::<Vec<_>>()))
    }

    // Prints `prefix` and `value`, indented by the traced calls around this one.
    "%show-trace" |vm, prefix: Value, value: Value| {
        let tracer = vm.heap.symbols.find(b"%call-traced");
        let (mut depth, mut work) = (0, 0);
        for proto in vm.functions_in_progress() {
            work += 1;
            depth += usize::from(proto.name() == tracer);
            if depth > MAX_INDENTATION {
                break;
            }
        }
        vm.heap.spend(work)?;
        let mut line = b"  ".repeat(depth.saturating_sub(1));
        let (heap, style) = (&mut vm.heap, vm.language.style);
        printer::print(heap, style, prefix, Mode::Plain, &mut line)?;
        printer::print_at_most(heap, style, value, Mode::Readable, MAX_LINE, &mut line)?;
        line.push(b'\n');
        vm.write_output(&line).map(|()| value)
    }
}

/// `value`, or the function that it traces.
pub(in crate::builtins) fn untraced(value: Value) -> Value {
    original(value).unwrap_or(value)
}

/// A tracer is known by the variables around it: see `%tracer` in `tracing.lsp`.
fn original(value: Value) -> Option<Value> {
    let variables = value.as_closure()?.env().as_env()?.slots();
    variables.get(Env::FIRST_VARIABLE)?.as_builtin().filter(|mark| mark.name == "%show-trace")?;
    variables.get(Env::FIRST_VARIABLE + 1)
}
