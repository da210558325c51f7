//! The views' part in a collection: what they keep alive, and which of them are freed.

use super::object::word;
use super::slab::shrink_if_room;
use super::{View, Views};
use crate::allocator;
use crate::heap::{Survivors, Tracer};
use crate::value::{Pair, Value};
use crate::vm::Host;
use std::cell::RefCell;

impl Views {
    fn held(&self) -> impl Iterator<Item = View> {
        self.scopes
            .iter()
            .chain(&self.inputs)
            .chain(&self.detached)
            .chain(self.kept.keys())
            .copied()
    }

    /// Unlinks the views for which `stays` is false.
    pub(super) fn retain(&mut self, stays: impl Fn(View) -> bool) {
        self.young.retain(|&view| stays(view));
        self.stale.retain(|&view| stays(view));
        self.parameters.retain(|&view, _| stays(view));
        self.streams.retain(|watched| stays(watched.view));
        for (_, view) in self.links.extract_if(|_, &mut view| !stays(view)) {
            self.cells.unlink(view);
        }
        shrink_if_room(self.links.len(), |room| self.links.shrink_to(room));
        self.scopes.shrink_to(self.scopes.len() * 2);
        self.stale.shrink_to(self.stale.len() * 2);
        self.cells.shrink();
    }

    /// Frees the views that C cannot reach. With `spare_wanted`, those that primitives received
    /// since the last time stay too, so that a walk along a long list is not made to start over.
    pub(super) fn evict(&mut self, spare_wanted: bool) {
        let wanted = self.links.values().filter(|view| view.wanted.replace(false) && spare_wanted);
        let mut reached = Vec::new();
        wanted.copied().chain(self.held()).for_each(|view| allocator::push(&mut reached, view));
        // The C library may write into a stream's view.
        reached.extend(self.streams.iter().map(|watched| watched.view));
        let mut marked = Vec::new();
        while let Some(view) = reached.pop() {
            if !view.wanted.replace(true) {
                allocator::push(&mut marked, view);
                let children =
                    view.children.iter().filter_map(|child| self.cells.find(child.get()?));
                children.for_each(|child| allocator::push(&mut reached, child));
            }
        }
        self.retain(|view| view.wanted.get());
        marked.iter().for_each(|view| view.wanted.set(false));
    }

    /// The head of a list dies as a walk moves on, and then its rest is what is wanted.
    fn pass_on_wanted(views: impl Iterator<Item = View>, survivors: &Survivors) {
        let is_dead = |view: &View| survivors.get(view.value.get()).is_none();
        let mut dead: Vec<View> = views.filter(|view| view.wanted.get()).filter(is_dead).collect();
        while let Some(view) = dead.pop() {
            let children = [word::CAR, word::CDR].into_iter().filter(|_| !view.stale.get());
            let heirs = children.filter_map(|index| view.pair_child(index));
            dead.extend(heirs.filter(|heir| !heir.wanted.replace(true)).filter(is_dead));
        }
    }

    fn follow_young(&mut self, survivors: &Survivors) {
        let survives = |view: &View| survivors.get(view.value.get()).is_some();
        self.stale.retain(survives);
        self.parameters.retain(|view, _| survives(view));
        for view in std::mem::take(&mut self.young) {
            self.links.remove(&view.value.get());
            match survivors.get(view.value.get()) {
                Some(moved) => {
                    view.value.set(moved);
                    self.links.insert(moved, view);
                }
                None => self.cells.unlink(view),
            }
        }
    }
}

impl Host for RefCell<Views> {
    fn trace(&self, tracer: &mut Tracer) {
        let mut views = self.borrow_mut();
        // Copies: a link is moved in `sweep`, together with its key.
        views.held().filter_map(View::link).for_each(|mut value| tracer.visit(&mut value));
        views.members.iter_mut().for_each(|(value, _)| tracer.visit(value));
        views.parameters.values_mut().for_each(|value| tracer.visit(value));
        views.constants.iter_mut().for_each(|(value, _)| tracer.visit(value));
    }

    fn sweep(&self, survivors: &Survivors) {
        let mut views = self.borrow_mut();
        let is_crowded = views.cells.bytes() > views.allowance;
        if !survivors.is_major() {
            if is_crowded {
                Views::pass_on_wanted(views.young.iter().copied(), survivors);
            }
            return views.follow_young(survivors);
        }
        if is_crowded {
            Views::pass_on_wanted(views.links.values().copied(), survivors);
        }
        views.retain(|view| survivors.get(view.value.get()).is_some());
        if views.cells.bytes() > views.allowance {
            views.evict(true);
        }
    }

    fn watches_pairs(&self) -> bool {
        true
    }

    fn pair_changed(&self, pair: Pair) {
        let mut views = self.borrow_mut();
        if let Some(&view) = views.links.get(&Value::from(pair)) {
            views.mark_stale(view);
        }
    }

    fn footprint(&self) -> usize {
        self.borrow().cells.bytes()
    }
}
