//! From C's objects to values.

use super::notes::{self, Note};
use super::object::{Ref, Tag, word};
use super::{Scope, View, Views};
use crate::allocator;
use crate::heap::{Heap, Stream};
use crate::value::{Error, Pair, Result, Value, error};
use foldhash::fast::FixedState;
use hashbrown::HashMap;
use std::cell::Cell;

/// How many unchanged conses are searched for a change by C. Searching all would make a
/// primitive that walks a long list, one call a step, take quadratic time.
const SEARCHED_CONSES: usize = 128;

/// How many conses beyond those are still to be searched for one primitive, over all its calls.
/// Each change found out there renews it, so only a primitive that makes none uses it up.
pub(crate) struct Reach(Cell<usize>);

impl Reach {
    const FULL: usize = 1 << 20;

    pub fn new() -> Reach {
        Reach(Cell::new(Reach::FULL))
    }

    /// Pays for one cons, if it can.
    fn take(&self) -> bool {
        self.0.get().checked_sub(1).inspect(|&left| self.0.set(left)).is_some()
    }
}

/// Whether the objects that C built stay linked to the values made from them.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Identity {
    Keep,
    /// They are about to be freed.
    Forget,
}

struct Import<'a> {
    views: &'a mut Views,
    heap: &'a mut Heap,
    /// The values made so far, so that shared and circular structure stays so.
    made: HashMap<Ref, Value, FixedState>,
    /// Conses whose pairs are yet to be written.
    unfinished: Vec<(Ref, Pair)>,
    /// Linked conses that C may have changed.
    suspects: Vec<View>,
    patience: usize,
    /// Takes over when the patience is spent.
    reach: Option<&'a Reach>,
}

impl Views {
    /// The value of `object`. It may leave views stale.
    #[inline(always)]
    pub fn import(&mut self, heap: &mut Heap, object: Ref, identity: Identity) -> Result {
        match self.immediate(object) {
            Some(value) => Ok(value),
            None => self.import_object(heap, object, identity),
        }
    }

    /// Likewise, for an evaluation: see [`Views::accept_inputs`].
    #[inline(always)]
    pub fn import_input(&mut self, heap: &mut Heap, object: Ref) -> Result {
        if let Some(view) = self.cells.find(object) {
            self.inputs.push(view.hold());
            if let Some(function) = view.link().filter(|value| value.as_closure().is_some()) {
                return Ok(function);
            }
        }
        self.import(heap, object, Identity::Keep)
    }

    #[inline(always)]
    fn immediate(&self, object: Ref) -> Option<Value> {
        if self.layout.has_tag(object, Tag::Integer) {
            Value::fixnum(object.get(word::NUMBER))
        } else if self.layout.has_tag(object, Tag::Double) {
            Some(Value::double(object.get(word::NUMBER)))
        } else {
            (object == self.layout.nil).then_some(Value::NIL)
        }
    }

    #[inline(never)]
    fn import_object(&mut self, heap: &mut Heap, object: Ref, identity: Identity) -> Result {
        let tag = self.layout.tag(object);
        if tag != Tag::Cons {
            if let Some(value) = self.known_value(object, tag) {
                return Ok(value);
            }
            let value = self.new_atom(heap, object, tag)?;
            if identity == Identity::Keep {
                self.adopt(heap, object, value)?;
            }
            return Ok(value);
        }
        let mut import = Import::new(self, heap, SEARCHED_CONSES);
        let value = import.begin(Some(object))?;
        import.finish(identity).map(|()| value)
    }

    /// Takes back what C has changed in the lists of `scope`, which is about to be closed.
    #[inline(always)]
    pub fn import_changes(
        &mut self,
        heap: &mut Heap,
        scope: Scope,
        reach: Option<&Reach>,
    ) -> Result<()> {
        if self.lent.is_empty() { Ok(()) } else { self.search_lent(heap, scope, reach) }
    }

    #[inline(never)]
    fn search_lent(&mut self, heap: &mut Heap, scope: Scope, reach: Option<&Reach>) -> Result<()> {
        let mut outcome = Ok(());
        while let Some(lent) = self.lent.pop_if(|lent| lent.hold >= scope.0) {
            let view = self.scopes[lent.hold];
            let mut import =
                Import { reach, ..Import::new(self, heap, SEARCHED_CONSES + lent.fresh) };
            import.examine(view);
            outcome = outcome.and(import.finish(Identity::Keep));
        }
        outcome
    }

    #[inline]
    fn known_value(&self, object: Ref, tag: Tag) -> Option<Value> {
        let Some(view) = self.cells.find(object) else {
            return self
                .constants
                .iter()
                .chain(&self.members)
                .find(|&&(_, other)| other == object)
                .map(|&(value, _)| value);
        };
        // Strings and numbers are immutable, so one that C has written to becomes a new one.
        let is_intact = |value: &Value| match tag {
            Tag::String => value.as_string().is_some_and(|text| {
                matches!(view.contents().strip_prefix(text.bytes()), Some([0, ..]))
            }),
            Tag::Integer => value.as_integer() == Some(object.get(word::NUMBER)),
            _ => true,
        };
        view.link().filter(is_intact)
    }

    fn new_atom(&mut self, heap: &mut Heap, object: Ref, tag: Tag) -> Result {
        match tag {
            Tag::Integer => Ok(heap.integer(object.get(word::NUMBER))),
            Tag::String => heap.string(self.whole_text(object)),
            Tag::Symbol => Ok(heap.intern(object.text()).value()),
            Tag::Stream if notes::about(object) != Some(Note::OwnsFile) => {
                let path =
                    object.child(word::PATH).filter(|&path| self.layout.tag(path) == Tag::String);
                // SAFETY: the host vouches for its `fd`.
                Ok(heap.native(unsafe {
                    Stream::lent(object.get(word::FD), path.map_or(b"", Ref::text))
                }))
            }
            _ => Err(error!(
                INVALID_VALUE,
                Value::NIL,
                "the host passed an object that this interpreter did not make"
            )),
        }
    }

    /// Links an object that C has built to the value made from it.
    fn adopt(&mut self, heap: &Heap, object: Ref, value: Value) -> Result<()> {
        let Some(view) = self.cells.find(object) else { return Ok(()) };
        if view.link().is_none() && value.is_heap_object() {
            self.link(heap, view, value)?;
            match self.layout.tag(object) {
                Tag::Cons => self.mark_stale(view),
                Tag::Stream => self.watch_stream(view),
                _ => {}
            }
        }
        Ok(())
    }
}

impl<'a> Import<'a> {
    fn new(views: &'a mut Views, heap: &'a mut Heap, patience: usize) -> Import<'a> {
        let made = HashMap::default();
        Import {
            views,
            heap,
            made,
            unfinished: Vec::new(),
            suspects: Vec::new(),
            patience,
            reach: None,
        }
    }

    /// The value of `object`. If that is a new pair, it is left unfinished.
    fn begin(&mut self, object: Option<Ref>) -> Result {
        let object = object.ok_or_else(null_in_cons)?;
        if let Some(value) = self.views.immediate(object) {
            return Ok(value);
        }
        let tag = self.views.layout.tag(object);
        if let Some(value) = self.views.known_value(object, tag) {
            self.heap.grow(&mut self.suspects, 1)?;
            self.suspects.extend(self.views.cells.find(object).filter(|_| value.is_pair()));
            return Ok(value);
        }
        if let Some(&value) = self.made.get(&object) {
            return Ok(value);
        }
        self.heap.reserve(self.made.len() * size_of::<(Ref, Value)>())?;
        let value = match tag {
            Tag::Cons => self.heap.cons(Value::NIL, Value::NIL),
            _ => self.views.new_atom(self.heap, object, tag)?,
        };
        self.heap.grow(&mut self.unfinished, 1)?;
        allocator::fallibly(|| self.made.try_reserve(1)).map_err(|_| Error::memory_refused())?;
        self.made.insert(object, value);
        self.unfinished.extend(value.as_pair().map(|pair| (object, pair)));
        Ok(value)
    }

    fn finish(mut self, identity: Identity) -> Result<()> {
        loop {
            if let Some((object, pair)) = self.unfinished.pop() {
                let cdr = self.begin(object.child(word::CDR))?;
                let car = self.begin(object.child(word::CAR))?;
                self.heap.set_car(pair, car);
                self.heap.set_cdr(pair, cdr);
            } else if let Some(view) = self.suspects.pop() {
                self.examine(view);
            } else {
                break;
            }
        }
        if identity == Identity::Keep {
            for (object, value) in self.made {
                self.views.adopt(self.heap, object, value)?;
            }
        }
        Ok(())
    }

    /// Looks along a list for conses that C has changed. Lists within it become suspects.
    fn examine(&mut self, list: View) {
        let mut next = Some(list);
        while let Some(view) = next.filter(|view| !view.stale.get()) {
            let (object, written) = (view.object(), view.children.each_ref().map(Cell::get));
            if written != [object.child(word::CAR), object.child(word::CDR)] {
                self.unfinished.extend(view.value.get().as_pair().map(|pair| (object, pair)));
                self.views.mark_stale(view);
                if let Some(reach) = self.reach.filter(|_| self.patience == 0) {
                    reach.0.set(Reach::FULL);
                }
            } else if self.patience > 0 {
                self.patience -= 1;
            } else if !self.reach.is_some_and(Reach::take) {
                return;
            }
            if let Some(inner) = view.pair_child(word::CAR) {
                allocator::push(&mut self.suspects, inner);
            }
            next = view.pair_child(word::CDR);
        }
    }
}

fn null_in_cons() -> Box<Error> {
    error!(INVALID_VALUE, Value::NIL, "the host passed a cons that holds NULL")
}
