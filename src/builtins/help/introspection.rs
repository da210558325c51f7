//! `interp`: the interpreter's version, streams, environments and memory.

use crate::builtins::prelude::*;

/// The name and version of the language that hosts and programs see.
pub(crate) const VERSION: &str = concat!("fLisp ", env!("CARGO_PKG_VERSION"));

builtins! { pub(crate) static CORE;
    /// (interp command arg..)
    /// Looks into the interpreter. `version` gives its name. `input`, `output` and `debug` give
    /// that stream, after redirecting it to a stream that follows. `global` gives the global
    /// environment, and `env` the caller's; `(interp 'env field [env])` gives its `parent`,
    /// `vars` or `vals`. `(interp 'size object)` gives bytes, and `gc` collects garbage.
    /// ((lambda (a b) (interp 'env 'vars)) 1 2) => (a b)
    "interp" [role(Role::Scoped)] |vm, command: Value, args: Rest| {
        let caller = vm.take_caller_env();
        let name: Symbol = vm.expect(command, "(interp cmd[ arg..])")?;
        match (vm.heap.symbols.name(name), args) {
            (b"version", _) => vm.heap.string(VERSION.as_bytes()),
            (b"input", _) => standard_stream(vm, Standard::Input, args, "(interp input[ fd] - fd"),
            (b"output", _) => {
                standard_stream(vm, Standard::Output, args, "(interp output[ fd] - fd")
            }
            (b"debug", _) => standard_stream(vm, Standard::Debug, args, "(interp debug[ fd] - fd"),
            (b"global", _) => Ok(visible(vm, Value::NIL)),
            (b"env", []) => Ok(visible(vm, caller)),
            (b"env", &[field]) => {
                visible(vm, caller).as_env().map_or(Ok(Value::NIL), |env| env_field(vm, env, field))
            }
            (b"env", &[field, env, ..]) => {
                let env = env.as_env().ok_or_else(|| {
                    vm.wrong_type(env, "(interp env[ field[ env]]) - env", "type-env")
                })?;
                env_field(vm, env, field)
            }
            (b"size", &[object, ..]) => Ok(object.size().into()),
            (b"size", []) => Ok(vm.heap.used().into()),
            (b"gc", _) => {
                vm.heap.request_full_collection();
                vm.heap.spend_on_bytes(vm.heap.used()).map(|()| Value::NIL)
            }
            _ => Err(error!(INVALID_VALUE, command, "(flisp cmd[ arg..]) - unknown command")),
        }
    }
}

fn standard_stream(vm: &mut Vm, which: Standard, args: &[Value], context: &str) -> Result {
    let standard = vm.standard(which);
    if let Some(&other) = args.first() {
        vm.expect::<&Stream>(other, context)?;
        vm.flush_output();
        Stream::redirect(&mut vm.heap, standard, other);
    }
    Ok(standard)
}

/// The object that stands for the global environment, which to the VM is `nil`.
type GlobalEnv = Kept<Env>;

/// An environment as Lisp sees it.
fn visible(vm: &mut Vm, env: Value) -> Value {
    if env.is_true() {
        return env;
    }
    if GlobalEnv::get(vm).is_nil() {
        let global = vm.heap.env(Value::NIL, Value::NIL, &[]);
        GlobalEnv::set(vm, global);
    }
    GlobalEnv::get(vm)
}

fn env_field(vm: &mut Vm, env: Env, field: Value) -> Result {
    let is_global = Value::from(env) == visible(vm, Value::NIL);
    let name: Symbol = vm.expect(field, "(interp env[ field[ env]]) - field")?;
    let wants_names = match vm.heap.symbols.name(name) {
        b"parent" if is_global => return Ok(Value::NIL),
        b"parent" => return Ok(visible(vm, env.parent().into())),
        b"vars" => true,
        b"vals" => false,
        _ => {
            return Err(error!(INVALID_VALUE, field, "(interp env[ field[ env]]) - unknown field"));
        }
    };
    let symbols = &vm.heap.symbols;
    let variables: Vec<(Value, Value)> = if is_global {
        let bindings = symbols.interned().map(|name| (name.value(), symbols.value(name)));
        bindings.filter(|&(_, value)| value != Value::UNBOUND).collect()
    } else {
        env.added_bindings().chain(env.declared_bindings()).collect()
    };
    let side = |(name, value)| if wants_names { name } else { value };
    vm.heap.list_from(&mut variables.into_iter().map(side))
}
