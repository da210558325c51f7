//! From Lisp to Rust.

use super::{Outcome, Refusal, deeper};
use crate::runtime::data::{self, Kind, unexpected};
use crate::value::Value;
use crate::vm::Vm;
use serde::de::{self, DeserializeSeed, Visitor};

/// About what any value takes in Rust, without its text.
const BYTES_PER_VALUE: usize = 16;

pub(super) struct Reader<'a> {
    pub vm: &'a mut Vm,
    pub value: Value,
    pub depth: usize,
    /// What is left of the cap for the copy, since shared parts are copied each time.
    pub room: &'a mut usize,
}

/// A container that is being read. Its reader's value is that of the last key.
struct Contents<'a> {
    reader: Reader<'a>,
    walk: Value,
}

impl<'a> Reader<'a> {
    fn part(&mut self, value: Value) -> Outcome<Reader<'_>> {
        let bytes = BYTES_PER_VALUE + self.text(value).map_or(0, <[u8]>::len);
        *self.room = self.room.checked_sub(bytes).ok_or_else(|| self.vm.heap.out_of_memory())?;
        self.vm.heap.spend(1).and_then(|()| self.vm.heap.spend_on_bytes(bytes))?;
        Ok(Reader { vm: self.vm, value, depth: deeper(self.depth)?, room: self.room })
    }

    fn text(&self, value: Value) -> Option<&[u8]> {
        let heap = &self.vm.heap;
        heap.text(value).or_else(|| value.as_symbol().map(|symbol| heap.symbols.name(symbol)))
    }

    fn contents(self) -> Outcome<Contents<'a>> {
        Ok(Contents { walk: data::walk(self.vm, self.value)?, reader: self })
    }

    fn visit_text<'de, V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        let text = self.text(self.value).ok_or_else(|| unexpected(self.vm, self.value, "text"))?;
        match str::from_utf8(text) {
            Ok(text) => visitor.visit_str(text),
            Err(_) => visitor.visit_bytes(text),
        }
    }

    /// It fails for more elements than the visitor takes.
    fn visit_elements<'de, V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        if !self.value.is_list() && self.value.as_vector().is_none() {
            return Err(unexpected(self.vm, self.value, "a list or a vector").into());
        }
        let mut contents = self.contents()?;
        let read = visitor.visit_seq(&mut contents)?;
        match data::next(contents.reader.vm, contents.walk)? {
            Some(_) => Err(de::Error::custom("has too many elements")),
            None => Ok(read),
        }
    }
}

macro_rules! by {
    ($how:ident: $($method:ident($($type:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(self, $(_: $type,)* visitor: V) -> Outcome<V::Value> {
            self.$how(visitor)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Reader<'_> {
    type Error = Refusal;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match (data::kind(self.value), self.value.as_integer(), self.value.as_double()) {
            (_, Some(integer), _) => visitor.visit_i64(integer),
            (_, _, Some(number)) => visitor.visit_f64(number),
            (Kind::Nil, ..) => visitor.visit_unit(),
            _ if self.value == Value::T => visitor.visit_bool(true),
            (Kind::String | Kind::Symbol, ..) => self.visit_text(visitor),
            (Kind::Pair | Kind::Vector, ..) => self.visit_elements(visitor),
            (Kind::Table | Kind::Record, ..) => visitor.visit_map(self.contents()?),
            _ => Err(unexpected(self.vm, self.value, "plain data").into()),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_bool(self.value.is_true())
    }

    fn deserialize_option<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        match self.value.is_nil() {
            true => visitor.visit_none(),
            false => visitor.visit_some(self.part(self.value)?),
        }
    }

    fn deserialize_newtype_struct<V>(mut self, _: &str, visitor: V) -> Outcome<V::Value>
    where
        V: Visitor<'de>,
    {
        visitor.visit_newtype_struct(self.part(self.value)?)
    }

    fn deserialize_enum<V>(self, _: &str, _: &[&str], visitor: V) -> Outcome<V::Value>
    where
        V: Visitor<'de>,
    {
        visitor.visit_enum(self)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_unit()
    }

    by!(visit_text: deserialize_identifier());
    by!(visit_elements: deserialize_seq() deserialize_tuple(usize));
    by!(visit_elements: deserialize_tuple_struct(&str, usize));

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit
        unit_struct map struct
    }
}

impl<'de> de::SeqAccess<'de> for Contents<'_> {
    type Error = Refusal;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        let Some((_, element)) = data::next(self.reader.vm, self.walk)? else { return Ok(None) };
        seed.deserialize(self.reader.part(element)?).map(Some)
    }
}

impl<'de> de::MapAccess<'de> for Contents<'_> {
    type Error = Refusal;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        let Some((key, value)) = data::next(self.reader.vm, self.walk)? else { return Ok(None) };
        self.reader.value = value;
        seed.deserialize(self.reader.part(key)?).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<S::Value> {
        seed.deserialize(self.reader.part(self.reader.value)?)
    }
}

impl<'de> de::EnumAccess<'de> for Reader<'_> {
    type Error = Refusal;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Outcome<(S::Value, Self)> {
        let (name, value) = match (self.value.as_record(), self.value.as_pair()) {
            (Some(record), _) => (record.name(), self.value),
            (_, Some(pair)) => (pair.car(), pair.cdr()),
            _ => (self.value, Value::NIL),
        };
        Ok((seed.deserialize(self.part(name)?)?, Reader { value, ..self }))
    }
}

impl<'de> de::VariantAccess<'de> for Reader<'_> {
    type Error = Refusal;

    fn unit_variant(self) -> Outcome<()> {
        de::Deserialize::deserialize(self)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Outcome<S::Value> {
        match self.value.is_pair() && self.value.rest().is_nil() {
            true => seed.deserialize(self.part(self.value.first())?),
            false => Err(de::Error::custom("expected one value after the variant")),
        }
    }

    by!(visit_elements: tuple_variant(usize));

    fn struct_variant<V: Visitor<'de>>(self, _: &[&str], visitor: V) -> Outcome<V::Value> {
        de::Deserializer::deserialize_any(self, visitor)
    }
}
