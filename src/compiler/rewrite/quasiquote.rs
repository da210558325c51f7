//! Backquote templates. Each is rewritten by one level, so no depth uses the native stack.

use super::Rewriter;
use crate::compiler::forms;
use crate::value::{Kind, Result, Symbol, Value, error, sym};

/// A longer template is taken in pieces of this many elements.
const TEMPLATE_PIECE: usize = 24;

impl Rewriter<'_> {
    /// `depth` counts the quasiquotes that `template` is in, besides the one being evaluated.
    pub(super) fn quasiquote(&mut self, template: Value, depth: usize) -> Result {
        let (first, rest) = (template.first(), template.rest());
        match mark(template) {
            Some(sym::UNQUOTE) if depth == 0 => Ok(rest.first()),
            Some(sym::SPLICE_UNQUOTE) if depth == 0 => Err(error!(
                INVALID_VALUE,
                template, "(quasiquote template) - ,@ is not inside a list"
            )),
            Some(_) => Ok(self.marked(template, depth)),
            None if !template.is_pair() => self.container_or_atom(template, depth),
            None if depth > 0 || !is_spliced(first) => Ok(self.piece_of_list(template, depth)),
            None if mark(first).is_none() => {
                let template = self.one_operand_at_a_time(first, rest);
                Ok(self.filled(template, depth))
            }
            None if rest.is_nil() => Ok(first.rest().first()),
            None => {
                let call =
                    [self.shipped("append")?, first.rest().first(), self.filled(rest, depth)];
                Ok(self.heap().list(&call))
            }
        }
    }

    /// The form that gives `part` of a template. It is rewritten in its turn.
    fn filled(&mut self, part: Value, depth: usize) -> Value {
        match may_hold_marks(part) {
            true => self.form(&forms::QUASIQUOTE, &[part, depth.into()], Value::NIL),
            false => self.form(&forms::QUOTE, &[part], Value::NIL),
        }
    }

    /// The form that gives a list of the values of `parts`, and then `tail` filled in.
    fn list_of(&mut self, mut parts: Vec<Value>, tail: Value, depth: usize) -> Value {
        if tail.is_true() {
            let tail = self.filled(tail, depth);
            parts.push(self.form(&forms::SPREAD, &[tail], Value::NIL));
        }
        self.form(&forms::LIST, &parts, Value::NIL)
    }

    /// A mark that is kept for an inner quasiquote. Its operands are on another level.
    fn marked(&mut self, form: Value, depth: usize) -> Value {
        let head = self.filled(form.first(), depth);
        let goes_deeper = form.first() == sym::QUASIQUOTE.value();
        self.list_of(vec![head], form.rest(), if goes_deeper { depth + 1 } else { depth - 1 })
    }

    fn piece_of_list(&mut self, mut rest: Value, depth: usize) -> Value {
        let mut parts = Vec::new();
        while rest.is_pair()
            && mark(rest).is_none()
            && (depth > 0 || !is_spliced(rest.first()))
            && parts.len() < TEMPLATE_PIECE
        {
            parts.push(match has_other_than_one_operand(rest.first()) {
                true => self.marked(rest.first(), depth),
                false => self.filled(rest.first(), depth),
            });
            rest = rest.rest();
        }
        // After a dot there is room for one operand, so `. ,,@x` becomes `,@,@x`.
        let inner = std::iter::successors(Some(rest), |form| Some(form.rest().first()));
        let mut marks = inner.take(depth + 1).map_while(mark);
        if marks.next() == Some(sym::UNQUOTE)
            && marks.find(|&mark| mark != sym::UNQUOTE) == Some(sym::SPLICE_UNQUOTE)
        {
            let splice = self.heap().cons(sym::SPLICE_UNQUOTE.value(), rest.rest());
            rest = self.heap().list(&[splice]);
        }
        self.list_of(parts, rest, depth)
    }

    /// `((mark a b) . rest)` means `((mark a) (mark b) . rest)`.
    fn one_operand_at_a_time(&mut self, form: Value, rest: Value) -> Value {
        let (heap, mark, operands) = (self.heap(), form.first(), form.rest());
        if operands.is_nil() {
            return rest;
        }
        let forms = [heap.list(&[mark, operands.first()]), heap.cons(mark, operands.rest())];
        heap.list_with_tail(&forms, rest)
    }

    /// A vector, a table or a record that may hold a comma is made anew from its contents.
    fn container_or_atom(&mut self, template: Value, depth: usize) -> Result {
        let heap = self.heap();
        let (maker, contents) = if let Some(vector) = template.as_vector() {
            ("vector", heap.list_from(&mut vector.iter())?)
        } else if let Some(record) = template.as_record() {
            ("%record", heap.list_from(&mut record.slots().iter())?)
        } else if let Some(table) = template.as_table() {
            ("hash-table", heap.list_from(&mut table.iter().flat_map(<[Value; 2]>::from))?)
        } else {
            ("", Value::NIL)
        };
        if !contents.elements().any(may_hold_marks) {
            return Ok(self.form(&forms::QUOTE, &[template], Value::NIL));
        }
        let contents = self.filled(contents, depth);
        let call = [self.shipped(maker)?, self.form(&forms::SPREAD, &[contents], Value::NIL)];
        Ok(self.heap().list(&call))
    }
}

fn may_hold_marks(part: Value) -> bool {
    part.is_pair() || matches!(part.kind(), Some(Kind::Vector | Kind::Record | Kind::Table))
}

/// The head of `,x`, `,@x` or a backquoted `x`.
fn mark(form: Value) -> Option<Symbol> {
    let marks = [sym::UNQUOTE, sym::SPLICE_UNQUOTE, sym::QUASIQUOTE];
    let has_one_operand = form.rest().is_pair() && form.rest().rest().is_nil();
    form.first().as_symbol().filter(|head| has_one_operand && marks.contains(head))
}

/// Whether an element is what an outer quasiquote makes of `,,@x` or `,@,@x`: a comma with no
/// operand or several.
fn has_other_than_one_operand(element: Value) -> bool {
    let operands = element.rest();
    matches!(element.first().as_symbol(), Some(sym::UNQUOTE | sym::SPLICE_UNQUOTE))
        && (operands.is_nil() || operands.rest().is_pair() && mark(operands).is_none())
}

/// Whether an element stands for any number of elements.
fn is_spliced(element: Value) -> bool {
    mark(element) == Some(sym::SPLICE_UNQUOTE) || has_other_than_one_operand(element)
}
