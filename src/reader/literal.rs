//! The values that are written as `#`, perhaps a letter, and elements in parentheses.

use super::invalid;
use crate::heap::Heap;
use crate::value::{Result, Slots, Value};

/// The records in one expression share their descriptors, if they are of no more kinds than this.
const KINDS_REMEMBERED: usize = 32;

#[derive(Clone, Copy)]
pub(crate) enum Literal {
    /// `#(element ..)`
    Vector,
    /// `#h(key value ..)`
    Table,
    /// `#s(name field value ..)`
    Record,
}

#[derive(Default)]
pub(super) struct Literals {
    descriptors: Vec<Slots>,
}

impl Literals {
    pub fn make(&mut self, heap: &mut Heap, literal: Literal, elements: Value) -> Result {
        match literal {
            Literal::Vector => heap.vector_of(elements),
            Literal::Table => table(heap, elements),
            Literal::Record => self.record(heap, elements),
        }
    }

    fn record(&mut self, heap: &mut Heap, elements: Value) -> Result {
        let (mut names, mut values) = (Vec::from_iter(elements.elements().next()), Vec::new());
        for (index, element) in elements.rest().elements().enumerate() {
            heap.push(if index % 2 == 0 { &mut names } else { &mut values }, element)?;
        }
        if names.len() != 1 + values.len() || names.iter().any(|name| name.as_symbol().is_none()) {
            return Err(invalid(
                "a record is written #s(name field value ..), with symbols for names",
            ));
        }
        let known = self.descriptors.iter().find(|known| known.iter().eq(names.iter().copied()));
        let descriptor = match known {
            Some(&descriptor) => descriptor,
            None => {
                let descriptor = heap.vector_from(&names)?.as_vector().expect("made as a vector");
                self.descriptors.truncate(KINDS_REMEMBERED - 1);
                self.descriptors.push(descriptor);
                descriptor
            }
        };
        heap.record(descriptor, &values)
    }
}

fn table(heap: &mut Heap, elements: Value) -> Result {
    let table = heap.table(elements.elements().count() / 2);
    let mut elements = elements.elements();
    while let Some(key) = elements.next() {
        let value =
            elements.next().ok_or_else(|| invalid("a key in #h(key value ..) has no value"))?;
        heap.insert(table, key, value)?;
    }
    Ok(table.into())
}
