//! Constructors for the objects on the heap.

use super::Heap;
use crate::value::{Env, Header, Kind, Pair, Result, Slots, Str, Value, tag};

/// Strings and vectors below this size are too small to be worth checking against the cap.
pub(super) const NEGLIGIBLE: usize = 1024;

impl Heap {
    #[inline]
    pub fn cons(&mut self, car: Value, cdr: Value) -> Value {
        let Some(pair) = self.try_cons(car, cdr) else { return self.cons_past_soft_end(car, cdr) };
        pair
    }

    /// `None` if it is time to collect.
    #[inline(always)]
    pub fn try_cons(&mut self, car: Value, cdr: Value) -> Option<Value> {
        let address = self.bump(16)?;
        // SAFETY: two fresh words of the nursery.
        unsafe { (address as *mut [Value; 2]).write([car, cdr]) };
        Some(Value::tagged(tag::PAIR, address))
    }

    #[cold]
    #[inline(never)]
    fn cons_past_soft_end(&mut self, car: Value, cdr: Value) -> Value {
        let slots = self.allocate_past_soft_end(16) as *mut Value;
        // SAFETY: two fresh words.
        unsafe {
            self.initialize(slots, car);
            self.initialize(slots.add(1), cdr);
        }
        Value::tagged(tag::PAIR, slots as usize)
    }

    #[inline(never)]
    pub fn list(&mut self, elements: &[Value]) -> Value {
        self.list_with_tail(elements, Value::NIL)
    }

    #[inline(never)]
    pub fn list_with_tail(&mut self, elements: &[Value], tail: Value) -> Value {
        elements.iter().rev().fold(tail, |rest, &element| self.cons(element, rest))
    }

    /// For more elements than the cap can overlook.
    pub fn long_list(&mut self, elements: &[Value]) -> Result {
        // A pair for each, and perhaps a remembered slot.
        self.reserve(elements.len() * size_of::<[Value; 3]>())?;
        Ok(self.list(elements))
    }

    /// A list of `elements`, at a step for each.
    pub fn list_from(&mut self, elements: &mut dyn Iterator<Item = Value>) -> Result {
        let mut list = ListBuilder::new();
        for element in elements {
            list.push(self, element)?;
        }
        Ok(list.finish())
    }

    /// The same, with a new string for each of `texts`.
    pub fn list_of_strings(&mut self, texts: &mut dyn Iterator<Item = &[u8]>) -> Result {
        let mut list = ListBuilder::new();
        for text in texts {
            let string = self.string(text)?;
            list.push(self, string)?;
        }
        Ok(list.finish())
    }

    #[inline]
    pub fn integer(&mut self, n: i64) -> Value {
        Value::fixnum(n).unwrap_or_else(|| self.boxed_integer(n))
    }

    #[inline]
    fn boxed_integer(&mut self, n: i64) -> Value {
        let address = self.object(Header::new(Kind::Integer, 0));
        // SAFETY: the word after the header.
        unsafe { (address as *mut i64).add(1).write(n) };
        Value::tagged(tag::OBJECT, address)
    }

    pub fn vector(&mut self, length: usize, fill: Value) -> Result<Slots> {
        if length > NEGLIGIBLE / 8 {
            self.admit_large(length, length.saturating_mul(8))?;
        }
        let slots = self.object(Header::new(Kind::Vector, length as u32)) as *mut Value;
        // SAFETY: the slots of the new object.
        (1..=length).for_each(|index| unsafe { slots.add(index).write(fill) });
        let vector = Value::tagged(tag::OBJECT, slots as usize);
        if self.is_young(fill) && !self.is_young(vector) {
            self.touch(vector);
        }
        Ok(vector.as_vector().expect("made as a vector"))
    }

    /// A vector of `elements`.
    #[inline]
    pub fn vector_from(&mut self, elements: &[Value]) -> Result {
        if elements.len() > NEGLIGIBLE / 8 {
            self.admit_large(elements.len(), size_of_val(elements))?;
        }
        Ok(self.with_slots(
            tag::OBJECT,
            Header::new(Kind::Vector, elements.len() as u32),
            [],
            elements,
        ))
    }

    pub fn tuple<const N: usize>(&mut self, elements: [Value; N]) -> Slots {
        let vector =
            self.with_slots(tag::OBJECT, Header::new(Kind::Vector, N as u32), elements, &[]);
        vector.as_vector().expect("made as a vector")
    }

    /// A vector of the elements of `list`, which is not circular.
    pub fn vector_of(&mut self, list: Value) -> Result {
        // Filled with something young, it needs none of its slots remembered.
        let young = list.elements().find(|&element| self.is_young(element));
        let vector = self.vector(list.elements().count(), young.into())?;
        for (index, element) in list.elements().enumerate() {
            self.set_slot(vector, index, element);
        }
        Ok(vector.into())
    }

    #[cold]
    pub(super) fn admit_large(&mut self, length: usize, bytes: usize) -> Result<()> {
        if length > Str::MAX_LENGTH {
            return Err(self.out_of_memory());
        }
        self.reserve(bytes)?;
        self.spend_on_bytes(bytes)
    }

    #[inline(always)]
    pub fn closure(&mut self, proto: Value, env: Value) -> Value {
        self.with_slots(tag::CLOSURE, Header::new(Kind::Closure, 2), [env, proto], &[])
    }

    pub fn macro_of(&mut self, expander: Value) -> Value {
        self.with_slots(tag::OBJECT, Header::new(Kind::Macro, 1), [expander], &[])
    }

    /// A proto without code. `params` is a checked list that nothing else can change.
    pub fn proto(
        &mut self,
        params: Value,
        body: Value,
        name: Value,
        cache: Value,
        flags: usize,
    ) -> Value {
        let nil = Value::NIL;
        let fields = [nil, nil, nil, params, body, name, cache, flags.into(), 0.into()];
        self.with_slots(tag::OBJECT, Header::new(Kind::Proto, fields.len() as u32), fields, &[])
    }

    #[inline(always)]
    pub fn env(&mut self, parent: Value, names: Value, values: &[Value]) -> Value {
        let header = Header::new(Kind::Env, (Env::FIRST_VARIABLE + values.len()) as u32);
        self.with_slots(tag::OBJECT, header, [parent, names, Value::NIL], values)
    }

    /// An object whose slots are `fixed` and then `more`.
    #[inline(always)]
    pub(super) fn with_slots<const N: usize>(
        &mut self,
        tag: u16,
        header: Header,
        fixed: [Value; N],
        more: &[Value],
    ) -> Value {
        let address = self.object(header);
        let slots = (address as *mut Value).wrapping_add(1);
        // SAFETY: the callers' headers count these slots.
        unsafe {
            slots.cast::<[Value; N]>().write(fixed);
            for (index, &value) in more.iter().enumerate() {
                // Volatile, or the few words here become a call of memcpy.
                slots.add(N + index).write_volatile(value);
            }
        }
        if !self.nursery.contains(address) {
            (0..N + more.len()).for_each(|index| self.remember_slot(slots.wrapping_add(index)));
        }
        Value::tagged(tag, address)
    }

    /// Allocates an object and writes its header. The caller writes the rest.
    #[inline(always)]
    pub(super) fn object(&mut self, header: Header) -> usize {
        let address = self.allocate(header.size());
        // SAFETY: just allocated.
        unsafe { (address as *mut Header).write(header) };
        address
    }
}

/// Builds a list from its first element to its last.
#[derive(Clone, Copy)]
pub(crate) struct ListBuilder {
    head: Value,
    last: Option<Pair>,
}

impl ListBuilder {
    pub const fn new() -> ListBuilder {
        ListBuilder { head: Value::NIL, last: None }
    }

    pub fn is_empty(&self) -> bool {
        self.last.is_none()
    }

    /// Spends a step, so that a loop over a circular list ends.
    #[inline]
    pub fn push(&mut self, heap: &mut Heap, element: Value) -> Result<()> {
        let pair = heap.cons(element, Value::NIL);
        self.head = self.finish_with(heap, pair);
        self.last = pair.as_pair();
        heap.spend(1)
    }

    pub fn finish(self) -> Value {
        self.head
    }

    #[inline]
    pub fn finish_with(self, heap: &mut Heap, tail: Value) -> Value {
        let Some(last) = self.last else { return tail };
        heap.set_cdr(last, tail);
        self.head
    }
}
