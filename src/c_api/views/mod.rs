//! Views: objects in C's layout that mirror engine values and never move.
//!
//! C follows `->car` without telling us, so a value goes out with all that it leads to
//! ([`export`]). What C builds or changes is taken back in ([`import`]).
//!
//! # Invariants
//!
//! - A view is *linked* to at most one value, and a value to at most one view. That keeps an
//!   object the `same` on its way out and back, and makes a second export free. Numbers, and
//!   what C has built but not yet passed to Lisp, are unlinked.
//! - A link is weak. Only a *held* view keeps its value alive, and through that value the
//!   linked views that it leads to. A view is freed when it has neither link nor hold.
//! - When Lisp changes a pair, its view turns *stale*. C never runs while there are stale views:
//!   [`Views::refresh`] comes first.
//! - Nothing collects while the views are borrowed.

mod cells;
mod collect;
mod export;
mod import;
pub(super) mod layout;
mod notes;
pub(super) mod object;
pub(super) mod primitive;
mod slab;
mod streams;
mod view;

pub(crate) use import::{Identity, Reach};
pub(crate) use view::View;

use crate::allocator;
use crate::heap::Heap;
use crate::value::{Error, Result, Value};
use cells::Cells;
use foldhash::fast::FixedState;
use hashbrown::HashMap;
use layout::Layout;
use notes::Note;
use object::{Ref, Tag};
use streams::Watched;

pub(super) struct Views {
    layout: &'static Layout,
    cells: Cells,
    links: HashMap<Value, View, FixedState>,
    /// The linked views whose values may move in the next collection.
    young: Vec<View>,
    stale: Vec<View>,
    /// Views of streams that may yet be closed, by Lisp or by C.
    streams: Vec<Watched>,
    /// By symbol index. These last for good, and may be the library's or the host's statics.
    symbols: Vec<Option<Ref>>,
    /// Objects of the host's own that it has registered as the values of constants.
    constants: Vec<(Value, Ref)>,
    /// The stream objects inside the `Interpreter`, which stand for the standard streams.
    members: Vec<(Value, Ref)>,
    /// For the view of a function, the copy of its parameters that C sees. Compiled code relies on
    /// the function's own list, which must never reach Lisp.
    parameters: HashMap<View, Value, FixedState>,
    /// The holds of the top level, and after them those of each running primitive.
    scopes: Vec<View>,
    /// The lists among them that went out to C, which may change them.
    lent: Vec<Lent>,
    /// The holds on what the host has given to an evaluation that has not begun.
    inputs: Vec<View>,
    /// Former children of changed pairs, to which any running primitive may still point.
    detached: Vec<View>,
    /// How often the host has kept each.
    kept: HashMap<View, usize, FixedState>,
    /// Beyond this size, views that are only linked give way to Lisp's own needs.
    allowance: usize,
}

/// Where a scope's holds begin.
#[derive(Clone, Copy)]
pub(super) struct Scope(usize);

/// A list that C has received as an argument or a result.
struct Lent {
    /// Its place among the holds.
    hold: usize,
    /// How many views were made when it went out, which has paid for searching that many.
    fresh: usize,
}

impl Views {
    pub fn new(layout: &'static Layout) -> Views {
        Views {
            layout,
            cells: Cells::default(),
            links: HashMap::default(),
            young: Vec::new(),
            stale: Vec::new(),
            streams: Vec::new(),
            symbols: Vec::new(),
            constants: Vec::new(),
            members: Vec::new(),
            parameters: HashMap::default(),
            scopes: Vec::new(),
            lent: Vec::new(),
            inputs: Vec::new(),
            detached: Vec::new(),
            kept: HashMap::default(),
            allowance: usize::MAX,
        }
    }

    #[inline]
    pub fn open_scope(&self) -> Scope {
        Scope(self.scopes.len())
    }

    #[inline(always)]
    pub fn close_scope(&mut self, scope: Scope) {
        for &view in &self.scopes[scope.0..] {
            self.cells.let_go(view);
        }
        self.scopes.truncate(scope.0);
    }

    /// Makes the inputs of an evaluation last as long as its result. At top level that ends the
    /// lifetime of all that was held before.
    #[inline(always)]
    pub fn accept_inputs(&mut self, heap: &mut Heap, is_top_level: bool) {
        if !is_top_level {
            return self.scopes.append(&mut self.inputs);
        }
        // A change that cannot be taken back is undone, and is not the next evaluation's fault.
        let _ = self.import_changes(heap, Scope(0), None);
        self.close_scope(Scope(0));
        // One by one: a swap would wait for the lengths that have just been stored.
        while let Some(view) = self.inputs.pop() {
            self.scopes.push(view);
        }
        self.release_detached();
    }

    /// Makes what `scope` holds last until no primitive is running.
    pub fn prolong(&mut self, scope: Scope) {
        self.detached.extend(self.scopes[scope.0..].iter().map(|view| view.hold()));
    }

    /// No primitive may be running.
    #[inline(always)]
    pub fn release_detached(&mut self) {
        while let Some(view) = self.detached.pop() {
            self.cells.let_go(view);
        }
    }

    /// Makes `view` last as long as the innermost scope.
    #[inline(always)]
    fn hold(&mut self, view: View) -> Ref {
        allocator::push(&mut self.scopes, view.hold());
        view.object()
    }

    /// An object for C to fill in, with room for `text` bytes.
    #[inline]
    pub fn blank(&mut self, heap: &mut Heap, text: usize) -> Result<Ref> {
        let view = self.cells.allocate(heap, text)?;
        view.object().set(0, [0usize; 6]);
        Ok(self.hold(view))
    }

    /// A number or a cons for C to fill in.
    #[inline(always)]
    pub fn small_blank(&mut self, heap: &mut Heap) -> Result<Ref> {
        let view = self.cells.allocate_small(heap)?;
        Ok(self.hold(view))
    }

    /// The same, if that needs no memory.
    #[inline(always)]
    pub fn spare_small_blank(&mut self) -> Option<Ref> {
        (self.scopes.len() < self.scopes.capacity()).then_some(())?;
        let view = self.cells.spare_small()?;
        Some(self.hold(view))
    }

    /// A string with room for at least `capacity` bytes.
    pub fn string(&mut self, heap: &mut Heap, text: &[u8], capacity: usize) -> Result<Ref> {
        let view = self.text_cell(heap, Tag::String, text, capacity)?;
        Ok(self.hold(view))
    }

    /// The text of a string, past any NUL that Lisp has put there.
    pub fn whole_text<'a>(&self, string: Ref) -> &'a [u8] {
        match self.cells.find(string) {
            Some(view) if !view.has_note() => string.text(),
            _ => notes::whole_text(string),
        }
    }

    fn text_cell(
        &mut self,
        heap: &mut Heap,
        tag: Tag,
        text: &[u8],
        capacity: usize,
    ) -> Result<View> {
        let view = self.cells.allocate(heap, capacity.max(text.len()))?;
        self.layout.set_tag(view.object(), tag);
        let (start, rest) = view.contents().split_at_mut(text.len());
        start.copy_from_slice(text);
        rest.fill(0);
        if tag == Tag::String && text.contains(&0) {
            let posted = self.cells.post_note(heap, view, Note::Length(text.len()));
            posted.inspect_err(|_| self.cells.free_if_unused(view))?;
        }
        Ok(view)
    }

    #[inline(always)]
    pub fn cons(&mut self, heap: &mut Heap, car: Ref, cdr: Ref) -> Result<Ref> {
        let object = self.small_blank(heap)?;
        self.layout.set_tag(object, Tag::Cons);
        object.set(0, [car, cdr]);
        Ok(object)
    }

    /// The view of `object` that lasts until [`Views::release`]: itself, if it is one of ours.
    pub fn keep(&mut self, heap: &mut Heap, object: Ref) -> Result<Ref> {
        let value = self.import(heap, object, Identity::Keep)?;
        let kept = match self.cells.find(object) {
            Some(_) => self.refresh(heap).map(|()| object)?,
            None => self.export(heap, value)?,
        };
        if let Some(view) = self.cells.find(kept) {
            *self.kept.entry(view.hold()).or_default() += 1;
        }
        Ok(kept)
    }

    pub fn release(&mut self, object: Ref) {
        let Some(view) = self.cells.find(object) else { return };
        match self.kept.get_mut(&view) {
            None => return,
            Some(1) => drop(self.kept.remove(&view)),
            Some(count) => *count -= 1,
        }
        self.cells.let_go(view);
    }

    /// The value that `object` is linked to.
    pub fn linked_value(&self, object: Ref) -> Option<Value> {
        self.cells.find(object)?.link()
    }

    /// Makes `object` stand for `value` for good.
    pub fn register(&mut self, heap: &mut Heap, object: Ref, value: Value) -> Result<()> {
        if self.cells.find(object).is_some() {
            self.keep(heap, object)?;
        } else if let Some(symbol) = value.as_symbol() {
            if !self.layout.static_symbols().any(|own| own.text() == object.text()) {
                self.layout.set_tag(object, Tag::Symbol);
                let previous = self.symbol_slot(heap, symbol).replace(object);
                self.mark_parents_stale(previous.filter(|&previous| previous != object));
            }
        } else if value.is_heap_object() {
            self.constants.retain(|&(_, other)| other != object);
            self.constants.push((value, object));
        }
        Ok(())
    }

    fn mark_parents_stale(&mut self, child: Option<Ref>) {
        if child.is_some() {
            let is_parent = |view: &View| view.children.iter().any(|other| other.get() == child);
            let parents: Vec<View> = self.links.values().copied().filter(is_parent).collect();
            parents.into_iter().for_each(|view| self.mark_stale(view));
        }
    }

    fn link(&mut self, heap: &Heap, view: View, value: Value) -> Result<()> {
        // A collection cannot fail, and enters each young view anew.
        let room = allocator::fallibly(|| self.links.try_reserve(self.young.len() + 2));
        room.map_err(|_| Error::memory_refused())?;
        view.value.set(value);
        self.links.insert(value, view);
        if heap.is_young(value) {
            allocator::push(&mut self.young, view);
        }
        self.allowance = heap.limit() / 8;
        Ok(())
    }

    fn mark_stale(&mut self, view: View) {
        if !view.stale.replace(true) {
            allocator::push(&mut self.stale, view);
            let children = view.children.iter().filter_map(|child| self.cells.find(child.get()?));
            children.for_each(|child| allocator::push(&mut self.detached, child.hold()));
        }
    }
}
