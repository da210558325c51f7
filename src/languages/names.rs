//! Names in a dialect's source. Some have a fixed meaning to the engine, `nil` and `t` among
//! them, and are ordinary names in a dialect. Those get a second symbol, with a mark before it.

use crate::builtins::prelude::*;

/// No UTF-8 text has this byte.
const MARK: u8 = 0xFF;

/// The ordinary symbol that is spelled `text`.
pub(super) fn intern(heap: &mut Heap, text: &[u8]) -> Symbol {
    let symbol = heap.intern(text);
    if symbol.index() <= sym::LAST_SELF_EVALUATING.index() || text.starts_with(&[MARK]) {
        return heap.intern(&[&[MARK], text].concat());
    }
    symbol
}

/// The inverse of [`intern`].
pub(super) fn spelling(heap: &Heap, symbol: Symbol) -> &[u8] {
    let name = heap.symbols.name(symbol);
    name.strip_prefix(&[MARK]).unwrap_or(name)
}

/// Prints a symbol that has the mark, and returns false for any other.
pub(super) fn print_marked(heap: &Heap, symbol: Symbol, out: &mut Vec<u8>) -> bool {
    let marked = heap.symbols.name(symbol).strip_prefix(&[MARK]);
    marked.inspect(|name| out.extend_from_slice(name)).is_some()
}
