//! Making records, and checking their kinds.

use super::Heap;
use super::construct::NEGLIGIBLE;
use crate::value::{Error, Header, Kind, Record, Result, Slots, Value, error, tag};

impl Heap {
    /// `fields` has a value for each field of `descriptor`.
    #[inline]
    pub fn record(&mut self, descriptor: Slots, fields: &[Value]) -> Result {
        if descriptor.len() != 1 + fields.len() {
            return Err(error!(WRONG_NUMBER_OF_ARGUMENTS, descriptor, "needs a value per field"));
        } else if fields.len() > NEGLIGIBLE / 8 {
            self.admit_large(fields.len(), size_of_val(fields))?;
        }
        let header = Header::new(Kind::Record, descriptor.len() as u32);
        Ok(self.with_slots(tag::OBJECT, header, [descriptor.into()], fields))
    }

    /// `value`, if it is a record of the kind that `descriptor` describes. From then on it has that
    /// very descriptor, which is all that an instruction looks for.
    #[inline]
    pub fn record_of(&mut self, descriptor: Slots, value: Value) -> Option<Record> {
        let record = value.as_record().filter(|record| record.is_of(descriptor))?;
        if record.descriptor() != descriptor {
            self.set_slot(record.slots(), Record::DESCRIPTOR, descriptor.into());
        }
        Some(record)
    }

    pub fn field(&mut self, descriptor: Slots, index: usize, record: Value) -> Result {
        Ok(self.accessed(descriptor, index, record)?.get(index).into())
    }

    pub fn set_field(
        &mut self,
        descriptor: Slots,
        index: usize,
        record: Value,
        value: Value,
    ) -> Result<()> {
        self.accessed(descriptor, index, record).map(|slots| self.set_slot(slots, index, value))
    }

    /// The slots of `value`, for an access to its field at `index`.
    fn accessed(&mut self, descriptor: Slots, index: usize, value: Value) -> Result<Slots> {
        let record = self.record_of(descriptor, value);
        let record = record.filter(|_| (1..descriptor.len()).contains(&index));
        record.map(Record::slots).ok_or_else(|| self.wrong_record(descriptor, index, value))
    }

    #[cold]
    fn wrong_record(&self, descriptor: Slots, index: usize, value: Value) -> Box<Error> {
        let spelled = |name: Option<Value>| {
            name.and_then(Value::as_symbol).map_or(String::new(), |it| self.name(it).to_string())
        };
        let (name, field) = (spelled(descriptor.get(0)), spelled(descriptor.get(index)));
        let found = match value.as_record().map(Record::name) {
            None => self.type_name(value).to_string(),
            same if same == descriptor.get(0) => "one that was defined with other fields".into(),
            other => format!("record {}", spelled(other)),
        };
        error!(
            WRONG_TYPE_ARGUMENT,
            value, "({name}-{field} args) - arg 1 expected record {name}, got: {found}"
        )
    }
}
