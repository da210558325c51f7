//! From source to a tree: finds what each name refers to, and which scopes must be on the heap.

mod calls;
mod records;
mod scopes;
mod special;

pub(crate) use records::field_read_by;
pub(super) use records::known_field;
pub(crate) use special::{assignable, check_arguments, check_first_clause};

use super::parameters::{lowered, marking, parameters};
use super::tree::{Call, Callee, Element, Function, Node, Scope, ScopeId, Tree};
use super::{Context, ExpansionCache, Failure, forms};
use crate::heap::Heap;
use crate::value::{Closure, Env, Error, Proto, Result, Symbol, Value, error, sym};

// Past any of these three, a form becomes a thunk. They bound the native stack, the distances
// within one piece of code, and the size of a frame.
const MAX_DEPTH: usize = 64;
const MAX_NODES: usize = 2500;
const MAX_REGISTERS: usize = 400;

/// The native stack that each level of a form may take, and what its innermost part may.
const STACK_PER_LEVEL: usize = if cfg!(debug_assertions) { 6 << 10 } else { 1536 };
const STACK_FOR_LEAVES: usize = 16 << 10;
/// With fewer levels, a thunk might hold nothing but the next thunk.
const MIN_DEPTH: usize = 4;

/// What the emitter may need for one form, besides a register for each argument.
const SCRATCH_REGISTERS: usize = 4;
/// Names are searched scope by scope, so deeper nesting would take quadratic time.
pub(crate) const MAX_SCOPES: usize = 4096;
/// Compiling takes about as long as this many calls, and this many more for each form.
const STEPS_PER_FUNCTION: usize = 64;
const STEPS_PER_NODE: usize = 8;

/// A form is in the tail of all open scopes from this index on.
#[derive(Clone, Copy)]
struct Tail(usize);

struct Analyzer<'a> {
    context: &'a mut dyn Context,
    function: Closure,
    module: Option<Symbol>,
    cache: ExpansionCache,
    scopes: Vec<Scope>,
    /// The scopes around the present form, outermost first.
    open: Vec<ScopeId>,
    /// How many of those lie outside the innermost `catch`, which no jump may leave.
    outside_catch: usize,
    dependencies: Vec<Symbol>,
    /// The calls to expand before this function is compiled, if any may be.
    ahead: Option<Value>,
    depth: usize,
    max_depth: usize,
    nodes: usize,
    registers: usize,
}

pub(super) fn function(
    context: &mut dyn Context,
    function: Closure,
    expands_ahead: bool,
) -> Result<Function> {
    let proto = function.proto();
    let nesting = Env::chain(function.env()).count();
    if nesting > MAX_SCOPES {
        return Err(error!(
            STACK_OVERFLOW,
            Value::NIL,
            "scopes are nested more than {MAX_SCOPES} deep"
        ));
    }
    let (params, body) = lowered(context, proto)?;
    let levels = context.stack_left().saturating_sub(STACK_FOR_LEAVES) / STACK_PER_LEVEL;
    let mut analyzer = Analyzer {
        context,
        function,
        module: Env::module(function.env()),
        cache: ExpansionCache::from_value(proto.cache()),
        scopes: Vec::new(),
        open: Vec::new(),
        outside_catch: 0,
        dependencies: Vec::new(),
        ahead: expands_ahead.then_some(Value::NIL),
        depth: 0,
        max_depth: levels.clamp(MIN_DEPTH, MAX_DEPTH),
        nodes: 0,
        registers: 0,
    };
    let label = proto.is(Proto::LOOP).then(|| analyzer.open_label(proto.name().into(), None));
    let parameters = (!proto.is(Proto::THUNK)).then(|| analyzer.open_scope(params));
    let body = match parameters {
        Some(_) => analyzer.sequence(body, Tail(0))?,
        None => analyzer.expression(body, Tail(0))?,
    };
    let Analyzer { context, scopes, dependencies, nodes, ahead, .. } = analyzer;
    context.heap().spend(STEPS_PER_FUNCTION + nodes * (STEPS_PER_NODE + nesting / 4))?;
    Ok(Function { body, scopes, label, parameters, dependencies, ahead: ahead.into() })
}

impl Analyzer<'_> {
    fn heap(&mut self) -> &mut Heap {
        self.context.heap()
    }

    fn is_shipped(&self) -> bool {
        self.function.proto().is(Proto::SHIPPED)
    }

    /// The flag for a function with these parameters, if they have markers.
    fn marking(&self, params: Value) -> usize {
        if self.is_shipped() || self.context.has_parameter_markers() { marking(params) } else { 0 }
    }

    fn is_full(&self) -> bool {
        self.depth >= self.max_depth || self.nodes >= MAX_NODES || self.registers >= MAX_REGISTERS
    }

    /// A form whose value is used by the form around it.
    fn operand(&mut self, form: Value) -> Result<Node> {
        self.expression(form, Tail(self.open.len()))
    }

    /// The first form of `list`, as an operand.
    fn element(&mut self, list: Value) -> Result<Element> {
        Ok(Element { node: self.operand(list.first())?, rest: list.rest() })
    }

    fn expression(&mut self, form: Value, tail: Tail) -> Result<Node> {
        self.nodes += 1;
        if let Some(name) = form.as_symbol() {
            return self.variable(name);
        } else if !form.is_pair() {
            return Ok(Tree::Constant(form).into());
        } else if self.is_full() {
            return Ok(self.defer(form));
        }
        let registers = self.registers;
        self.registers += SCRATCH_REGISTERS;
        self.depth += 1;
        let mut node = self.compound(form, tail).or_else(|error| self.failure(error))?;
        self.depth -= 1;
        self.registers = registers;
        if node.place.is_nil() && self.heap().positions.get(form).is_some() {
            node.place = form;
        }
        Ok(node)
    }

    /// A malformed form fails only when it is reached.
    #[cold]
    fn failure(&mut self, error: Box<Error>) -> Result<Node> {
        if !error.is_catchable() || error.kind == sym::OUT_OF_MEMORY {
            return Err(error);
        }
        Ok(Tree::Fail(self.heap().native(Failure(error.into()))).into())
    }

    /// Leaves `form` to be compiled when it is reached.
    #[cold]
    fn defer(&mut self, form: Value) -> Node {
        self.capture();
        let (proto, cache) = (self.function.proto(), self.cache);
        let proto = super::thunk(self.heap(), form, proto.name().into(), cache, proto.flags());
        let callee = Callee::Made(Tree::Closure { proto, is_macro: false }.into());
        Tree::Call(Box::new(Call { callee, arguments: Vec::new() })).into()
    }

    fn sequence(&mut self, mut forms: Value, tail: Tail) -> Result<Node> {
        let mut elements = Vec::new();
        while forms.is_pair() && forms.rest().is_true() && !self.is_full() {
            elements.push(self.element(forms)?);
            forms = forms.rest();
        }
        let last = if forms.is_nil() || forms.is_pair() && forms.rest().is_nil() {
            self.expression(forms.first(), tail)?
        } else if forms.is_pair() {
            let remainder = self.heap().cons(forms::PROGN.value(), forms);
            self.defer(remainder)
        } else {
            self.failure(Error::not_a_list(forms, format_args!("(progn args) args is not a list")))?
        };
        if elements.is_empty() {
            return Ok(last);
        }
        elements.push(Element { node: last, rest: Value::NIL });
        Ok(Tree::Sequence(elements).into())
    }
}
