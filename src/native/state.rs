//! What is known of Lisp's registers at a point in native code, and where their values are.

use crate::value::{Kind, Value, tag};

/// Native code tracks this many registers, those of inlined calls included.
pub(super) const SLOTS: usize = 128;

/// One bit for each of those.
pub(super) type SlotSet = u128;

/// What a value is known to be. It also tells how a machine register holds it.
#[derive(Clone, Copy, PartialEq, Debug, Default)]
pub(super) enum Fact {
    #[default]
    Unknown,
    Fixnum,
    /// Held in a register for doubles.
    Double,
    /// A fixnum or a boxed integer, held as 64 plain bits.
    Integer,
    Pair,
    Closure,
    Symbol,
    String,
    /// The string that `string-ref` gives for an ASCII character, held as its code.
    Character,
    /// These three are held as addresses. Text is a string that is narrow and not shared.
    Text,
    Vector,
    Table,
    /// One of its unit's constants. It is in no machine register.
    Constant(u16),
    /// The same, for the return address of an inlined call.
    ReturnAddress(u16),
}

impl Fact {
    /// What a guard on the tag or the kind of `value` finds.
    pub fn of(value: Value) -> Fact {
        match (value.tag(), value.kind()) {
            (tag::FIXNUM, _) => Fact::Fixnum,
            (tag::PAIR, _) => Fact::Pair,
            (tag::CLOSURE, _) => Fact::Closure,
            (tag::STRING, _) => Fact::String,
            (tag::SYMBOL, _) => Fact::Symbol,
            (tag::FIRST_DOUBLE.., _) => Fact::Double,
            (_, Some(Kind::Integer)) => Fact::Integer,
            (_, Some(Kind::Vector)) => Fact::Vector,
            (_, Some(Kind::Table)) => Fact::Table,
            _ => Fact::Unknown,
        }
    }

    /// The tag of all values that it is true of. Doubles count as one.
    pub fn tag(self) -> Option<u16> {
        Some(match self {
            Fact::Fixnum => tag::FIXNUM,
            Fact::Double => tag::FIRST_DOUBLE,
            Fact::Pair => tag::PAIR,
            Fact::Closure => tag::CLOSURE,
            Fact::Symbol => tag::SYMBOL,
            Fact::String | Fact::Character | Fact::Text => tag::STRING,
            Fact::Vector | Fact::Table => tag::OBJECT,
            _ => return None,
        })
    }

    pub fn is_address(self) -> bool {
        matches!(self, Fact::Text | Fact::Vector | Fact::Table)
    }

    /// Whether a machine register holds the value as the stack does.
    pub fn is_boxed(self) -> bool {
        !self.is_address() && !matches!(self, Fact::Double | Fact::Integer | Fact::Character)
    }

    pub fn constant(self) -> Option<usize> {
        match self {
            Fact::Constant(index) | Fact::ReturnAddress(index) => Some(index.into()),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Debug, Default)]
pub(super) struct Slot {
    pub fact: Fact,
    /// The number of its machine register, among those of its kind.
    pub cache: Option<u8>,
    /// The stack does not have the value. It still has an earlier one, which the collector keeps.
    pub is_dirty: bool,
}

/// An instruction, in a function's own frame or in that of an inlined call.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(super) struct Point {
    pub activation: u16,
    pub index: u16,
}

impl Point {
    pub const START: Point = Point { activation: 0, index: 0 };

    pub fn at(self, index: usize) -> Point {
        Point { index: index as u16, ..self }
    }
}

/// The slots up to the last of which anything is known.
pub(super) fn snapshot(slots: &[Slot]) -> Box<[Slot]> {
    let known = slots.iter().rposition(|&slot| slot != Slot::default()).map_or(0, |last| last + 1);
    slots[..known].into()
}

pub(super) fn members(mut set: SlotSet) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(member)
    })
}

/// `count` slots from `first` on, as far as they are tracked.
pub(super) fn span(first: usize, count: usize) -> SlotSet {
    let below = |end: usize| !SlotSet::MAX.unbounded_shl(end.min(SLOTS) as u32);
    below(first + count) & !below(first)
}
