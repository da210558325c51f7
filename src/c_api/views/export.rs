//! From values to views.

use super::layout::Generation;
use super::object::{Ref, Tag, word};
use super::primitive::{Primitive, describe};
use super::view::Child;
use super::{Lent, Scope, View, Views};
use crate::compiler;
use crate::heap::{Heap, Stream};
use crate::value::{Error, Result, Symbol, Type, Value};

/// An object, and its view unless it lasts for good.
type Mirror = (Ref, Option<View>);

impl Views {
    /// The view of `value`, complete, and held by the innermost scope.
    #[inline(always)]
    pub fn export(&mut self, heap: &mut Heap, value: Value) -> Result<Ref> {
        let scope = self.open_scope();
        let object = self.held_mirror(heap, value, false);
        object
            .and_then(|object| self.complete(heap, scope).map(|()| object))
            .inspect_err(|_| self.abandon(scope))
    }

    /// Likewise, a new list of a primitive's arguments.
    #[inline(always)]
    pub fn export_arguments(&mut self, heap: &mut Heap, values: &[Value]) -> Result<Ref> {
        let scope = self.open_scope();
        let list = self.argument_list(heap, values);
        list.and_then(|list| self.complete(heap, scope).map(|()| list))
            .inspect_err(|_| self.abandon(scope))
    }

    #[inline(always)]
    fn argument_list(&mut self, heap: &mut Heap, mut values: &[Value]) -> Result<Ref> {
        let mut list = self.layout.nil;
        while let [earlier @ .., value] = values {
            let element = self.held_mirror(heap, *value, true)?;
            list = self.cons(heap, element, list)?;
            values = earlier;
        }
        Ok(list)
    }

    /// [`Views::refresh`], noting how many views that made for the lists of `scope`.
    #[inline(always)]
    fn complete(&mut self, heap: &mut Heap, scope: Scope) -> Result<()> {
        if self.stale.is_empty() && self.streams.is_empty() {
            return Ok(());
        }
        let links = self.links.len();
        self.refresh_all(heap)?;
        let fresh = self.links.len().saturating_sub(links);
        let lists = self.lent.iter_mut().rev().take_while(|lent| lent.hold >= scope.0);
        lists.for_each(|lent| lent.fresh = fresh);
        Ok(())
    }

    /// Gives back the memory of an export that did not fit.
    #[cold]
    fn abandon(&mut self, scope: Scope) {
        self.lent.retain(|lent| lent.hold < scope.0);
        self.close_scope(scope);
        self.evict(false);
    }

    /// Brings every view up to date, as C is about to run.
    #[inline(always)]
    pub fn refresh(&mut self, heap: &mut Heap) -> Result<()> {
        if self.stale.is_empty() && self.streams.is_empty() {
            Ok(())
        } else {
            self.refresh_all(heap)
        }
    }

    #[inline(never)]
    fn refresh_all(&mut self, heap: &mut Heap) -> Result<()> {
        let filled = self.fill_stale(heap);
        if filled.is_err() {
            // They stay stale, but C must not find a dangling pointer in them meanwhile.
            self.stale.iter().for_each(|view| view.object().set(0, [self.layout.nil; 2]));
        }
        self.sync_streams();
        filled
    }

    fn fill_stale(&mut self, heap: &mut Heap) -> Result<()> {
        while let Some(view) = self.stale.pop() {
            let value = view.value.get();
            let children = match value.closure_or_expander() {
                Some(function) => {
                    let copy = compiler::copy_parameters(
                        heap,
                        function.params(),
                        function.proto().flags(),
                    );
                    let copy = copy.inspect_err(|_| self.stale.push(view))?;
                    [*self.parameters.entry(view).or_insert(copy), function.body()]
                }
                None => [value.first(), value.rest()],
            };
            // The car goes last and is taken up first, so the work list does not grow with a list.
            for index in [word::CDR, word::CAR] {
                let (object, child) =
                    self.mirror(heap, children[index]).inspect_err(|_| self.stale.push(view))?;
                let kind = match child {
                    Some(child) if child.link().is_none() => {
                        child.hold();
                        Child::Held
                    }
                    Some(_) if children[index].is_pair() => Child::Pair,
                    _ => Child::Other,
                };
                self.cells.set_child(view, index, Some(object), kind);
                view.object().set(index, object);
            }
            view.stale.set(false);
        }
        Ok(())
    }

    #[inline(always)]
    fn held_mirror(&mut self, heap: &mut Heap, value: Value, is_argument: bool) -> Result<Ref> {
        let Some(integer) = value.as_fixnum() else {
            return self.held_mirror_of_any(heap, value, is_argument);
        };
        self.small_blank(heap).inspect(|&object| self.layout.write_integer(object, integer))
    }

    #[inline(never)]
    fn held_mirror_of_any(
        &mut self,
        heap: &mut Heap,
        value: Value,
        is_argument: bool,
    ) -> Result<Ref> {
        let (object, view) = self.mirror(heap, value)?;
        if let Some(view) = view {
            view.wanted.set(is_argument && value.is_heap_object());
            if value.is_pair() {
                self.lent.push(Lent { hold: self.scopes.len(), fresh: 0 });
            }
            self.hold(view);
        }
        Ok(object)
    }

    /// The view of `value` itself. If that has children, it is left stale.
    #[inline(always)]
    fn mirror(&mut self, heap: &mut Heap, value: Value) -> Result<Mirror> {
        if let Some(symbol) = value.as_symbol() {
            return Ok((self.symbol(heap, symbol)?, None));
        }
        if value.as_fixnum().is_none() && value.as_double().is_none() {
            return self.linked_mirror(heap, value);
        }
        let view = self.cells.allocate_small(heap)?;
        self.write_number(view.object(), value);
        Ok((view.object(), Some(view)))
    }

    #[inline(always)]
    fn write_number(&self, object: Ref, number: Value) {
        match number.as_integer() {
            Some(integer) => self.layout.write_integer(object, integer),
            None => self.layout.write_double(object, number.as_double().unwrap_or_default()),
        }
    }

    #[inline(never)]
    fn linked_mirror(&mut self, heap: &mut Heap, value: Value) -> Result<Mirror> {
        if let Some(&view) = self.links.get(&value) {
            return Ok((view.object(), Some(view)));
        }
        if let Some(&(_, object)) = self.constants.iter().find(|&&(other, _)| other == value) {
            return Ok((object, None));
        }
        let view = match value.as_string() {
            Some(string) => self.text_cell(heap, Tag::String, string.bytes(), 0)?,
            None if value.is_pair() => self.cells.allocate_small(heap)?,
            None => self.cells.allocate(heap, 0)?,
        };
        self.link(heap, view, value).inspect_err(|_| self.cells.free_if_unused(view))?;
        // After a failure it is unreachable and incomplete, and must not be found again.
        self.describe(heap, view, value).inspect_err(|_| self.retain(|other| other != view))?;
        Ok((view.object(), Some(view)))
    }

    /// Writes all of a newly linked view but its text and its children.
    fn describe(&mut self, heap: &mut Heap, view: View, value: Value) -> Result<()> {
        let object = view.object();
        let tag = match value.type_of() {
            Type::String => return Ok(()),
            Type::Integer | Type::Double => {
                self.write_number(object, value);
                return Ok(());
            }
            Type::Pair => Tag::Cons,
            Type::Lambda => Tag::Lambda,
            Type::Macro => Tag::Macro,
            Type::Env => Tag::Env,
            _ if describe(value).is_some() => Tag::Primitive,
            _ if value.as_native::<Stream>().is_some() => Tag::Stream,
            _ => Tag::Other,
        };
        self.layout.set_tag(object, tag);
        object.set(0, [self.layout.nil; 2]);
        if tag != Tag::Cons {
            object.set(word::ENV, self.layout.nil);
        }
        match tag {
            Tag::Cons | Tag::Lambda | Tag::Macro => self.mark_stale(view),
            Tag::Primitive => self.describe_primitive(heap, object, value)?,
            Tag::Stream => self.describe_stream(heap, view, value)?,
            Tag::Other if !self.layout.is_classic() => {
                object.set_type_field(self.symbol(heap, value.type_of().symbol())?);
            }
            _ => {}
        }
        Ok(())
    }

    fn describe_primitive(&mut self, heap: &mut Heap, object: Ref, value: Value) -> Result<()> {
        let Some((name, arity)) = describe(value) else { return Ok(()) };
        let name = heap.intern(name);
        let name = self.symbol(heap, name)?.word_address(0);
        if self.layout.is_classic() {
            object.set(word::PRIMITIVE, 0usize);
            object.set(word::PRIMITIVE_DETAIL, name);
        } else {
            // 0.10 has a number there, and 0 means any type.
            let any_type =
                (self.layout.generation == Generation::Current).then_some(self.layout.nil);
            object.set(word::PRIMITIVE_SPARE, Primitive::new(name, arity, any_type, None));
            object.set(word::PRIMITIVE, object.word_address::<Primitive>(word::PRIMITIVE_SPARE));
        }
        Ok(())
    }

    #[inline]
    pub fn symbol(&mut self, heap: &mut Heap, symbol: Symbol) -> Result<Ref> {
        match self.symbols.get(symbol.index()) {
            Some(&Some(object)) => Ok(object),
            _ => self.new_symbol(heap, symbol),
        }
    }

    #[inline(never)]
    fn new_symbol(&mut self, heap: &mut Heap, symbol: Symbol) -> Result<Ref> {
        Error::unless_room_to_copy(heap.symbols.name(symbol).len())?;
        let name = heap.symbols.name(symbol).to_vec();
        let is_interned = heap.symbols.find(&name) == Some(symbol);
        let object =
            match self.layout.static_symbols().find(|own| is_interned && own.text() == name) {
                Some(object) => object,
                None => {
                    let missing = (symbol.index() + 1).saturating_sub(self.symbols.len());
                    heap.grow(&mut self.symbols, missing)?;
                    let view = self.text_cell(heap, Tag::Symbol, &name, 0)?;
                    view.value.set(symbol.value());
                    view.object()
                }
            };
        *self.symbol_slot(heap, symbol) = Some(object);
        Ok(object)
    }

    pub(super) fn symbol_slot(&mut self, heap: &mut Heap, symbol: Symbol) -> &mut Option<Ref> {
        heap.symbols.pin(symbol);
        if self.symbols.len() <= symbol.index() {
            self.symbols.resize(symbol.index() + 1, None);
        }
        &mut self.symbols[symbol.index()]
    }
}
