//! A function with its names and special forms resolved. The tree keeps the pieces of source
//! that the emitter needs for its [`Continuation`](super::Continuation)s.

use crate::value::{Inline, Operator, Signature, Symbol, Value};

pub(super) struct Function {
    pub body: Node,
    pub scopes: Vec<Scope>,
    /// The scope in which a loop's function sees itself.
    pub label: Option<ScopeId>,
    /// A thunk has none.
    pub parameters: Option<ScopeId>,
    pub dependencies: Vec<Symbol>,
    /// See [`Compiled::Unexpanded`](super::Compiled::Unexpanded).
    pub ahead: Value,
}

/// An index into [`Function::scopes`].
pub(super) type ScopeId = usize;

pub(super) struct Scope {
    /// In the shape of a parameter list.
    pub names: Value,
    pub size: usize,
    /// Code that is compiled later may see it, so it lives on the heap, not in registers.
    pub captured: bool,
    /// One bit for each variable that is assigned. Scopes in registers have no more than that.
    pub assigned: u64,
    /// For a scope of just a label, whose calls are to become jumps.
    pub jump: Option<Jump>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Jump {
    /// Back to the start of a named `let` with this many variables.
    Repeat(usize),
    /// Out of the scope.
    Escape,
}

pub(super) struct Node {
    pub tree: Tree,
    /// Its source if that has a position, or else `nil`.
    pub place: Value,
    /// It changes no variable, and never leaves the frame but by an error.
    pub is_quiet: bool,
}

/// A form in a list, with the source that follows it.
pub(super) struct Element {
    pub node: Node,
    pub rest: Value,
}

pub(super) enum Tree {
    Constant(Value),
    Get(Variable),
    Set(Box<Assignment>),
    Sequence(Vec<Element>),
    Cond(Vec<Clause>),
    Closure {
        proto: Value,
        is_macro: bool,
    },
    Let(Box<Let>),
    /// A call of a loop's label, from that loop's tail.
    Repeat {
        label: ScopeId,
        arguments: Vec<Element>,
    },
    /// A body that a call of the label in `scope` leaves. `source` is `(runner name)`.
    Escapable {
        scope: ScopeId,
        source: Value,
        body: Box<Node>,
    },
    /// Such a call.
    Escape {
        scope: ScopeId,
        arguments: Vec<Element>,
    },
    Call(Box<Call>),
    Inline(Box<InlineCall>),
    /// The last argument of a call, as a list of further ones.
    Spread(Box<Node>),
    Catch {
        body: Box<Node>,
        attempt: bool,
    },
    /// A macro call that has been expanded.
    Expansion {
        body: Box<Node>,
        cache: Value,
    },
    /// A macro call that has not.
    Expand {
        macro_: Value,
        form: Value,
    },
    /// A malformed form: holds a [`Failure`](super::Failure).
    Fail(Value),
}

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub name: Symbol,
    pub home: Home,
    /// The global that holds it, if that is its home: a module or an import makes that another.
    pub global: Symbol,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Home {
    Local {
        scope: ScopeId,
        index: usize,
    },
    /// In the function's environment, or `hops` levels out from that.
    Outer {
        hops: usize,
        index: usize,
    },
    Global,
    /// In the innermost scope, to which `bind` may have to add it.
    Added,
    /// Assigned in a module that has not defined it, and may do so by that.
    Undefined,
}

pub(super) struct Assignment {
    pub variable: Variable,
    pub value: Element,
}

pub(super) struct Clause {
    pub test: Element,
    /// Without a body, the test gives the value.
    pub body: Option<Node>,
    /// The source of the clauses after it.
    pub others: Value,
}

pub(super) struct Let {
    /// The source of what is called with the values.
    pub head: Value,
    pub values: Vec<Element>,
    pub scope: ScopeId,
    pub body: Node,
    /// For a loop: the scope of its label, and the proto that it would be as a function.
    pub label: Option<(ScopeId, Value)>,
}

pub(super) struct Call {
    pub callee: Callee,
    pub arguments: Vec<Element>,
}

pub(super) enum Callee {
    /// A function that is known now.
    Constant(Value),
    /// A builtin or a host's form that looks at the caller's variables.
    Scoped(Value),
    /// A closure that has just been made.
    Made(Node),
    /// May turn out to be a macro, which then gets `form`.
    Unknown { head: Node, form: Value },
}

pub(super) struct InlineCall {
    pub builtin: &'static Signature,
    pub inline: Inline,
    /// The builtin's number: see [`super::inlined`].
    pub index: u8,
    pub arguments: Vec<Element>,
}

impl From<Tree> for Node {
    fn from(tree: Tree) -> Node {
        let is_quiet = match &tree {
            Tree::Constant(_) | Tree::Get(_) | Tree::Closure { .. } => true,
            Tree::Inline(call) => call.arguments.iter().all(|argument| argument.node.is_quiet),
            Tree::Spread(node) | Tree::Expansion { body: node, .. } => node.is_quiet,
            _ => false,
        };
        Node { tree, place: Value::NIL, is_quiet }
    }
}

impl Node {
    /// The variable that this test starts by comparing with a fixnum or a symbol.
    pub fn subject(&self) -> Option<Home> {
        let call = match &self.tree {
            Tree::Cond(clauses) => return clauses.first()?.test.node.subject(),
            Tree::Inline(call) => call,
            _ => return None,
        };
        let compares =
            matches!(call.inline, Inline::Eq | Inline::Same | Inline::Number(Operator::Equal));
        match call.arguments.first_chunk()?.each_ref().map(|argument| &argument.node.tree) {
            [Tree::Get(variable), Tree::Constant(key)] if compares => {
                (key.as_fixnum().is_some() || key.as_symbol().is_some()).then_some(variable.home)
            }
            _ => None,
        }
    }

    /// Whether evaluating it cannot depend on the variable at `home`, which is in a register.
    pub fn ignores(&self, home: Home) -> bool {
        match &self.tree {
            Tree::Constant(_) => true,
            Tree::Get(variable) => variable.home != home,
            Tree::Inline(call) => call.arguments.iter().all(|argument| argument.node.ignores(home)),
            Tree::Expansion { body, .. } => body.ignores(home),
            _ => false,
        }
    }
}

/// Whether the last of `arguments` is a list of further ones.
pub(super) fn spreads(arguments: &[Element]) -> bool {
    matches!(arguments.last(), Some(Element { node: Node { tree: Tree::Spread(_), .. }, .. }))
}
