//! Lists, vectors, tables and records, read and changed in place.

use super::{Context, FromLisp, IntoLisp, Result, Symbol, Value};
use crate::runtime::data::{self, Kind};
use crate::value::{self, Value as Raw};
use crate::vm::Vm;

/// A place in a container, from [`Context::entries`].
#[derive(Debug)]
pub struct Entries(Value);

impl Entries {
    /// The next key and value. The key in a list or a vector is the index.
    pub fn next<K: FromLisp, V: FromLisp>(&mut self, lisp: &mut Context) -> Result<Option<(K, V)>> {
        let entry = lisp.look([&self.0], |vm, [walk]| data::next(vm, walk))?;
        let Some((key, value)) = entry else { return Ok(None) };
        let (key, value) = (lisp.hold(key), lisp.hold(value));
        Ok(Some((K::from_lisp(lisp, key)?, V::from_lisp(lisp, value)?)))
    }
}

impl Context<'_> {
    /// Begins an operation on `values` that runs no Lisp.
    pub(super) fn look<const N: usize, T>(
        &mut self,
        values: [&Value; N],
        work: impl FnOnce(&mut Vm, [Raw; N]) -> value::Result<T>,
    ) -> Result<T> {
        self.begin();
        let mut raws = [Raw::NIL; N];
        for (raw, value) in raws.iter_mut().zip(values) {
            *raw = self.raw(value)?;
        }
        self.attempt(|vm| work(vm, raws))
    }

    /// What a value is.
    pub fn kind(&mut self, value: &Value) -> Result<Kind> {
        self.look([value], |_, [value]| Ok(data::kind(value)))
    }

    /// What `type-of` gives, but for a record its own name.
    pub fn type_of(&mut self, value: &Value) -> Result<Symbol> {
        let name = self.look([value], |_, [value]| Ok(data::type_name(value)))?;
        let name = self.hold(name);
        self.convert(&name)
    }

    /// Whether two values are `equal`.
    pub fn equal(&mut self, a: &Value, b: &Value) -> Result<bool> {
        self.look([a, b], |vm, [a, b]| vm.heap.equal(a, b))
    }

    /// A new vector. A `Vec` by itself becomes a list.
    pub fn vector(&mut self, elements: impl IntoIterator<Item: IntoLisp>) -> Result<Value> {
        let elements = elements.into_iter().map(|element| self.value(element));
        let elements = elements.collect::<Result<Vec<Value>>>()?;
        let elements = self.all_raw(&elements)?;
        self.make(|vm| vm.heap.vector_from(&elements))
    }

    /// An empty hash table. Its keys are compared by `equal`, and kept in the order of insertion.
    ///
    /// ```
    /// let mut lisp = flisp::Interpreter::new();
    /// let stock = lisp.table()?;
    /// lisp.set(&stock, "figs", 3)?;
    /// lisp.call::<()>("puthash", ("pears", 4, &stock))?;
    /// assert_eq!(lisp.get::<i64>(&stock, "pears")?, 4);
    /// assert_eq!(lisp.entries(&stock)?.next(&mut lisp)?, Some(("figs".to_owned(), 3)));
    /// # Ok::<(), flisp::Error>(())
    /// ```
    pub fn table(&mut self) -> Result<Value> {
        self.begin();
        self.make(|vm| vm.heap.reserve(0).map(|()| vm.heap.table(4).into()))
    }

    /// A record, of the kind that a `defrecord` of the same name and fields defines.
    pub fn record<'a, T: IntoLisp>(
        &mut self,
        name: &str,
        fields: impl IntoIterator<Item = (&'a str, T)>,
    ) -> Result<Value> {
        let fields = fields.into_iter().map(|(name, it)| Ok((name.as_bytes(), self.value(it)?)));
        let (names, values): (Vec<&[u8]>, Vec<Value>) = fields.collect::<Result<_>>()?;
        let values = self.all_raw(&values)?;
        self.make(|vm| data::record(vm, name.as_bytes(), &names, &values))
    }

    /// The number of elements, entries or fields.
    pub fn length(&mut self, container: &Value) -> Result<usize> {
        self.look([container], |vm, [container]| data::length(vm, container))
    }

    /// What is under `key`: an index in a list or a vector, a field's name in a record, and
    /// anything in a table. What a table lacks is `nil`, and elsewhere that is an error.
    pub fn get<T: FromLisp>(&mut self, container: &Value, key: impl IntoLisp) -> Result<T> {
        let key = self.value(key)?;
        let found = self.look([container, &key], |vm, [it, key]| data::get(vm, it, key))?;
        let found = self.hold(found);
        T::from_lisp(self, found)
    }

    /// Whether there is something under `key`.
    pub fn has(&mut self, container: &Value, key: impl IntoLisp) -> Result<bool> {
        let key = self.value(key)?;
        self.look([container, &key], |vm, [it, key]| Ok(data::find(vm, it, key)?.is_some()))
    }

    /// Puts `value` under `key`. Only a table grows.
    pub fn set(
        &mut self,
        container: &Value,
        key: impl IntoLisp,
        value: impl IntoLisp,
    ) -> Result<()> {
        let (key, value) = (self.value(key)?, self.value(value)?);
        self.look([container, &key, &value], |vm, [it, key, value]| data::set(vm, it, key, value))
    }

    /// Takes `key` out of a table, if it is there.
    pub fn remove(&mut self, table: &Value, key: impl IntoLisp) -> Result<()> {
        let key = self.value(key)?;
        self.look([table, &key], |vm, [table, key]| data::remove(vm, table, key))
    }

    /// Starts a walk, which copies nothing. After a key is added to a table, others may be missed
    /// or met twice.
    pub fn entries(&mut self, container: &Value) -> Result<Entries> {
        let walk = self.look([container], |vm, [container]| data::walk(vm, container))?;
        Ok(Entries(self.hold(walk)))
    }
}
