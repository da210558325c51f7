//! Shell patterns: `*`, `?`, `[a-z]`, `[![:digit:]]` and `\`, on characters and in no locale.

use crate::builtins::prelude::*;

/// The flags of `fnmatch`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Rules {
    /// Only a slash matches a slash.
    pub pathname: bool,
    /// A backslash is an ordinary character.
    pub no_escape: bool,
    /// Only a dot matches a leading dot.
    pub period: bool,
    pub ignore_case: bool,
}

/// Whether all of `name` matches `pattern`. The work, at worst the product of both lengths, is
/// taken from the budget.
pub(crate) fn matches(heap: &mut Heap, pattern: &[u8], name: &[u8], rules: Rules) -> Result<bool> {
    let (mut wanted, mut rest) = (pattern, name);
    // What follows the last star, in both. An earlier star never has to take more.
    let mut after_star = None;
    loop {
        heap.spend(1)?;
        let passed = &name[..name.len() - rest.len()];
        let is_leading = passed.last().is_none_or(|&last| rules.pathname && last == b'/');
        let is_hidden = rules.period && is_leading && rest.starts_with(b".");
        if !is_hidden && skip(&mut wanted, b"*") {
            after_star = Some((wanted, rest));
            continue;
        }
        let is_match = match take(&mut rest) {
            Some(found) => rules.match_one(heap, &mut wanted, found, is_hidden)?,
            None => return Ok(wanted.is_empty()),
        };
        if !is_match {
            let Some((following, untaken)) = &mut after_star else { return Ok(false) };
            if take(untaken).is_none_or(|taken| rules.is_separator(taken)) {
                return Ok(false);
            }
            (wanted, rest) = (following, untaken);
        }
    }
}

/// A code point. A stray byte gets one that no character has.
type Code = u32;

impl Rules {
    /// Takes one element from `pattern`, and tells whether it matches `found`.
    fn match_one(
        self,
        heap: &mut Heap,
        pattern: &mut &[u8],
        found: Code,
        is_hidden: bool,
    ) -> Result<bool> {
        let takes_wildcard = !is_hidden && !self.is_separator(found);
        if skip(pattern, b"?") {
            return Ok(takes_wildcard);
        }
        let mut set = *pattern;
        if skip(&mut set, b"[")
            && let Some(is_member) = self.match_set(heap, &mut set, found)?
        {
            *pattern = set;
            return Ok(is_member && takes_wildcard);
        }
        Ok(self.literal(pattern).is_some_and(|wanted| self.fold(wanted) == self.fold(found)))
    }

    /// Takes a set up to its `]`. `None` if it has none, which makes the `[` ordinary.
    fn match_set(self, heap: &mut Heap, set: &mut &[u8], found: Code) -> Result<Option<bool>> {
        let is_negated = skip(set, b"!") || skip(set, b"^");
        let (mut is_member, mut is_valid) = (false, true);
        loop {
            heap.spend(1)?;
            if let Some(class) = take_class(set) {
                let verdict = is_in_class(class, char::from_u32(found).unwrap_or('\u{FFFD}'));
                is_valid &= verdict.is_some();
                is_member |= verdict == Some(true);
            } else {
                let Some(first) = self.member(set) else { return Ok(None) };
                let is_range = !set.starts_with(b"-]") && skip(set, b"-");
                let last = if is_range { self.member(set) } else { Some(first) };
                let Some(last) = last else { return Ok(None) };
                is_member |= (self.fold(first)..=self.fold(last)).contains(&self.fold(found));
            }
            if skip(set, b"]") {
                return Ok(Some(is_valid && is_member != is_negated));
            }
        }
    }

    /// Takes a character of a set, which may be written `[.a.]` or `[=a=]`.
    fn member(self, set: &mut &[u8]) -> Option<Code> {
        if let [b'[', mark @ (b'.' | b'='), inside @ ..] = *set {
            let mut inside = inside;
            if let Some(code) = take(&mut inside).filter(|_| skip(&mut inside, &[*mark, b']'])) {
                *set = inside;
                return Some(code);
            }
        }
        self.literal(set)
    }

    fn literal(self, pattern: &mut &[u8]) -> Option<Code> {
        if !self.no_escape {
            skip(pattern, b"\\");
        }
        take(pattern)
    }

    fn is_separator(self, code: Code) -> bool {
        self.pathname && code == Code::from(b'/')
    }

    fn fold(self, code: Code) -> Code {
        let letter = char::from_u32(code).filter(|_| self.ignore_case);
        letter.and_then(|letter| letter.to_lowercase().next()).map_or(code, Code::from)
    }
}

fn skip(text: &mut &[u8], prefix: &[u8]) -> bool {
    text.strip_prefix(prefix).map(|rest| *text = rest).is_some()
}

fn take(text: &mut &[u8]) -> Option<Code> {
    const LOW_SURROGATES: Code = 0xDC00;
    let first = *text.first()?;
    let character = text.split_off(..char_width(text))?;
    Some(decode(character).map_or(LOW_SURROGATES + Code::from(first), Code::from))
}

/// Takes `[:name:]`, and gives the name.
fn take_class<'a>(set: &mut &'a [u8]) -> Option<&'a [u8]> {
    let inside = set.strip_prefix(b"[:")?;
    let (name, rest) = inside.split_at(inside.iter().position(|byte| !byte.is_ascii_lowercase())?);
    *set = rest.strip_prefix(b":]")?;
    Some(name)
}

/// `None` if there is no such class.
fn is_in_class(class: &[u8], character: char) -> Option<bool> {
    let is_visible = !character.is_control() && !character.is_whitespace();
    Some(match class {
        b"alnum" => character.is_alphanumeric(),
        b"alpha" => character.is_alphabetic(),
        b"blank" => matches!(character, ' ' | '\t'),
        b"cntrl" => character.is_control(),
        b"digit" => character.is_ascii_digit(),
        b"graph" => is_visible,
        b"lower" => character.is_lowercase(),
        b"print" => !character.is_control(),
        b"punct" => is_visible && !character.is_alphanumeric(),
        b"space" => character.is_whitespace(),
        b"upper" => character.is_uppercase(),
        b"xdigit" => character.is_ascii_hexdigit(),
        _ => return None,
    })
}

builtins! { pub(crate) static POSIX;
    /// (fnmatch pattern name [flags])
    /// Whether `name` matches a shell pattern. `flags` is a sum of `FNM_PATHNAME`,
    /// `FNM_NOESCAPE` and `FNM_PERIOD`.
    /// (fnmatch "*.lsp" "init.lsp") => t
    "fnmatch" |vm, pattern: Str, name: Str, flags: Option<Integer>| {
        let has = |flag: i32| flags.unwrap_or(0) & i64::from(flag) != 0;
        let rules = Rules {
            pathname: has(libc::FNM_PATHNAME),
            no_escape: has(libc::FNM_NOESCAPE),
            period: has(libc::FNM_PERIOD),
            ignore_case: has(libc::FNM_CASEFOLD),
        };
        matches(&mut vm.heap, pattern.bytes(), name.bytes(), rules).map(Value::from)
    }
}
