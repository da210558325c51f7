//! Runs a program by backtracking, and remembers where it has been.
//!
//! What follows a join at some position fails the second time as it did the first. So no
//! instruction runs twice at one position, and the time is linear in the text. That holds across
//! all the matches of one search, since it keeps what it has learnt beyond the end of each.

use super::class::{Class, first_code, is_word};
use super::program::{Instruction, Look, Program};
use crate::builtins::prelude::*;
use std::ops::Range;

/// In a slot: the group took no part.
const UNSET: u32 = u32::MAX;

/// What is left to try, or to undo, of the instruction at `origin`.
#[derive(Clone, Copy)]
struct Choice {
    origin: u32,
    /// A position in the text, or the earlier value of a slot.
    at: u32,
    /// Where a run has started.
    start: u32,
}

/// A bit for each join at each position from the present attempt to the furthest that was reached.
/// A block covers 64 positions, with a word for each join.
struct Visits {
    words: Vec<u64>,
    joins: usize,
    first_block: usize,
}

impl Visits {
    /// Notes a visit, and tells whether it is the first.
    #[inline(always)]
    fn enter(&mut self, heap: &mut Heap, join: u32, at: usize) -> Result<bool> {
        let index = (at / 64 - self.first_block).saturating_mul(self.joins);
        if index >= self.words.len() {
            self.extend(heap, index.saturating_add(self.joins))?;
        }
        let (word, bit) = (&mut self.words[index + join as usize], 1 << (at % 64));
        Ok(std::mem::replace(word, *word | bit) & bit == 0)
    }

    #[cold]
    fn extend(&mut self, heap: &mut Heap, length: usize) -> Result<()> {
        let more = length - self.words.len();
        heap.grow(&mut self.words, more)?;
        self.words.resize(length, 0);
        heap.spend(more / 8)
    }

    #[inline(always)]
    fn forget_before(&mut self, at: usize) {
        let dead = (at / 64 - self.first_block).saturating_mul(self.joins);
        // Only when that halves it, or moving the rest would take quadratic time.
        if dead > 0 && dead >= self.words.len() / 2 {
            self.words.drain(..dead.min(self.words.len()));
            self.first_block = at / 64;
        }
    }

    /// The visits at the end of a match have not all failed.
    fn forget(&mut self, at: usize) {
        let index = (at / 64 - self.first_block).saturating_mul(self.joins);
        for word in self.words.iter_mut().skip(index).take(self.joins) {
            *word &= !(1 << (at % 64));
        }
    }
}

/// Goes through the matches in a text from left to right. Positions are in bytes.
pub(super) struct Search<'a> {
    pub program: &'a Program,
    pub text: &'a [u8],
    /// Where the next match may start.
    next: usize,
    last_end: Option<usize>,
    slots: Vec<u32>,
    choices: Vec<Choice>,
    visits: Visits,
}

impl<'a> Search<'a> {
    pub fn new(program: &'a Program, text: &'a [u8], start: usize) -> Search<'a> {
        let visits = Visits { words: Vec::new(), joins: program.joins, first_block: start / 64 };
        let slots = vec![UNSET; 2 * program.groups.len()];
        Search { program, text, next: start, last_end: None, slots, choices: Vec::new(), visits }
    }

    /// What a group of the latest match holds.
    pub fn group(&self, index: usize) -> Option<&'a [u8]> {
        let (start, end) = (self.slots[2 * index], self.slots[2 * index + 1]);
        (start != UNSET).then(|| &self.text[start as usize..end as usize])
    }

    /// An empty match right after another match does not count.
    pub fn next(&mut self, heap: &mut Heap) -> Result<Option<Range<usize>>> {
        heap.spend((self.slots.len() + self.program.joins) / 4)?;
        self.slots.fill(UNSET);
        while let Some(start) = self.next_start(heap)? {
            self.visits.forget_before(start);
            let end = self.attempt(heap, start)?;
            self.next = end.filter(|&end| end > start).unwrap_or_else(|| self.after(start));
            let Some(end) = end else { continue };
            self.choices.clear();
            self.visits.forget(end);
            if self.last_end.replace(end) != Some(end) {
                (self.slots[0], self.slots[1]) = (start as u32, end as u32);
                return Ok(Some(start..end));
            }
            self.slots.fill(UNSET);
        }
        Ok(None)
    }

    #[inline(always)]
    fn next_start(&self, heap: &mut Heap) -> Result<Option<usize>> {
        let (Some(rest), 1.., Some(first_bytes)) =
            (self.text.get(self.next..), self.next, self.program.first_bytes.first_chunk::<256>())
        else {
            return Ok((self.next == 0).then_some(0));
        };
        let skipped = rest.iter().take_while(|&&byte| !first_bytes[usize::from(byte)]).count();
        heap.spend(skipped / 16).map(|()| Some(self.next + skipped))
    }

    /// The end of the best match that starts at `at`.
    fn attempt(&mut self, heap: &mut Heap, mut at: usize) -> Result<Option<usize>> {
        let Program { code, classes, .. } = self.program;
        let mut here = 0;
        loop {
            heap.spend(1)?;
            let mut offset = 1;
            let holds = match code[here] {
                Instruction::Byte(byte) => {
                    at += 1;
                    self.text.get(at - 1) == Some(&byte)
                }
                Instruction::Class(class) => self.take(heap, &classes[class as usize], &mut at)?,
                Instruction::Run { class, join } => {
                    let (class, start) = (&classes[class as usize], at);
                    let is_first = self.visits.enter(heap, join, at)?;
                    let mut end = at;
                    while is_first
                        && self.take(heap, class, &mut end)?
                        && self.visits.enter(heap, join, end)?
                    {
                        at = end;
                    }
                    if at > start {
                        heap.spend(at - start)?;
                        self.remember(heap, here, at, start)?;
                    }
                    is_first
                }
                Instruction::Look(look) => self.looks(look, at),
                Instruction::Save(slot) => {
                    let earlier = std::mem::replace(&mut self.slots[slot as usize], at as u32);
                    self.remember(heap, here, earlier as usize, 0)?;
                    true
                }
                Instruction::Jump(way) => {
                    offset = way;
                    true
                }
                Instruction::Fork(way, _) => {
                    offset = way;
                    self.remember(heap, here, at, 0)?;
                    true
                }
                Instruction::Join(join) => self.visits.enter(heap, join, at)?,
                Instruction::Match => return Ok(Some(at)),
            };
            if !holds {
                let Some(choice) = self.backtrack() else { return Ok(None) };
                (here, offset, at) = choice;
            }
            here = here.wrapping_add_signed(offset as isize);
        }
    }

    #[inline(always)]
    fn remember(&mut self, heap: &Heap, origin: usize, at: usize, start: usize) -> Result<()> {
        let choice = Choice { origin: origin as u32, at: at as u32, start: start as u32 };
        if self.choices.len() == self.choices.capacity() {
            heap.grow(&mut self.choices, 1)?;
        }
        self.choices.push(choice);
        Ok(())
    }

    /// The latest way not yet taken: an instruction, the jump from it, and a position.
    #[inline(always)]
    fn backtrack(&mut self) -> Option<(usize, i32, usize)> {
        loop {
            let choice = self.choices.pop()?;
            let (origin, at) = (choice.origin as usize, choice.at as usize);
            match self.program.code[origin] {
                Instruction::Save(slot) => self.slots[slot as usize] = choice.at,
                Instruction::Fork(_, way) => return Some((origin, way, at)),
                _run => {
                    let at = self.before(at);
                    if at > choice.start as usize {
                        self.choices.push(Choice { at: at as u32, ..choice });
                    }
                    return Some((origin, 1, at));
                }
            }
        }
    }

    /// Passes the character at `at` if it is in `class`.
    #[inline(always)]
    fn take(&self, heap: &mut Heap, class: &Class, at: &mut usize) -> Result<bool> {
        let (is_member, width) = match self.text.get(*at) {
            None => (false, 0),
            Some(&byte @ ..0x80) => (class.has_ascii(byte), 1),
            Some(_) => {
                heap.spend(class.formula.len())?;
                let (code, width) = first_code(&self.text[*at..]);
                (class.has(code), width)
            }
        };
        *at += width;
        Ok(is_member)
    }

    fn looks(&self, look: Look, at: usize) -> bool {
        let text = self.text;
        let is_word_at = |at: usize| match text.get(at) {
            None => false,
            Some(&byte @ ..0x80) => byte.is_ascii_alphanumeric() || byte == b'_',
            Some(_) => char::from_u32(first_code(&text[at..]).0).is_some_and(is_word),
        };
        let (before, after) = (|| at > 0 && is_word_at(self.before(at)), || is_word_at(at));
        match look {
            Look::TextStart => at == 0,
            Look::TextEnd => at == text.len(),
            Look::LineStart => at == 0 || text[at - 1] == b'\n',
            Look::LineEnd => at == text.len() || text[at] == b'\n',
            Look::WordEdge => before() != after(),
            Look::NoWordEdge => before() == after(),
            Look::WordStart => !before() && after(),
            Look::WordEnd => before() && !after(),
            Look::NoWordBefore => !before(),
            Look::NoWordAfter => !after(),
        }
    }

    /// Where the character that ends at `at` starts.
    #[inline(always)]
    fn before(&self, at: usize) -> usize {
        let is_whole = |&width: &usize| char_width(&self.text[at - width..]) == width;
        match self.text[at - 1] {
            ..0x80 => at - 1,
            _ => at - (2..=at.min(4)).find(is_whole).unwrap_or(1),
        }
    }

    /// Where the character at `at` ends. After the last comes a position beyond the text.
    fn after(&self, at: usize) -> usize {
        at + char_width(&self.text[at..])
    }
}
