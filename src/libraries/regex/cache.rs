//! The patterns that an interpreter has compiled lately.

use super::compile::compile;
use super::program::Program;
use crate::builtins::prelude::*;
use std::cell::RefCell;
use std::rc::Rc;

const MOST_PROGRAMS: usize = 64;
/// All but the latest stay within this part of the cap.
const SHARE_OF_CAP: usize = 64;

/// The one that was used last comes last.
#[derive(Default)]
struct Cache(RefCell<Vec<Rc<Program>>>);

impl Native for Cache {
    fn footprint(&self) -> usize {
        self.0.borrow().iter().map(|program| program.footprint()).sum()
    }
}

/// The program for `pattern`, which is an argument of `function`.
pub(super) fn program(vm: &mut Vm, function: &str, pattern: Str) -> Result<Rc<Program>> {
    let (cache, heap) = (vm.state::<Cache>().0, &mut vm.heap);
    heap.spend_on_bytes(pattern.bytes().len())?;
    let known = cache.0.borrow().iter().rposition(|known| known.pattern == pattern.bytes());
    let program = match known {
        Some(index) => cache.0.borrow_mut().remove(index),
        None => {
            let program = compile(heap, function, pattern)?;
            let mut held = cache.footprint();
            let mut programs = cache.0.borrow_mut();
            while programs.len() >= MOST_PROGRAMS || held > heap.limit() / SHARE_OF_CAP {
                let freed = programs.remove(0).footprint();
                held -= freed;
                heap.refund(freed);
            }
            heap.charge(program.footprint())?;
            Rc::new(program)
        }
    };
    cache.0.borrow_mut().push(Rc::clone(&program));
    Ok(program)
}
