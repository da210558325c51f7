//! Capital and small letters, by Unicode's rules for no language in particular. A byte that is not
//! UTF-8 passes unchanged.

use crate::builtins::prelude::*;

/// How many bytes on either side of a sigma may decide whether it ends a word.
const SIGMA_CONTEXT: usize = 32;
/// ASCII up to this length needs neither Unicode's tables nor a buffer.
const SHORT_TEXT: usize = 128;

#[derive(Clone, Copy)]
enum Case {
    Upper,
    Lower,
    /// Title case at the start of a word, and lower case within it.
    Capitalized,
}

fn change_case(heap: &mut Heap, text: Str, case: Case) -> Result {
    let mut short = [0; SHORT_TEXT];
    if let Some(copy) = short.get_mut(..text.len()).filter(|_| text.bytes().is_ascii())
        && !matches!(case, Case::Capitalized)
    {
        copy.copy_from_slice(text.bytes());
        match case {
            Case::Upper => copy.make_ascii_uppercase(),
            _ => copy.make_ascii_lowercase(),
        }
        return heap.counted_string(copy, copy.len());
    }
    let (mut out, mut at, mut is_in_word) = (Vec::new(), 0, false);
    for bytes in characters(text.bytes()) {
        heap.spend(1)?;
        heap.grow(&mut out, 12)?;
        let character = decode(bytes);
        let mut put = |c: char| out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
        match (character, case) {
            (None, _) => out.extend_from_slice(bytes),
            (Some(c), Case::Upper) => c.to_uppercase().for_each(&mut put),
            (Some(c), Case::Capitalized) if !is_in_word => title_case(c, &mut put),
            (Some('Σ'), _) => put(small_sigma(text.bytes(), at)),
            (Some(c), _) => c.to_lowercase().for_each(&mut put),
        }
        is_in_word = character.is_some_and(|c| c.is_alphanumeric() || is_in_word && joins(c));
        at += bytes.len();
    }
    heap.string(&out)
}

/// Apostrophes, the soft hyphen and combining marks do not end a word.
fn joins(character: char) -> bool {
    matches!(character, '\'' | '’' | '\u{AD}' | '\u{300}'..='\u{36F}' | '\u{483}'..='\u{489}')
        || matches!(character, '\u{1AB0}'..='\u{1AFF}' | '\u{1DC0}'..='\u{1DFF}')
}

/// What the capital sigma at byte `at` becomes. Only `str::to_lowercase` has the tables for that.
fn small_sigma(text: &[u8], at: usize) -> char {
    let start = at.saturating_sub(SIGMA_CONTEXT);
    let lower = |end: usize| String::from_utf8_lossy(&text[start..end]).to_lowercase();
    let around = lower(text.len().min(at + SIGMA_CONTEXT));
    if around.as_bytes()[lower(at).len()..].starts_with("ς".as_bytes()) { 'ς' } else { 'σ' }
}

/// The standard library has no title case. It is upper case but for the characters here.
fn title_case(character: char, put: &mut dyn FnMut(char)) {
    match character {
        'Ǆ'..='ǆ' => put('ǅ'),
        'Ǉ'..='ǉ' => put('ǈ'),
        'Ǌ'..='ǌ' => put('ǋ'),
        'Ǳ'..='ǳ' => put('ǲ'),
        // Georgian starts no word with a capital.
        'ა'..='ჿ' => put(character),
        // Greek vowels keep the iota below them.
        'ᾀ'..='ᾯ' => put(char::from_u32(u32::from(character) | 8).unwrap_or(character)),
        'ᾳ' | 'ᾼ' => put('ᾼ'),
        'ῃ' | 'ῌ' => put('ῌ'),
        'ῳ' | 'ῼ' => put('ῼ'),
        // Of several letters only the first is a capital.
        _ => {
            let mut has_capital = false;
            for capital in character.to_uppercase() {
                match capital {
                    _ if !has_capital => put(capital),
                    '\u{399}' => put('\u{345}'),
                    _ => capital.to_lowercase().for_each(&mut *put),
                }
                has_capital |= capital.is_uppercase();
            }
        }
    }
}

builtins! { pub(crate) static LIBRARY;
    /// (upcase string)
    /// `string` in capital letters.
    /// (upcase "Über 3") => "ÜBER 3"
    "upcase" |vm, text: Str| { change_case(&mut vm.heap, text, Case::Upper) }

    /// (downcase string)
    /// `string` in small letters.
    /// (downcase "ÉCOLE") => "école"
    "downcase" |vm, text: Str| { change_case(&mut vm.heap, text, Case::Lower) }

    /// (capitalize string)
    /// `string` with the first letter of each word a capital, and the others small.
    /// (capitalize "it's a NEW day") => "It's A New Day"
    "capitalize" |vm, text: Str| { change_case(&mut vm.heap, text, Case::Capitalized) }
}
