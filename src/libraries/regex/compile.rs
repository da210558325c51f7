//! From a pattern to a program. `regex-syntax` parses it and walks the tree, both without recursion.

use super::class::{self, Class, Code, Term, cases_of, first_code};
use super::program::{Instruction, Look, Program};
use crate::builtins::prelude::*;
use regex_syntax::ast::{
    self, AssertionKind, Ast, ClassAsciiKind, ClassPerlKind, ClassSetBinaryOpKind, ClassSetItem,
    ClassUnicodeKind, Flag, GroupKind, RepetitionKind, RepetitionRange, Span,
};
use std::fmt::Display;

/// The parser can neither be interrupted nor fail for want of memory, so its input is bounded.
const LONGEST_PATTERN: usize = 1 << 18;
/// What its tree may take for each byte of a pattern.
const TREE_BYTES: usize = 400;
/// Counted repetitions multiply code.
const MOST_INSTRUCTIONS: usize = 1 << 19;
/// Each level of a class leaves at most two operands waiting, and the innermost has one more.
const DEEPEST_NESTING: u32 = Class::DEEPEST as u32 / 2 - 1;
/// Takes the place of a stray byte for the parser, which wants UTF-8.
const STAND_IN: char = '\x7F';

pub(super) fn compile(heap: &mut Heap, function: &str, pattern: Str) -> Result<Program> {
    let source = Source { function, pattern };
    let bytes = pattern.bytes();
    if bytes.len() > LONGEST_PATTERN {
        return Err(source.too_large());
    }
    heap.reserve(bytes.len() * TREE_BYTES)?;
    heap.spend(bytes.len() * 8)?;
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        chunk.invalid().iter().for_each(|_| text.push(STAND_IN));
    }
    let mut parser = ast::parse::ParserBuilder::new().nest_limit(DEEPEST_NESTING).build();
    let tree = parser.parse(&text).map_err(|error| source.fault(error.span(), error.kind()))?;
    let program = Program { pattern: bytes.to_vec(), groups: vec![vec![]], ..Program::default() };
    let (open, exits, formula) = Default::default();
    let flags = Flags::default();
    ast::visit(&tree, Compiler { heap, source, program, flags, open, exits, formula })
}

struct Source<'a> {
    function: &'a str,
    pattern: Str,
}

impl Source<'_> {
    fn fault(&self, span: &Span, complaint: &dyn Display) -> Box<Error> {
        let Source { function, pattern } = *self;
        let place = char_count(&pattern.bytes()[..span.start.offset]) + 1;
        error!(
            INVALID_VALUE,
            pattern, "({function} args) - bad pattern at character {place}: {complaint}"
        )
    }

    fn too_large(&self) -> Box<Error> {
        error!(RANGE_ERROR, self.pattern, "({} args) - the pattern is too large", self.function)
    }

    fn code_of(&self, literal: &ast::Literal) -> Code {
        match (literal.c, &self.pattern.bytes()[literal.span.end.offset - 1..]) {
            (STAND_IN, stray @ [0x80..=0xFF, ..]) => first_code(stray).0,
            (character, _) => character.into(),
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Flags {
    ignores_case: bool,
    has_lines: bool,
    dot_takes_newline: bool,
    is_lazy: bool,
}

/// What is noted on entering a group, a repetition or an alternation.
struct Open {
    /// Where its code starts, or that of the present alternative.
    start: usize,
    flags: Flags,
    exits: usize,
}

struct Compiler<'a> {
    heap: &'a mut Heap,
    source: Source<'a>,
    program: Program,
    flags: Flags,
    open: Vec<Open>,
    /// The jumps out of alternatives whose alternation has not ended yet.
    exits: Vec<usize>,
    /// That of the class in hand.
    formula: Vec<Term>,
}

impl Compiler<'_> {
    fn here(&self) -> usize {
        self.program.code.len()
    }

    fn emit(&mut self, code: &[Instruction]) -> Result<()> {
        if self.here() + code.len() > MOST_INSTRUCTIONS {
            return Err(self.source.too_large());
        }
        self.heap.spend(code.len())?;
        self.heap.grow(&mut self.program.code, code.len())?;
        self.program.code.extend_from_slice(code);
        Ok(())
    }

    fn set_flags(&mut self, flags: &ast::Flags) -> Result<()> {
        if flags.flag_state(Flag::Unicode) == Some(false) || flags.flag_state(Flag::CRLF).is_some()
        {
            return Err(self.source.fault(&flags.span, &"the flags are i, m, s, x and U"));
        }
        for (flag, state) in [
            (Flag::CaseInsensitive, &mut self.flags.ignores_case),
            (Flag::MultiLine, &mut self.flags.has_lines),
            (Flag::DotMatchesNewLine, &mut self.flags.dot_takes_newline),
            (Flag::SwapGreed, &mut self.flags.is_lazy),
        ] {
            *state = flags.flag_state(flag).unwrap_or(*state);
        }
        Ok(())
    }

    fn add_terms(&mut self, terms: &[Term], is_negated: bool) -> Result<()> {
        self.heap.grow(&mut self.formula, terms.len() + 1)?;
        self.formula.extend_from_slice(terms);
        self.formula.extend(is_negated.then_some(Term::Not));
        Ok(())
    }

    /// Brackets, and each side of an operator, start with no members. Items are joined to that.
    fn start_set(&mut self) -> Result<()> {
        self.add_terms(&[Term::Constant(false)], false)
    }

    fn add_literal(&mut self, literal: &ast::Literal) -> Result<()> {
        let code = self.source.code_of(literal);
        let [.., shared] = if self.flags.ignores_case { cases_of(code) } else { [code; 3] };
        self.add_terms(&[Term::Range(shared, shared)], false)
    }

    fn add_perl_class(&mut self, class: &ast::ClassPerl) -> Result<()> {
        let name = match class.kind {
            ClassPerlKind::Digit => ClassAsciiKind::Digit,
            ClassPerlKind::Space => ClassAsciiKind::Space,
            ClassPerlKind::Word => ClassAsciiKind::Word,
        };
        self.add_terms(&[class::named(&name)], class.negated)
    }

    fn add_property(&mut self, class: &ast::ClassUnicode) -> Result<()> {
        let term = match &class.kind {
            ClassUnicodeKind::OneLetter(letter) => class::property(letter.encode_utf8(&mut [0; 4])),
            ClassUnicodeKind::Named(name) => class::property(name),
            ClassUnicodeKind::NamedValue { .. } => None,
        };
        let unknown = || self.source.fault(&class.span, &"the properties are L, Ll, Lu and N");
        self.add_terms(&[term.ok_or_else(unknown)?], class.negated)
    }

    fn emit_class(&mut self) -> Result<()> {
        self.heap.spend(64 * self.formula.len())?;
        let class = Class::new(self.formula.clone(), self.flags.ignores_case);
        self.formula.clear();
        self.heap.push(&mut self.program.classes, class)?;
        self.emit(&[Instruction::Class(self.program.classes.len() as u32 - 1)])
    }

    fn look(&self, kind: &AssertionKind) -> Look {
        use AssertionKind::*;
        match kind {
            StartLine if self.flags.has_lines => Look::LineStart,
            EndLine if self.flags.has_lines => Look::LineEnd,
            StartLine | StartText => Look::TextStart,
            EndLine | EndText => Look::TextEnd,
            WordBoundary => Look::WordEdge,
            NotWordBoundary => Look::NoWordEdge,
            WordBoundaryStart | WordBoundaryStartAngle => Look::WordStart,
            WordBoundaryEnd | WordBoundaryEndAngle => Look::WordEnd,
            WordBoundaryStartHalf => Look::NoWordBefore,
            WordBoundaryEndHalf => Look::NoWordAfter,
        }
    }

    /// Replaces the code from `start` on with its repetition.
    fn repeat(&mut self, start: usize, repetition: &ast::Repetition) -> Result<()> {
        let (least, most) = match repetition.op.kind {
            RepetitionKind::ZeroOrOne => (0, Some(1)),
            RepetitionKind::ZeroOrMore => (0, None),
            RepetitionKind::OneOrMore => (1, None),
            RepetitionKind::Range(RepetitionRange::Exactly(n)) => (n, Some(n)),
            RepetitionKind::Range(RepetitionRange::AtLeast(n)) => (n, None),
            RepetitionKind::Range(RepetitionRange::Bounded(least, most)) => (least, Some(most)),
        };
        if most.unwrap_or(least) as usize > MOST_INSTRUCTIONS {
            return Err(self.source.too_large());
        }
        let is_greedy = repetition.greedy != self.flags.is_lazy;
        let fork = |more, enough| match is_greedy {
            true => Instruction::Fork(more, enough),
            false => Instruction::Fork(enough, more),
        };
        let mut body = Vec::new();
        self.heap.grow(&mut body, self.here() - start)?;
        body.extend(self.program.code.drain(start..));
        let (length, join) = (body.len() as i32, Instruction::Join(0));
        if body.is_empty() {
            return Ok(());
        } else if let (&[Instruction::Class(class)], None, true) = (&body[..], most, is_greedy) {
            (0..least).try_for_each(|_| self.emit(&body))?;
            return self.emit(&[Instruction::Run { class, join: 0 }]);
        }
        let Some(most) = most else {
            (1..least).try_for_each(|_| self.emit(&body))?;
            if least == 0 {
                self.emit(&[fork(1, length + 3)])?;
            }
            self.emit(&[join])?;
            self.emit(&body)?;
            return self.emit(&[fork(-length - 1, 1), join]);
        };
        (0..least).try_for_each(|_| self.emit(&body))?;
        for left in (1..=(most - least) as i32).rev() {
            // One that is too far is never taken: its code is refused first.
            self.emit(&[fork(1, left.saturating_mul(length + 1))])?;
            self.emit(&body)?;
        }
        if most > least { self.emit(&[join]) } else { Ok(()) }
    }
}

impl ast::Visitor for Compiler<'_> {
    type Output = Program;
    type Err = Box<Error>;

    fn visit_pre(&mut self, node: &Ast) -> Result<()> {
        if matches!(node, Ast::Group(_) | Ast::Repetition(_) | Ast::Alternation(_)) {
            self.open.push(Open { start: self.here(), flags: self.flags, exits: self.exits.len() });
        }
        match node {
            Ast::ClassBracketed(_) => self.start_set(),
            // It becomes a fork if another alternative follows.
            Ast::Alternation(_) => self.emit(&[Instruction::Jump(1)]),
            Ast::Group(group) => {
                let name = match &group.kind {
                    GroupKind::NonCapturing(flags) => return self.set_flags(flags),
                    GroupKind::CaptureIndex(_) => Vec::new(),
                    GroupKind::CaptureName { name, .. } => name.name.as_bytes().to_vec(),
                };
                self.emit(&[Instruction::Save(2 * self.program.groups.len() as u32)])?;
                self.heap.push(&mut self.program.groups, name)
            }
            _ => Ok(()),
        }
    }

    fn visit_alternation_in(&mut self) -> Result<()> {
        let exit = self.here();
        self.heap.push(&mut self.exits, exit)?;
        let open = self.open.last_mut().expect("the alternation");
        let start = std::mem::replace(&mut open.start, exit + 1);
        self.program.code[start] = Instruction::Fork(1, (exit + 1 - start) as i32);
        self.emit(&[Instruction::Jump(1); 2])
    }

    fn visit_post(&mut self, node: &Ast) -> Result<()> {
        match node {
            Ast::Empty(_) | Ast::Concat(_) => return Ok(()),
            Ast::Flags(set) => return self.set_flags(&set.flags),
            Ast::Assertion(it) => return self.emit(&[Instruction::Look(self.look(&it.kind))]),
            Ast::Group(group) => {
                self.flags = self.open.pop().expect("the group").flags;
                let end = group.capture_index().map(|index| Instruction::Save(2 * index + 1));
                return self.emit(end.as_slice());
            }
            Ast::Repetition(repetition) => {
                let start = self.open.pop().expect("the repetition").start;
                return self.repeat(start, repetition);
            }
            Ast::Alternation(_) => {
                let (first, end) = (self.open.pop().expect("the alternation").exits, self.here());
                for exit in self.exits.drain(first..) {
                    self.program.code[exit] = Instruction::Jump((end - exit) as i32);
                }
                return self.emit(&[Instruction::Join(0)]);
            }
            Ast::Literal(literal) => match self.source.code_of(literal) {
                code @ ..0x80 if !(self.flags.ignores_case && literal.c.is_alphabetic()) => {
                    return self.emit(&[Instruction::Byte(code as u8)]);
                }
                _ => self.add_literal(literal)?,
            },
            Ast::Dot(_) if self.flags.dot_takes_newline => {
                self.add_terms(&[Term::Constant(true)], false)?
            }
            Ast::Dot(_) => self.add_terms(&[Term::Range('\n'.into(), '\n'.into())], true)?,
            Ast::ClassUnicode(class) => self.add_property(class)?,
            Ast::ClassPerl(class) => self.add_perl_class(class)?,
            Ast::ClassBracketed(class) => self.add_terms(&[], class.negated)?,
        }
        self.emit_class()
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<()> {
        if let ClassSetItem::Bracketed(_) = item { self.start_set() } else { Ok(()) }
    }

    fn visit_class_set_item_post(&mut self, item: &ClassSetItem) -> Result<()> {
        match item {
            ClassSetItem::Empty(_) | ClassSetItem::Union(_) => return Ok(()),
            ClassSetItem::Literal(literal) => self.add_literal(literal),
            ClassSetItem::Range(range) => {
                let [low, high] = [&range.start, &range.end].map(|end| self.source.code_of(end));
                self.add_terms(&[Term::Range(low, high)], false)
            }
            ClassSetItem::Ascii(it) => self.add_terms(&[class::named(&it.kind)], it.negated),
            ClassSetItem::Unicode(class) => self.add_property(class),
            ClassSetItem::Perl(class) => self.add_perl_class(class),
            ClassSetItem::Bracketed(class) => self.add_terms(&[], class.negated),
        }?;
        self.add_terms(&[Term::Or], false)
    }

    fn visit_class_set_binary_op_pre(&mut self, _: &ast::ClassSetBinaryOp) -> Result<()> {
        self.start_set()
    }

    fn visit_class_set_binary_op_in(&mut self, _: &ast::ClassSetBinaryOp) -> Result<()> {
        self.start_set()
    }

    fn visit_class_set_binary_op_post(&mut self, operation: &ast::ClassSetBinaryOp) -> Result<()> {
        let terms: &[Term] = match operation.kind {
            ClassSetBinaryOpKind::Intersection => &[Term::And, Term::Or],
            ClassSetBinaryOpKind::Difference => &[Term::Not, Term::And, Term::Or],
            ClassSetBinaryOpKind::SymmetricDifference => &[Term::Xor, Term::Or],
        };
        self.add_terms(terms, false)
    }

    fn finish(mut self) -> Result<Program> {
        self.emit(&[Instruction::Match])?;
        self.program.link(self.heap).map(|()| self.program)
    }
}
