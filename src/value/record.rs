//! The layout of a record: its descriptor, and then its fields.
//!
//! A descriptor is a vector of the record's name and the names of its fields, so it has as many
//! slots as the record. Records whose descriptors hold the same names are of one kind, wherever
//! they were made. That is why a record can be read before its `defrecord`, and survives a reload.

use super::object::handle;
use super::{Kind, Slots, Value};

handle!(
    /// A value with named fields.
    Record, as_record, |value| value.kind() == Some(Kind::Record)
);

impl Record {
    pub const DESCRIPTOR: usize = 0;

    #[inline(always)]
    pub fn slots(self) -> Slots {
        Slots::of(self.0)
    }

    #[inline(always)]
    pub fn descriptor(self) -> Slots {
        Slots::of(self.slots().field(Record::DESCRIPTOR))
    }

    pub fn name(self) -> Value {
        self.descriptor().field(0)
    }

    /// The name and the value of each field.
    pub fn fields(self) -> impl Iterator<Item = (Value, Value)> {
        self.descriptor().iter().zip(self.slots().iter()).skip(1)
    }

    pub fn is_of(self, descriptor: Slots) -> bool {
        self.descriptor() == descriptor || self.descriptor().iter().eq(descriptor.iter())
    }
}
