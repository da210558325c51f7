//! A compiled pattern.

use super::class::{Class, Term};
use crate::builtins::prelude::*;

/// Jumps are relative, so that a repetition can copy code.
#[derive(Clone, Copy)]
pub(super) enum Instruction {
    /// One character: an ASCII one, or a member of the class with this index.
    Byte(u8),
    Class(u32),
    /// As many members of a class as will do. It is a loop, and so has a join's number too.
    Run {
        class: u32,
        join: u32,
    },
    Look(Look),
    /// Notes the position in a slot. Each group has two.
    Save(u32),
    Jump(i32),
    /// Takes the first way, and the second if that fails.
    Fork(i32, i32),
    /// Stands wherever ways meet, and lets a search pass only once at each position.
    Join(u32),
    Match,
}

/// A condition on the characters before and after a position.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Look {
    TextStart,
    TextEnd,
    LineStart,
    LineEnd,
    WordEdge,
    NoWordEdge,
    WordStart,
    WordEnd,
    NoWordBefore,
    NoWordAfter,
}

#[derive(Default)]
pub(super) struct Program {
    pub pattern: Vec<u8>,
    pub code: Vec<Instruction>,
    pub classes: Vec<Class>,
    /// The name of each group, or nothing. The first group is the whole match.
    pub groups: Vec<Vec<u8>>,
    pub joins: usize,
    /// For each byte, whether a match may start with it, other than at the start of the text.
    /// Those beyond ASCII all say the same. It is empty if no match starts anywhere else.
    pub first_bytes: Vec<bool>,
}

impl Program {
    /// Completes a program whose code is whole.
    pub fn link(&mut self, heap: &mut Heap) -> Result<()> {
        for instruction in &mut self.code {
            if let Instruction::Join(join) | Instruction::Run { join, .. } = instruction {
                *join = self.joins as u32;
                self.joins += 1;
            }
        }
        self.find_first_bytes(heap)
    }

    fn find_first_bytes(&mut self, heap: &mut Heap) -> Result<()> {
        let (mut first, mut pending, mut seen) = (vec![false; 256], vec![0usize], Vec::new());
        heap.grow(&mut seen, self.code.len())?;
        seen.resize(self.code.len(), false);
        while let Some(here) = pending.pop() {
            if std::mem::replace(&mut seen[here], true) {
                continue;
            }
            heap.spend(8)?;
            heap.grow(&mut pending, 2)?;
            let mut follow = |offset: i32| pending.push(here.wrapping_add_signed(offset as isize));
            let mut admit = |class: u32| {
                for (byte, is_first) in (0..=u8::MAX).zip(&mut first) {
                    *is_first |= !byte.is_ascii() || self.classes[class as usize].has_ascii(byte);
                }
            };
            match self.code[here] {
                Instruction::Byte(byte) => first[usize::from(byte)] = true,
                Instruction::Class(class) => admit(class),
                Instruction::Run { class, .. } => {
                    admit(class);
                    follow(1);
                }
                Instruction::Look(Look::TextStart) => {}
                Instruction::Look(_) | Instruction::Save(_) | Instruction::Join(_) => follow(1),
                Instruction::Jump(offset) => follow(offset),
                Instruction::Fork(one, other) => [one, other].into_iter().for_each(follow),
                Instruction::Match => first.fill(true),
            }
        }
        if first.contains(&true) {
            self.first_bytes = first;
        }
        Ok(())
    }

    pub fn footprint(&self) -> usize {
        let formulas = self.classes.iter().map(|class| class.formula.capacity());
        size_of::<Program>()
            + 2 * self.pattern.capacity()
            + self.first_bytes.capacity()
            + self.code.capacity() * size_of::<Instruction>()
            + self.classes.capacity() * size_of::<Class>()
            + self.groups.capacity() * size_of::<Vec<u8>>()
            + formulas.sum::<usize>() * size_of::<Term>()
    }
}
