//! The globals that no module lists. Each is made when a program first names it.

use super::syntax;
use crate::builtins::prelude::*;
use crate::compiler::ExpansionCache;
use crate::libraries::bignum;

/// The atoms that the reader cannot spell, or that are awkward to write.
const CHARACTERS: [(&str, &str); 15] = [
    ("ATSIGN", "@"),
    ("BANG", "!"),
    ("BQUOTE", "`"),
    ("CHECK", "✓"),
    ("COLON", ":"),
    ("COMMA", ","),
    ("DQUOTE", "\""),
    ("HASH", "#"),
    ("NEWLINE", "\n"),
    ("PERIOD", "."),
    ("QMARK", "?"),
    ("QUOTE", "'"),
    ("SPACE", " "),
    ("TAB", "\t"),
    ("UPLINE", "\x1b[F"),
];

const PI_100: &str = "31415926535897932384626433832795028841971693993751\
                      05820974944592307816406286208998628034825342117067";

/// The constants, and every `c[ad]+r`.
pub(super) fn derive(vm: &mut Vm, name: Symbol) -> Option<Value> {
    let heap = &mut vm.heap;
    let path = match heap.symbols.name(name) {
        b"pi100" => return bignum::parse(heap, PI_100.as_bytes()).ok()?,
        [b'c', path @ .., b'r'] if !path.is_empty() && path.iter().all(|c| b"ad".contains(c)) => {
            path.to_vec()
        }
        name => {
            let (_, text) = CHARACTERS.iter().find(|(known, _)| known.as_bytes() == name)?;
            return Some(syntax::atom(heap, text.as_bytes()));
        }
    };
    let parameter = heap.intern(b"xs").value();
    let form = path.iter().rev().fold(parameter, |inner, &letter| {
        let step = heap.intern(&[b'c', letter, b'r']).value();
        heap.list(&[step, inner])
    });
    let (params, body, cache) =
        (heap.list(&[parameter]), heap.list(&[form]), ExpansionCache::new(heap));
    let proto = heap.proto(params, body, name.value(), cache.into(), Proto::SHIPPED);
    Some(heap.closure(proto, Value::NIL))
}
