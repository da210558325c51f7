//! How l1 is read and printed. It has no strings: an atom is any text.

use crate::builtins::prelude::*;
use crate::languages::names;
use crate::libraries::bignum;
use crate::printer::{self, BASIC_STYLE, Style};
use crate::reader::{Lexer, Syntax, Token};

pub(super) static SYNTAX: Syntax = Syntax {
    token,
    number: bignum::parse,
    reserves_hash: true,
    unexpected: "unexpected character '",
};

pub(super) static STYLE: Style = Style { special: print_special, ..BASIC_STYLE };

/// The atom that is spelled `text`.
pub(super) fn atom(heap: &mut Heap, text: &[u8]) -> Value {
    if text == b"t" { Value::T } else { names::intern(heap, text).value() }
}

/// The empty list is a symbol to the engine, but no atom.
pub(super) fn as_atom(value: Value) -> Option<Symbol> {
    value.as_symbol().filter(|_| value.is_true())
}

/// A list of the atoms between the blanks in `text`.
pub(super) fn words(heap: &mut Heap, text: &[u8]) -> Result {
    let words = text.split(|byte| b" \t".contains(byte)).filter(|word| !word.is_empty());
    list_of(heap, words, |heap, word| Ok(atom(heap, word)))
}

pub(super) fn print(heap: &mut Heap, value: Value, out: &mut Vec<u8>) -> Result<()> {
    printer::print(heap, &STYLE, value, Mode::Plain, out)
}

/// The printed form of `list` without its outer parentheses.
pub(super) fn unwrapped(heap: &mut Heap, list: Value) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    print(heap, list, &mut text)?;
    text.pop();
    text.remove(0);
    Ok(text)
}

fn token(lexer: &mut Lexer) -> Result<Token> {
    loop {
        lexer.heap.spend(1)?;
        lexer.place = lexer.input.place();
        let Some(byte) = lexer.input.take()? else { return Ok(Token::End) };
        let prefix = match byte {
            b'(' => return Ok(Token::Open),
            b')' => return Ok(Token::Close),
            b'.' => return Ok(Token::Dot),
            b'\'' => "quote",
            b'`' => "syntax-quote",
            b'~' if lexer.skip(b'@')? => "splicing-unquote",
            b'~' => "unquote",
            b'#' if lexer.skip(b'_')? => "comment",
            b'#' | b';' if byte == b';' || lexer.skip(b'!')? => {
                lexer.skip_line()?;
                continue;
            }
            b'#' | b'@' => return Err(stray(byte, lexer.place.0)),
            b' ' | b'\t' | b'\n' | b'\x0C' => continue,
            _ => match word(lexer, byte)? {
                Some(value) => return Ok(Token::Atom(value)),
                None => continue,
            },
        };
        return Ok(Token::Prefix(lexer.heap.intern(prefix.as_bytes())));
    }
}

fn stray(byte: u8, line: u32) -> Box<Error> {
    error!(
        INVALID_READ_SYNTAX,
        Value::NIL,
        "unexpected lexeme 'unexpected character '{}' in input' on line {line}",
        char::from(byte)
    )
}

/// A number, which ends with its digits, or an atom. `None` for a byte-order mark.
fn word(lexer: &mut Lexer, first: u8) -> Result<Option<Value>> {
    let is_number = first.is_ascii_digit()
        || b"+-".contains(&first) && lexer.input.peek()?.is_some_and(|next| next.is_ascii_digit());
    let belongs = |byte: &u8| {
        if is_number { byte.is_ascii_digit() } else { !b" \t\n\x0C()~@#;`'".contains(byte) }
    };
    lexer.text.clear();
    lexer.keep(first)?;
    while let Some(byte) = lexer.input.peek()?.filter(belongs) {
        lexer.input.advance();
        lexer.keep(byte)?;
        if !byte.is_ascii() && lexer.input.accept_byte_order_mark(&lexer.text) {
            return Ok(None);
        }
    }
    match is_number {
        true => bignum::parse(lexer.heap, &lexer.text),
        false => Ok(Some(atom(lexer.heap, &lexer.text))),
    }
}

/// These call functions, which no builtin may. So they are Lisp, and pass for native.
const NATIVE_IN_LISP: [&[u8]; 4] = [b"apply", b"load", b"macroexpand-1", b"sort-by"];

/// The name of a native function, and `None` for any other value.
pub(super) fn native_name(heap: &Heap, value: Value) -> Option<&[u8]> {
    if let Some(builtin) = value.as_builtin() {
        return (builtin.apparent_type() == ApparentType::Primitive)
            .then_some(builtin.name.as_bytes());
    }
    let proto = Some(value.as_closure()?.proto()).filter(|proto| proto.is(Proto::SHIPPED))?;
    Some(heap.symbols.name(proto.name()?)).filter(|name| NATIVE_IN_LISP.contains(name))
}

fn print_special(heap: &Heap, value: Value, _: Mode, out: &mut Vec<u8>) -> bool {
    if value.is_nil() {
        out.extend_from_slice(b"()");
    } else if let Some(symbol) = value.as_symbol() {
        return names::print_marked(heap, symbol, out);
    } else if let Some(name) = native_name(heap, value) {
        out.extend_from_slice(&[b"<builtin: ", name, b">"].concat());
    } else if let Some(ApparentType::Lambda(params)) =
        value.as_builtin().map(|builtin| builtin.apparent_type())
    {
        out.extend_from_slice(format!("<lambda{params}>").as_bytes());
    } else if let Some(function) = value.closure_or_expander() {
        let name = |name: Value| names::spelling(heap, name.as_symbol().unwrap_or(sym::NIL));
        let mut params = function.params().elements();
        out.extend_from_slice(b"<lambda(");
        out.extend(params.by_ref().map(name).collect::<Vec<_>>().join(&b' '));
        if params.rest.is_true() {
            out.extend_from_slice(&[b" . ", name(params.rest)].concat());
        }
        out.extend_from_slice(b")>");
    } else {
        return false;
    }
    true
}
