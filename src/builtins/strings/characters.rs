//! Characters and their codes. A character is a string of length one.

use crate::builtins::arguments::{Arg, proper_list};
use crate::builtins::prelude::*;
use unicode_width::UnicodeWidthStr;

builtins! { pub(crate) static CORE;
    /// (ascii code)
    /// A string of the single byte `code`.
    /// (ascii 65) => "A"
    "ascii" |vm, code: Integer| {
        let culprit = vm.heap.integer(code);
        let byte = u8::try_from(code)
            .map_err(|_| error!(RANGE_ERROR, culprit, "(ascii num) - num is not in range 0-255"))?;
        vm.heap.string_of(&[&[byte]], Some(1))
    }

    /// (ascii->number string)
    /// The first byte of `string`.
    /// (ascii->number "a") => 97
    "ascii->number" [inline(Inline::Unary(Unary::Code))] |_, string: Str| {
        Ok(i32::from(first_character("ascii->number", &string)?[0]).into())
    }

    /// (code-char code)
    /// The character with the Unicode number `code`.
    /// (code-char 8364) => "€"
    "code-char" |vm, code: Integer| {
        let culprit = vm.heap.integer(code);
        let character = u32::try_from(code).ok().and_then(char::from_u32);
        let character = character.ok_or_else(|| {
            error!(RANGE_ERROR, culprit, "(code-char i) - i is not a Unicode character")
        })?;
        vm.heap.string_of(&[character.encode_utf8(&mut [0; 4]).as_bytes()], Some(1))
    }

    /// (char-code string)
    /// The Unicode number of the first character.
    /// (char-code "€") => 8364
    "char-code" [inline(Inline::Unary(Unary::Code))] |_, string: Str| {
        let character = decode(first_character("char-code", &string)?);
        let invalid =
            || error!(INVALID_VALUE, string, "(char-code string) - string is not valid UTF-8");
        Ok((character.ok_or_else(invalid)? as usize).into())
    }

    /// (char-length string)
    /// The number of bytes in the first character.
    /// (char-length "€") => 3
    "char-length" |_, string: Str| { Ok(first_character("char-length", &string)?.len().into()) }

    /// (strspn string set)
    /// How many characters at the start of `string` occur in the string `set`.
    /// (strspn "2024-01" "0123456789") => 4
    "strspn" |vm, string: Str, set: Str| { span(vm, string, set, true) }

    /// (strcspn string set)
    /// How many characters at the start of `string` do not occur in the string `set`.
    /// (strcspn "key=value" "=:") => 3
    "strcspn" |vm, string: Str, set: Str| { span(vm, string, set, false) }
}

pub(crate) fn first_character<'a>(function: &str, string: &'a Str) -> Result<&'a [u8]> {
    let empty = || error!(INVALID_VALUE, *string, "({function} string) - string is empty");
    characters(string.bytes()).next().ok_or_else(empty)
}

fn span(vm: &mut Vm, string: Str, set: Str, inside: bool) -> Result<Value> {
    let mut count = 0usize;
    for character in characters(string.bytes()) {
        vm.heap.spend(1 + set.bytes().len() / 16)?;
        if characters(set.bytes()).any(|member| member == character) != inside {
            break;
        }
        count += 1;
    }
    Ok(count.into())
}

builtins! { pub(crate) static LIBRARY;
    /// (string->list string)
    /// The characters of `string`, each as a string.
    /// (string->list "añ") => ("a" "ñ")
    "string->list" |vm, text: Str| { vm.heap.list_of_strings(&mut characters(text.bytes())) }

    /// (string->bytes string)
    /// The bytes of `string`, as a vector of integers.
    /// (string->bytes "añ") => #(97 195 177)
    "string->bytes" |vm, text: Str| {
        let vector = vm.heap.vector(text.bytes().len(), Value::NIL)?;
        for (index, &byte) in text.bytes().iter().enumerate() {
            vm.heap.set_slot(vector, index, i32::from(byte).into());
        }
        Ok(vector.into())
    }

    /// (bytes->string bytes)
    /// The string of a vector or a list of integers from 0 to 255. They need not be UTF-8.
    /// (bytes->string '(97 195 177)) => "añ"
    "bytes->string" |vm, bytes: Value| {
        let (arg, mut text) = (Arg("bytes->string", 1), Vec::new());
        let mut add = |vm: &mut Vm, element: Value| {
            let byte = u8::try_from(arg.expect::<Integer>(vm, element)?);
            let byte = byte.map_err(|_| arg.out_of_range(element, "holds more than bytes"))?;
            vm.heap.spend(1).and_then(|()| vm.heap.push(&mut text, byte))
        };
        // A walk would copy a vector to a list of twice its size.
        match bytes.as_vector() {
            Some(vector) => vector.iter().try_for_each(|element| add(vm, element))?,
            None => proper_list(vm, arg, bytes)?.0.elements().try_for_each(|it| add(vm, it))?,
        }
        vm.heap.string(&text)
    }

    /// (string-width string)
    /// The columns that `string` takes on a terminal: two for a wide character or an emoji, none
    /// for a combining mark or a control character, tabs included, and one for a stray byte.
    /// (string-width "日本 go") => 7
    "string-width" |vm, text: Str| {
        let mut width = 0;
        for chunk in text.bytes().utf8_chunks() {
            vm.heap.spend(1 + chunk.valid().len() / 8)?;
            width += chunk.valid().split(char::is_control).map(str::width).sum::<usize>();
            width += chunk.invalid().len();
        }
        Ok(width.into())
    }

    /// (letterp string)
    /// True if `string` is one or more letters, of any script.
    /// (letterp "é") => t
    "letterp" |vm, text: Str| { consists_of(&mut vm.heap, text, char::is_alphabetic) }

    /// (digitp string)
    /// True if `string` is one or more of the digits 0 to 9.
    /// (digitp "42") => t
    "digitp" |vm, text: Str| { consists_of(&mut vm.heap, text, |c| c.is_ascii_digit()) }

    /// (whitespacep string)
    /// True if `string` is one or more spaces, tabs or line ends.
    /// (whitespacep " \n") => t
    "whitespacep" |vm, text: Str| { consists_of(&mut vm.heap, text, char::is_whitespace) }
}

/// Whether `text` has characters, and all of them pass `test`.
fn consists_of(heap: &mut Heap, text: Str, test: fn(char) -> bool) -> Result {
    heap.spend(text.char_count())?;
    let passes = |bytes| decode(bytes).is_some_and(test);
    Ok((text.char_count() > 0 && characters(text.bytes()).all(passes)).into())
}
