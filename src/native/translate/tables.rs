//! Reading and changing the entries of tables.

use super::registers::{LENGTH, field};
use super::{Flow, Source, Stop, Translator, UNSEEN};
use crate::compiler::Op;
use crate::native::machine::{A, Address, B, Binary, Condition, Register, Shift, VM, Width};
use crate::native::routines::{call_rust, find_entry, find_or_add_entry};
use crate::native::state::Fact;
use crate::value::{Header, Kind, Table, Value, tag};

/// So many shapes of table get a guard of their own at one instruction.
const MOST_SHAPES: u8 = 3;
const LONGEST_KEY_IN_LINE: usize = 16;

impl Translator<'_> {
    pub(super) fn entry(&mut self, is_set: bool) -> Flow {
        let (key, table, instruction) = (self.operand(1), self.operand(2), self.current());
        let samples = self.sample(table).zip(self.sample(key)).ok_or(Stop::Defer)?;
        let sample = samples.0.as_table().ok_or(Stop::Unusual)?;
        let position = sample.find_quickly(samples.1).ok_or(Stop::Unusual)?;
        if self.failures > MOST_SHAPES + 1
            || is_set && position.is_none() && sample.is_full() && self.failures > 0
        {
            return Err(Stop::Unusual);
        }
        let (to, found) = (self.slot(instruction.a), position.map(|key| sample.at(key + 1)));
        if let (Source::Constant(key), Some(position)) = (key, position)
            && self.failures < MOST_SHAPES
            && let Some(value) = self.entry_at(table, key, sample, position)?
        {
            match is_set {
                true => self.store(value, self.operand(0)),
                false => self.load_into(to, value, found),
            }
            return Ok(());
        }
        let is_indexed_integer = sample.index().is_true() && samples.1.as_fixnum().is_some();
        let slot =
            match is_indexed_integer && self.failures == 0 && !self.vm.heap.numbers_are_doubles {
                true => self.search_index(table, key)?,
                false => self.search_in_rust(table, key, is_set),
            };
        if is_set {
            self.hot.compare(slot, 0);
            self.guard(Condition::EQUAL.negated());
            self.store(slot.at(0), self.operand(0));
            return Ok(());
        }
        let default = if instruction.op == Op::EntryOr {
            self.operand(0)
        } else {
            Source::Constant(Value::NIL)
        };
        self.prepare_box(default);
        self.box_into(A, default);
        self.hot.compare(slot, 0);
        let is_absent = self.hot.skip_if(Condition::EQUAL);
        self.hot.load(A, slot.at(0));
        self.hot.bind(is_absent);
        self.hot.copy(slot, A);
        self.define(to, Fact::Unknown, slot, found.or(self.sample(default)));
        Ok(())
    }

    /// A small table whose keys are plain constants, as `Heap::table_of` makes it.
    pub(super) fn make_table(&mut self, to: usize, entries: &[Source]) -> Flow {
        let is_plain = |entry: &[Source]| matches!(entry[0], Source::Constant(key) if !key.is_heap_object() || key.as_bytes().is_some_and(|text| text.len() <= LONGEST_KEY_IN_LINE));
        (entries.len() <= 2 * Table::MOST_UNINDEXED && entries.chunks(2).all(is_plain))
            .then_some(())
            .ok_or(Stop::Unusual)?;
        let samples: Vec<Value> =
            entries.iter().map(|&source| self.sample(source).unwrap_or(UNSEEN)).collect();
        let is_usual = |table: &Table| table.index().is_nil() && 2 * table.count() == entries.len();
        let sample = self.vm.heap.table_of(&samples).ok().filter(is_usual).ok_or(Stop::Unusual)?;
        let headers =
            [Header::new(Kind::Table, 4), Header::new(Kind::Vector, sample.entries().len() as u32)];
        let (table, vector) = (
            self.allocate(headers[0].size() + headers[1].size(), entries, true),
            headers[0].size(),
        );
        self.hot.store_constant(table.at(0), headers[0].bits());
        self.hot.address(A, table.at(vector));
        self.tag_address(A, A, tag::OBJECT);
        self.hot.store(table.at(field(Table::ENTRIES)), A);
        let count = Value::from(sample.count());
        for (slot, value) in
            [(Table::INDEX, Value::NIL), (Table::COUNT, count), (Table::USED, count)]
        {
            self.hot.store_constant(table.at(field(slot)), value.bits());
        }
        self.hot.store_constant(table.at(vector), headers[1].bits());
        for position in 0..sample.entries().len() {
            match entries.get(position) {
                Some(&source) => self.initialize(table.at(vector + field(position)), source),
                None => self
                    .hot
                    .store_constant(table.at(vector + field(position)), Table::VACANT.bits()),
            }
        }
        self.define(to, Fact::Table, table, Some(sample.into()));
        Ok(())
    }

    fn load_entries(&mut self, to: Register, table: Register) {
        self.hot.load(to, table.at(field(Table::ENTRIES)));
        self.hot.shift(Shift::Right, to, to, 16);
    }

    /// Guards that a table has `key` where its sample has, and gives the address of the value.
    fn entry_at(
        &mut self,
        table: Source,
        key: Value,
        sample: Table,
        position: usize,
    ) -> Flow<Option<Address>> {
        // Tables that one form has made all have the very same keys.
        let own = sample.at(position);
        let is_shared = own == key || self.failures == 0 && !self.vm.heap.is_young(own);
        let text = key.as_string().filter(|text| text.len() <= LONGEST_KEY_IN_LINE);
        if !is_shared && text.is_none() || position > 0xFFFF {
            return Ok(None);
        }
        let (table, entries) = (self.get(table, Fact::Table)?, self.fresh());
        self.load_entries(entries, table);
        self.hot.load_as(Width::Half, A, entries.at(LENGTH));
        self.hot.compare(A, position as i64);
        self.guard(Condition::ABOVE);
        self.hot.load(B, entries.at(field(position)));
        match text.filter(|_| !is_shared) {
            Some(text) => {
                self.hot.compare_tag(B, tag::STRING);
                self.guard(Condition::EQUAL);
                self.hot.shift(Shift::Right, B, B, 16);
                self.compare_text_at_b(text);
            }
            None => {
                self.keep(own);
                self.hot.compare(B, own.bits() as i64);
            }
        }
        self.guard(Condition::EQUAL);
        Ok(Some(entries.at(field(position + 1))))
    }

    /// The address of the value of `key`, or 0.
    fn search_in_rust(&mut self, table: Source, key: Source, adds: bool) -> Register {
        self.evict_all();
        self.box_into(A, table);
        self.box_into(B, key);
        call_rust(
            &mut self.hot,
            if adds { find_or_add_entry as _ } else { find_entry as _ },
            &[A, B, VM],
        );
        self.hot.compare(A, 1);
        self.guard(Condition::EQUAL.negated());
        self.take_result()
    }

    /// The same for a fixnum below 2^32 in a table with an index, as `heap/table.rs` searches it.
    fn search_index(&mut self, table: Source, key: Source) -> Flow<Register> {
        let (table, key) = (self.get(table, Fact::Table)?, self.get(key, Fact::Fixnum)?);
        let [entries, index, link, tries] = [(); 4].map(|()| self.fresh());
        self.hot.load(index, table.at(field(Table::INDEX)));
        self.hot.compare_tag(index, tag::OBJECT);
        self.guard(Condition::EQUAL);
        self.hot.shift(Shift::Right, A, key, 48);
        self.hot.compare(A, 0);
        self.guard(Condition::EQUAL);
        self.load_entries(entries, table);

        let code = &mut self.hot;
        code.shift(Shift::Right, index, index, 16);
        code.shift(Shift::Right, link, key, 16);
        code.load_as(Width::Half, tries, entries.at(LENGTH));
        code.subtract(B, tries, 1);
        code.and(A, link, B);
        code.binary(Binary::Xor, A, A, link.into());
        code.constant(tries, Table::SPREAD);
        code.multiply(A, A, tries);
        code.shift(Shift::Right, A, A, 32);
        code.add(A, A, link);
        code.and(A, A, B);
        code.load_as(Width::Half, link, index.indexed(A, field(0)));
        // From here on it is where the links are, less what a link has more than a position.
        code.shift(Shift::Left, B, B, 2);
        code.add(index, index, B);
        code.constant(tries, Table::LONGEST_FREE_CHAIN as u64);

        let search = code.here();
        code.compare(link, 0);
        let is_absent = code.skip_if(Condition::EQUAL);
        code.subtract(A, link, 2);
        code.compare(key, entries.indexed(A, field(0)));
        let is_found = code.skip_if(Condition::EQUAL);
        code.load_as(Width::Half, link, index.indexed(link, field(0)));
        code.subtract(tries, tries, 1);
        code.branch(Condition::NEGATIVE.negated(), search);
        self.guard(Condition::NEGATIVE.negated());
        self.hot.bind(is_found);
        self.hot.address(link, entries.indexed(link, 0));
        self.hot.bind(is_absent);
        Ok(link)
    }
}
