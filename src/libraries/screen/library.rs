//! `(require 'screen)`

use super::Key;
use crate::builtins::prelude::*;

pub(crate) const LIBRARY: Library = Library { name: "screen", module: Some(&MODULE), source: "" };

static MODULE: Module =
    Module { builtins: &[TABLE], sources: &[packed!("lisp/libraries/screen.lsp")] };

builtins! { static TABLE;
    /// (screen-start)
    /// Takes over the terminal until `screen-end`. Prefer `with-screen`.
    "screen-start" |vm| { super::start(vm).map(|()| Value::NIL) }
    /// (screen-end)
    /// Gives the terminal back as it was. Without a screen it does nothing.
    /// (screen-end) => nil
    "screen-end" |_| {
        super::restore();
        Ok(Value::NIL)
    }
    /// (screen-clear)
    /// Blanks the screen.
    "screen-clear" |_| { super::clear().map(|()| Value::NIL) }
    /// (screen-size)
    /// `(width height)`, in characters.
    "screen-size" |vm| { super::size(vm) }
    /// (screen-write x y object)
    /// Shows `object` as `princ` would, or a list without its parentheses, from column `x` of row
    /// `y`. Both count from 0. What falls outside the screen is left out.
    "screen-write" |vm, x: Integer, y: Integer, object: Value| {
        let mut text = Vec::new();
        vm.print(object, Mode::Plain, &mut text)?;
        let shown = if object.is_pair() { &text[1..text.len() - 1] } else { &text };
        super::write(x, y, shown).map(|()| Value::NIL)
    }
    /// (screen-get-key)
    /// Waits for a key, and gives its character as a string, or one of the symbols `INTR` (Ctrl-C),
    /// `EOF` (Ctrl-D), `CLEAR` (Ctrl-L), `BSP`, `DEL`, `END`, `ENTER`, `ESC`, `UPARROW`,
    /// `DOWNARROW`, `LEFTARROW` and `RIGHTARROW`, or `nil` for any other key.
    "screen-get-key" |vm| {
        match super::key(vm)? {
            Key::Character(character) => vm.heap.string(character.to_string().as_bytes()),
            Key::Named(name) => Ok(vm.heap.intern(name.as_bytes()).value()),
            Key::Other => Ok(Value::NIL),
        }
    }
}
