//! How lips prints.

use super::kinds::Function;
use crate::builtins::prelude::*;
use crate::printer::{BASIC_STYLE, Style, scientific};
use std::io::Write;

pub(super) static STYLE: Style = Style { special, ..BASIC_STYLE };

const SIGNIFICANT_DIGITS: i32 = 6;

fn special(heap: &Heap, value: Value, mode: Mode, out: &mut Vec<u8>) -> bool {
    if let Some(x) = value.as_double().filter(|x| x.is_finite()) {
        print_float(x, out);
    } else if let Some(string) = value.as_string().filter(|_| mode == Mode::Readable) {
        out.push(b'"');
        escape(string.bytes(), out);
        out.push(b'"');
    } else if let Some(symbol) = value.as_symbol().filter(|_| mode == Mode::Readable) {
        escape(heap.symbols.name(symbol), out);
    } else if let Some(function) = Function::of(value) {
        let kind = function.type_name();
        let _ = match function.primitive_name(heap) {
            Some(name) => write!(out, "#<{kind} {name}>"),
            None => write!(out, "#<{kind} {:x}>", value.payload()),
        };
    } else if value.as_native::<Stream>().is_some() {
        let _ = write!(out, "#<file {:x}>", value.payload());
    } else {
        return false;
    }
    true
}

fn escape(text: &[u8], out: &mut Vec<u8>) {
    for &byte in text {
        if b"()\"\\".contains(&byte) {
            out.push(b'\\');
        }
        out.push(byte);
    }
}

/// As C's `%#g` does: trailing zeros and the point stay.
fn print_float(x: f64, out: &mut Vec<u8>) {
    let (mantissa, exponent) = scientific(x, SIGNIFICANT_DIGITS as usize - 1);
    let _ = match SIGNIFICANT_DIGITS - 1 - exponent {
        0 => write!(out, "{x:.0}."),
        decimals if decimals > 0 && exponent >= -4 => write!(out, "{x:.*}", decimals as usize),
        _ => write!(out, "{mantissa}e{exponent:+03}"),
    };
}

/// A copy of `value` in which `&` stands for each list that is nested more than `depth` deep.
pub(super) fn abridge(heap: &mut Heap, value: Value, depth: usize) -> Result {
    let mut open = vec![(heap.list(&[value]), ListBuilder::new())];
    loop {
        let is_too_deep = open.len() > depth;
        let (rest, copy) = open.last_mut().expect("the outermost ends the loop");
        let Some(pair) = rest.as_pair() else {
            let list = copy.finish_with(heap, *rest);
            open.pop();
            match open.last_mut() {
                Some((_, outer)) => outer.push(heap, list)?,
                None => return Ok(list.first()),
            }
            continue;
        };
        *rest = pair.cdr();
        match pair.car() {
            atom if !atom.is_pair() => copy.push(heap, atom)?,
            _ if is_too_deep => {
                let ampersand = heap.intern(b"&").value();
                copy.push(heap, ampersand)?;
            }
            list => {
                heap.spend(1)?;
                heap.push(&mut open, (list, ListBuilder::new()))?;
            }
        }
    }
}
