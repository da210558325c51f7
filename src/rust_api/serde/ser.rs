//! From Rust to Lisp.

use super::{Outcome, Refusal, deeper};
use crate::runtime::data;
use crate::value::{Value, error};
use crate::vm::Vm;
use serde::ser::{self, Serialize};

pub(super) struct Maker<'a> {
    pub vm: &'a mut Vm,
    pub depth: usize,
}

/// The parts of a list, a table or a record so far.
pub(super) struct Parts<'a> {
    maker: Maker<'a>,
    values: Vec<Value>,
    /// Those of a record, its own first.
    names: Vec<&'static [u8]>,
}

impl<'a> Maker<'a> {
    fn parts(self, name: &'static str) -> Outcome<Parts<'a>> {
        Ok(Parts { maker: self, values: Vec::new(), names: vec![name.as_bytes()] })
    }

    fn make(&mut self, value: &(impl Serialize + ?Sized)) -> Outcome {
        self.vm.heap.spend(1)?;
        value.serialize(Maker { vm: self.vm, depth: deeper(self.depth)? })
    }
}

impl Parts<'_> {
    fn add(&mut self, value: &(impl Serialize + ?Sized)) -> Outcome<()> {
        let value = self.maker.make(value)?;
        Ok(self.maker.vm.heap.push(&mut self.values, value)?)
    }
}

macro_rules! integers {
    ($($method:ident $type:ty),*) => {$(
        fn $method(self, n: $type) -> Outcome {
            let too_wide = |_| error!(RANGE_ERROR, Value::NIL, "is {n}, which does not fit in i64");
            Ok(self.vm.heap.integer(i64::try_from(i128::from(n)).map_err(too_wide)?))
        }
    )*};
}

impl<'a> ser::Serializer for Maker<'a> {
    type Ok = Value;
    type Error = Refusal;
    type SerializeSeq = Parts<'a>;
    type SerializeTuple = Parts<'a>;
    type SerializeTupleStruct = Parts<'a>;
    type SerializeTupleVariant = Parts<'a>;
    type SerializeMap = Parts<'a>;
    type SerializeStruct = Parts<'a>;
    type SerializeStructVariant = Parts<'a>;

    integers!(serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64);
    integers!(serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64);

    fn serialize_bool(self, truth: bool) -> Outcome {
        Ok(truth.into())
    }

    fn serialize_f32(self, number: f32) -> Outcome {
        self.serialize_f64(number.into())
    }

    fn serialize_f64(self, number: f64) -> Outcome {
        Ok(Value::double(number))
    }

    fn serialize_char(self, character: char) -> Outcome {
        self.serialize_str(character.encode_utf8(&mut [0; 4]))
    }

    fn serialize_str(self, text: &str) -> Outcome {
        self.serialize_bytes(text.as_bytes())
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Outcome {
        Ok(self.vm.heap.string(bytes)?)
    }

    fn serialize_none(self) -> Outcome {
        Ok(Value::NIL)
    }

    fn serialize_some<T: Serialize + ?Sized>(mut self, value: &T) -> Outcome {
        self.make(value)
    }

    fn serialize_unit(self) -> Outcome {
        Ok(Value::NIL)
    }

    fn serialize_unit_struct(self, _: &str) -> Outcome {
        Ok(Value::NIL)
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Outcome {
        Ok(self.vm.heap.intern(variant.as_bytes()).value())
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(mut self, _: &str, value: &T) -> Outcome {
        self.make(value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        mut self,
        _: &str,
        _: u32,
        variant: &str,
        value: &T,
    ) -> Outcome {
        let parts = [self.vm.heap.intern(variant.as_bytes()).value(), self.make(value)?];
        Ok(self.vm.heap.list(&parts))
    }

    fn serialize_seq(self, _: Option<usize>) -> Outcome<Parts<'a>> {
        self.parts("")
    }

    fn serialize_tuple(self, _: usize) -> Outcome<Parts<'a>> {
        self.parts("")
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Outcome<Parts<'a>> {
        self.parts("")
    }

    fn serialize_tuple_variant(self, _: &str, _: u32, tag: &str, _: usize) -> Outcome<Parts<'a>> {
        let values = vec![self.vm.heap.intern(tag.as_bytes()).value()];
        Ok(Parts { values, ..self.parts("")? })
    }

    fn serialize_map(self, _: Option<usize>) -> Outcome<Parts<'a>> {
        self.parts("")
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Outcome<Parts<'a>> {
        self.parts(name)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Outcome<Parts<'a>> {
        self.parts(variant)
    }
}

macro_rules! lists {
    ($($trait:ident $method:ident),*) => {$(
        impl ser::$trait for Parts<'_> {
            type Ok = Value;
            type Error = Refusal;

            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome<()> {
                self.add(value)
            }

            fn end(self) -> Outcome {
                Ok(self.maker.vm.heap.long_list(&self.values)?)
            }
        }
    )*};
}

lists!(SerializeSeq serialize_element, SerializeTuple serialize_element);
lists!(SerializeTupleStruct serialize_field, SerializeTupleVariant serialize_field);

macro_rules! records {
    ($($trait:ident),*) => {$(
        impl ser::$trait for Parts<'_> {
            type Ok = Value;
            type Error = Refusal;

            fn serialize_field<T>(&mut self, name: &'static str, value: &T) -> Outcome<()>
            where
                T: Serialize + ?Sized,
            {
                self.names.push(name.as_bytes());
                self.add(value)
            }

            fn end(self) -> Outcome {
                Ok(data::record(self.maker.vm, self.names[0], &self.names[1..], &self.values)?)
            }
        }
    )*};
}

records!(SerializeStruct, SerializeStructVariant);

impl ser::SerializeMap for Parts<'_> {
    type Ok = Value;
    type Error = Refusal;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Outcome<()> {
        self.add(key)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome<()> {
        self.add(value)
    }

    fn end(self) -> Outcome {
        Ok(self.maker.vm.heap.table_of(&self.values)?.into())
    }
}
