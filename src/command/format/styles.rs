//! How the operands of each operator are laid out.

use crate::command::outline::{Kind, Outline};
use std::collections::HashMap;

/// What a list is, as far as the list around it can tell.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Code,
    Data,
    /// Bindings or parameters: clauses, one below the other.
    Clauses,
    /// Its head is a test or a name, and no operator.
    Clause,
    /// Its head is data.
    KeyedClause,
    /// An operand of `try`, where `catch` has a body.
    Guarded,
}

#[derive(Clone, Copy)]
pub(super) struct Style {
    /// The operands that come before the body.
    pub leading: &'static [Role],
    /// Each operand after those.
    pub rest: Role,
    pub layout: Layout,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// Below the first element.
    Column,
    /// Below the first operand.
    Call,
    /// So many operands are set in by four, and the others by two.
    Body(usize),
    /// All operands are set in by two.
    Definition,
}

impl Style {
    pub const CALL: Style = Style::uniform(Role::Code, Layout::Call);

    pub const fn uniform(rest: Role, layout: Layout) -> Style {
        Style { leading: &[], rest, layout }
    }

    pub const fn body(leading: &'static [Role], rest: Role) -> Style {
        Style { leading, rest, layout: Layout::Body(leading.len()) }
    }

    pub fn has_body(self) -> bool {
        matches!(self.layout, Layout::Body(_) | Layout::Definition)
    }
}

/// The layouts of the operators that a program defines itself.
#[derive(Default)]
pub(super) struct Styles(HashMap<String, Layout>);

impl Styles {
    /// Notes the functions of a text, and its macros that have a body.
    pub fn learn(&mut self, outline: &Outline) {
        self.0.extend(outline.forms().filter_map(|(definer, mut operands)| {
            let (name, parameters) = (outline.symbol(operands.next()?)?, operands.next()?);
            let layout = match definer {
                "defun" => Layout::Call,
                "defmacro" => Layout::Body(operands_before_body(outline, parameters)?),
                _ => return None,
            };
            Some((name.to_owned(), layout))
        }));
    }

    /// The style of the form at `open`, whose head is `name`.
    pub fn find(&self, outline: &Outline, open: usize, name: &str) -> Style {
        use Role::{Clause, Clauses, Code, Guarded, KeyedClause};
        let unqualified = name.rsplit_once('/').map_or(name, |(_module, name)| name);
        let own = self.0.get(name).or(self.0.get(unqualified)).copied();
        let is_named = || {
            let label = outline.elements(open).nth(1).filter(|&at| outline.kind(at) != Kind::Open);
            label.is_some_and(|label| outline.symbol(label) != Some("nil"))
        };
        match name {
            "test" | "errors" if own == Some(Layout::Call) => Style::CALL,
            "defun" | "defmacro" => Style::body(&[Code, Clauses], Code),
            "let" if is_named() => Style::body(&[Code, Clauses], Code),
            "let" | "let*" | "letrec" | "lambda" | "macro" | "with-gensyms" => {
                Style::body(&[Clauses], Code)
            }
            "dolist" | "dotimes" | "for" | "if-let" | "when-let" | "with-open-file" => {
                Style::body(&[Clause], Code)
            }
            "when" | "unless" | "while" | "unwind-protect" | "prog1" | "module" | "test"
            | "errors" => Style::body(&[Code], Code),
            "progn" | "finally" | "ignore-errors" | "comment" | "with-output-to-string" => {
                Style::body(&[], Code)
            }
            "try" => Style::body(&[], Guarded),
            "case" | "match" => Style::body(&[Code], KeyedClause),
            "destructuring-bind" => Style::body(&[Role::Data, Code], Code),
            "cond" => Style::uniform(Clause, Layout::Call),
            "quote" => Style::uniform(Role::Data, Layout::Call),
            _ => Style::uniform(Code, own.unwrap_or_else(|| layout_by_name(unqualified))),
        }
    }
}

fn layout_by_name(name: &str) -> Layout {
    let is_word = ["default", "defer", "defined"].iter().any(|word| name.starts_with(word));
    match name.starts_with("with-") || name.starts_with("def") && !is_word {
        true => Layout::Definition,
        false => Layout::Call,
    }
}

/// `None` unless there is a rest parameter, and its name says that it is a body.
fn operands_before_body(outline: &Outline, parameters: usize) -> Option<usize> {
    let names: Vec<&[u8]> = outline.elements(parameters).map(|at| outline.spelling(at)).collect();
    let (before, rest) = match names[..] {
        [] => (&[][..], outline.spelling(parameters)),
        [ref before @ .., b"." | b"&rest", rest] => (before, rest),
        _ => return None,
    };
    let is_body = ["body", "forms", "clauses"].iter().any(|word| rest.ends_with(word.as_bytes()));
    is_body.then(|| before.iter().filter(|name| !name.starts_with(b"&")).count())
}
