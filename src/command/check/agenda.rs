//! What the walk has yet to do.

use super::context::Context;
use super::sandbox::Held;
use std::collections::VecDeque;

#[derive(Clone, Copy)]
pub(super) enum Task {
    /// What is left of a file.
    TopLevel,
    Form(Held),
    /// A call whose head had no value at the first try.
    Retry(Held),
    Body(Held),
    Arguments(Held),
    Clauses(Held),
    /// The name of this local variable comes next in the text.
    Name(usize),
    /// A proto.
    Function(Held),
    Link(Import),
}

#[derive(Default)]
pub(super) struct Agenda {
    /// The last comes first. It takes the place of recursion.
    pub now: Vec<(Task, Context)>,
    pub retries: VecDeque<(Task, Context)>,
    pub functions: VecDeque<(Task, Context)>,
}

impl Agenda {
    /// These come before all others, in their order.
    pub fn start_with<const N: usize>(&mut self, tasks: [(Task, Context); N]) {
        self.now.extend(tasks.into_iter().rev());
    }
}

/// What is left to do for an `import` once its file has been walked.
#[derive(Clone, Copy)]
pub(super) struct Import {
    /// `None` for a module that some file has opened under the name.
    pub file: Option<usize>,
    pub operands: Held,
}
