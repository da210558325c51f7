//! `format` and its kin: text from a template in the manner of C's `printf`, under any locale.

use super::editing::repeat;
use crate::builtins::arguments::Arg;
use crate::builtins::prelude::*;
use crate::printer::{print_double, print_integer, scientific};
use std::io::Write;

/// Enough for every digit of every double.
const MAX_DIGITS: usize = 1100;
const ROOM_FOR_NUMBER: usize = 320;

/// `%[flags][width][.precision]conversion`
struct Directive<'a> {
    flags: &'a [u8],
    width: usize,
    precision: Option<usize>,
    conversion: Option<u8>,
}

#[inline(always)]
fn take_while<'a>(text: &mut &'a [u8], test: fn(&u8) -> bool) -> &'a [u8] {
    let length = text.iter().position(|byte| !test(byte)).unwrap_or(text.len());
    text.split_off(..length).unwrap_or_default()
}

#[inline(always)]
fn take_number(text: &mut &[u8]) -> usize {
    let digits = take_while(text, u8::is_ascii_digit).iter().map(|digit| usize::from(digit - b'0'));
    digits.fold(0, |n, digit| n.saturating_mul(10).saturating_add(digit))
}

impl<'a> Directive<'a> {
    /// Takes what follows a `%`.
    fn take(text: &mut &'a [u8]) -> Directive<'a> {
        let flags = take_while(text, |byte| matches!(byte, b'-' | b'+' | b' ' | b'0'));
        let width = take_number(text);
        let precision = text.strip_prefix(b".").map(|rest| {
            *text = rest;
            take_number(text)
        });
        Directive { flags, width, precision, conversion: text.split_off_first().copied() }
    }

    fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    /// Appends `value` to `text`, without padding.
    fn convert(&self, vm: &mut Vm, arg: Arg, value: Value, text: &mut Vec<u8>) -> Result<()> {
        let start = text.len();
        match self.conversion.unwrap_or_default() {
            b's' if let (Some(string), None) = (value.as_string(), self.precision) => {
                vm.heap.append(text, string.bytes())?
            }
            conversion @ (b's' | b'S') => {
                let mode = if conversion == b's' { Mode::Plain } else { Mode::Exact };
                vm.print(value, mode, text)?;
                if let Some(precision) = self.precision {
                    let kept: usize =
                        characters(&text[start..]).take(precision).map(<[u8]>::len).sum();
                    text.truncate(start + kept);
                }
            }
            b'c' => {
                let code = u32::try_from(arg.expect::<Integer>(vm, value)?).ok();
                let character = code.and_then(char::from_u32);
                let character =
                    character.ok_or_else(|| arg.out_of_range(value, "is no character"))?;
                text.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
            }
            conversion @ (b'e' | b'f' | b'g') => {
                let Number(x) = arg.expect(vm, value)?;
                write_double(x, conversion, self.precision.unwrap_or(6), text);
            }
            conversion => {
                let n = arg.expect(vm, value)?;
                write_integer(n, conversion, self.precision.unwrap_or(1), text);
            }
        }
        Ok(())
    }

    fn is_numeric(&self) -> bool {
        !matches!(self.conversion, Some(b's' | b'S' | b'c'))
    }

    fn is_double(&self) -> bool {
        matches!(self.conversion, Some(b'e' | b'f' | b'g'))
    }

    fn pad(&self, vm: &mut Vm, text: &[u8], out: &mut Vec<u8>) -> Result<()> {
        let (sign, body): (&[u8], _) = match text {
            _ if !self.is_numeric() => (b"", text),
            [b'-', magnitude @ ..] => (b"-", magnitude),
            _ if !self.is_double() && self.conversion != Some(b'd') => (b"", text),
            _ if self.has(b'+') => (b"+", text),
            _ if self.has(b' ') => (b" ", text),
            _ => (b"", text),
        };
        let missing = self.width.saturating_sub(sign.len() + char_count(body));
        let takes_zeros = match self.is_double() {
            true => !matches!(body, b"inf" | b"nan"),
            false => self.is_numeric() && self.precision.is_none(),
        };
        let (before, zeros, after) = match () {
            () if self.has(b'-') => (0, 0, missing),
            () if self.has(b'0') && takes_zeros => (0, missing, 0),
            () => (missing, 0, 0),
        };
        let heap = &mut vm.heap;
        repeat(heap, out, b" ", before)?;
        heap.append(out, sign)?;
        repeat(heap, out, b"0", zeros)?;
        heap.append(out, body)?;
        repeat(heap, out, b" ", after)
    }
}

pub(crate) fn write_integer(n: i64, conversion: u8, least_digits: usize, out: &mut Vec<u8>) {
    if conversion == b'd' && least_digits == 1 {
        return print_integer(n, out);
    }
    let digits: &[u8] = match conversion {
        b'b' => b"01",
        b'o' => b"01234567",
        b'x' => b"0123456789abcdef",
        b'X' => b"0123456789ABCDEF",
        _ => b"0123456789",
    };
    out.extend((n < 0).then_some(b'-'));
    let (start, mut rest) = (out.len(), n.unsigned_abs());
    let radix = digits.len() as u64;
    while rest > 0 || out.len() - start < least_digits {
        out.push(digits[(rest % radix) as usize]);
        rest /= radix;
    }
    out[start..].reverse();
}

fn write_double(x: f64, conversion: u8, precision: usize, out: &mut Vec<u8>) {
    if conversion == b'g' || !x.is_finite() {
        return print_double(x, precision.max(1), out);
    } else if conversion == b'f' {
        let _ = write!(out, "{x:.precision$}");
        return;
    }
    let (mantissa, exponent) = scientific(x, precision);
    let _ = write!(out, "{mantissa}e{exponent:+03}");
}

pub(super) fn format(vm: &mut Vm, function: &str, template: Str, values: Rest) -> Result<Vec<u8>> {
    format_from(vm, function, template, values, (0, 0))
}

/// Leaves out so many bytes of the template, and so many values.
fn format_from(
    vm: &mut Vm,
    function: &str,
    template: Str,
    values: Rest,
    (skipped, mut used): (usize, usize),
) -> Result<Vec<u8>> {
    let (mut rest, mut out, mut unpadded) =
        (&template.bytes()[skipped..], Vec::with_capacity(2 * ROOM_FOR_NUMBER), Vec::new());
    let miscount = |complaint| {
        error!(WRONG_NUMBER_OF_ARGUMENTS, template, "({function} args) - {complaint} the template")
    };
    loop {
        vm.heap.append(&mut out, take_while(&mut rest, |&byte| byte != b'%'))?;
        vm.heap.spend(1)?;
        let source = rest;
        if rest.split_off_first().is_none() {
            return if used < values.len() {
                Err(miscount("too many values for"))
            } else {
                Ok(out)
            };
        }
        let directive = Directive::take(&mut rest);
        if directive.conversion == Some(b'%') {
            vm.heap.append(&mut out, b"%")?;
            continue;
        }
        let is_known =
            matches!(directive.conversion, Some(b's' | b'S' | b'b'..=b'g' | b'x' | b'X' | b'o'));
        if !is_known || directive.is_numeric() && directive.precision > Some(MAX_DIGITS) {
            let source = Lossy(&source[..source.len() - rest.len()]);
            let complaint = format!("has a bad directive: {source}");
            return Err(Arg(function, 1).invalid(template.into(), &complaint));
        }
        let value = *values.get(used).ok_or_else(|| miscount("too few values for"))?;
        used += 1;
        if directive.width == 0 && directive.flags.is_empty() {
            vm.heap.grow(
                &mut out,
                ROOM_FOR_NUMBER + directive.precision.unwrap_or(0).min(MAX_DIGITS),
            )?;
            directive.convert(vm, Arg(function, used + 1), value, &mut out)?;
        } else {
            unpadded.clear();
            directive.convert(vm, Arg(function, used + 1), value, &mut unpadded)?;
            directive.pad(vm, &unpadded, &mut out)?;
        }
    }
}

builtins! { pub(crate) static LIBRARY;
    /// (format template [value]..)
    /// `template` with each directive replaced by the next value: `%s` as `princ` writes it, `%S`
    /// as `print` does, `%d` `%x` `%X` `%o` `%b` an integer, `%c` a character code, `%f` `%e` `%g`
    /// a double; `%%` is a percent sign. Flags (`-`, `+`, space, `0`), a width and a precision
    /// work as in C, and count characters. A negative integer has a minus sign in every base.
    /// (format "%s has %d%%" "Ann" 40) => "Ann has 40%"
    /// (format "%-4s|%6.2f|%04x" 'pi pi 255) => "pi  |  3.14|00ff"
    "format" |vm, template: Str, values: Rest| {
        // A string that grows by `format` need not be copied.
        if let Some(start) = values.first().and_then(|first| first.as_string())
            && template.bytes().starts_with(b"%s")
        {
            let more = format_from(vm, "format", template, values, (2, 1))?;
            return vm.heap.extended_string(start, &more, char_count(&more));
        }
        let text = format(vm, "format", template, values)?;
        vm.heap.string(&text)
    }

    /// (printf template [value]..)
    /// Writes what `format` makes of its arguments to the output, and gives `nil`.
    /// (with-output-to-string (printf "%d apples" 3)) => "3 apples"
    "printf" |vm, template: Str, values: Rest| {
        let text = format(vm, "printf", template, values)?;
        vm.write_output(&text).map(|()| Value::NIL)
    }

    /// (println [value]..)
    /// Writes the values as `princ` does, with spaces between them, and ends the line.
    /// (with-output-to-string (println "total:" 3 '(a))) => "total: 3 (a)\n"
    "println" |vm, values: Rest| {
        let mut line = Vec::new();
        for (index, &value) in values.iter().enumerate() {
            vm.heap.append(&mut line, if index > 0 { b" " } else { b"" })?;
            vm.print(value, Mode::Plain, &mut line)?;
        }
        vm.heap.push(&mut line, b'\n')?;
        vm.write_output(&line).map(|()| Value::NIL)
    }

    /// (error template [value]..)
    /// Raises an error of the kind `error`, with the message that `format` makes. Without values
    /// the template is the message as it stands.
    /// (catch (error "no room for %d" 3)) => (error "no room for 3" nil)
    "error" |vm, template: Str, values: Rest| {
        let message = match values {
            [] => template.bytes(),
            _ => &format(vm, "error", template, values)?,
        };
        Err(Error::new(vm.heap.intern(b"error"), Value::NIL, message))
    }
}
