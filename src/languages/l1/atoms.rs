//! Atoms, which serve l1 as strings too.

use super::errors::refuse;
use super::lists;
use super::syntax::{self, as_atom, atom};
use crate::builtins::prelude::*;
use crate::languages::names::spelling;
use crate::libraries::bignum::{self, Whole};
use std::cell::Cell;

/// How many atoms `gensym` has made.
#[derive(Default)]
struct Gensyms(Cell<u64>);

impl Native for Gensyms {}

/// Maps character by character, so that the length stays: `ß` has no single capital, and is kept.
fn recased<I: ExactSizeIterator<Item = char>>(
    vm: &mut Vm,
    name: Symbol,
    convert: fn(char) -> I,
) -> Result {
    let single = |c| Some(convert(c)).filter(|all| all.len() == 1).and_then(|mut all| all.next());
    Error::unless_room_to_copy(spelling(&vm.heap, name).len())?;
    let text = String::from_utf8_lossy(spelling(&vm.heap, name));
    let text: String = text.chars().map(|c| single(c).unwrap_or(c)).collect();
    vm.heap.spend(text.len() / 8)?;
    Ok(atom(&mut vm.heap, text.as_bytes()))
}

builtins! { pub(super) static TABLE;
    /// (atom? x)
    /// Whether `x` is an atom. Numbers and `()` are not.
    "atom?" |_, x: Value| { Ok(as_atom(x).is_some().into()) }
    /// (split x)
    /// The characters of an atom, or the digits of a number.
    /// (split -42) => (-4 2)
    "split" |vm, x: Value| {
        let is_number = Whole::of(x).is_some();
        if !is_number && as_atom(x).is_none() {
            return Err(refuse(vm, "split", "split expects an atom or a number", &[]));
        }
        let (heap, mut text, mut parts) = (&mut vm.heap, Vec::new(), ListBuilder::new());
        syntax::print(heap, x, &mut text)?;
        let mut rest = &text[..];
        while !rest.is_empty() {
            let width = if is_number && rest[0] == b'-' { 2 } else { char_width(rest) };
            let part = match is_number {
                true => bignum::parse(heap, &rest[..width])?.into(),
                false => atom(heap, &rest[..width]),
            };
            parts.push(heap, part)?;
            rest = &rest[width..];
        }
        Ok(parts.finish())
    }
    /// (fuse x)
    /// Joins the elements of a list into an atom, or into a number if they start with a digit.
    /// (fuse '(rain bow)) => rainbow
    "fuse" |vm, x: Value| {
        if !x.is_list() {
            return Err(refuse(vm, "fuse", "fuse expects a list", &[]));
        }
        let mut text = Vec::new();
        lists::length(vm, "fuse", x)?;
        for part in x.elements() {
            syntax::print(&mut vm.heap, part, &mut text)?;
        }
        Error::unless_room_to_copy(text.len())?;
        let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        Ok(match bignum::parse(&mut vm.heap, &text[..digits])? {
            Some(number) => number,
            None if x.is_nil() => x,
            None => atom(&mut vm.heap, &text),
        })
    }
    /// (upcase x)
    /// An atom in capital letters.
    /// (upcase 'été) => ÉTÉ
    "upcase" |vm, x: Value| {
        let name = as_atom(x).ok_or_else(|| refuse(vm, "upcase", "upcase expects an atom", &[]))?;
        recased(vm, name, char::to_uppercase)
    }
    /// (downcase x)
    /// Return a new atom with all characters in lower case.
    "downcase" |vm, x: Value| {
        let name =
            as_atom(x).ok_or_else(|| refuse(vm, "downcase", "expected atom, got '{}'", &[x]))?;
        recased(vm, name, char::to_lowercase)
    }
    /// (gensym . more)
    /// An atom that has not been made before, with an optional atom in its name.
    "gensym" |vm, hint: Option<Value>| {
        let mut name = b"<gensym-".to_vec();
        if let Some(hint) = hint {
            let complaint = "gensym expects an atom as its first argument";
            let hint = as_atom(hint).ok_or_else(|| refuse(vm, "gensym", complaint, &[]))?;
            Error::unless_room_to_copy(spelling(&vm.heap, hint).len())?;
            name.extend_from_slice(&[spelling(&vm.heap, hint), b"-"].concat());
        }
        let (Gensyms(count), _) = vm.state();
        count.set(count.get() + 1);
        name.extend_from_slice(format!("{}>", count.get()).as_bytes());
        Ok(atom(&mut vm.heap, &name))
    }
}
