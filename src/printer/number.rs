//! Numbers as text, the same under every locale.

use std::io::Write;

/// Room for any integer.
pub(crate) type Digits = [u8; 20];

pub(crate) fn digits_of(n: i64, digits: &mut Digits) -> &[u8] {
    let (mut start, mut rest) = (digits.len(), n.unsigned_abs());
    loop {
        start -= 1;
        digits[start] = b'0' + (rest % 10) as u8;
        rest /= 10;
        if rest == 0 {
            break;
        }
    }
    if n < 0 {
        start -= 1;
        digits[start] = b'-';
    }
    &digits[start..]
}

pub(crate) fn print_integer(n: i64, out: &mut Vec<u8>) {
    out.extend_from_slice(digits_of(n, &mut Digits::default()));
}

/// The mantissa of a finite `x`, rounded to so many `decimals`, and its power of ten.
pub(crate) fn scientific(x: f64, decimals: usize) -> (String, i32) {
    let text = format!("{x:.decimals$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (mantissa.to_owned(), exponent.parse().unwrap_or(0))
}

/// As C's `%g` does with `precision` significant digits.
pub(crate) fn print_double(x: f64, precision: usize, out: &mut Vec<u8>) {
    if !x.is_finite() {
        let sign = if x.is_sign_negative() { "-" } else { "" };
        let _ = write!(out, "{sign}{}", if x.is_nan() { "nan" } else { "inf" });
        return;
    }
    let (mantissa, exponent) = scientific(x, precision - 1);
    let _ = if (-4..precision as i32).contains(&exponent) {
        let decimals = (precision as i32 - 1 - exponent) as usize;
        write!(out, "{}", without_trailing_zeros(&format!("{x:.decimals$}")))
    } else {
        write!(out, "{}e{exponent:+03}", without_trailing_zeros(&mantissa))
    };
}

/// With the fewest digits that give `x` back, and a point or an exponent.
pub(crate) fn print_exact_double(x: f64, out: &mut Vec<u8>) {
    let shortest = format!("{x:e}");
    let _ = match shortest.split_once('e').and_then(|(_, exponent)| exponent.parse().ok()) {
        Some(-5..=16) if x as i64 as f64 == x => write!(out, "{x:.1}"),
        Some(-5..=16) => write!(out, "{x}"),
        _ => write!(out, "{}", shortest.to_ascii_lowercase()),
    };
}

/// As the reader takes it. Without their `#`, `inf` and `nan` would be symbols.
pub(super) fn print_literal_double(x: f64, out: &mut Vec<u8>) {
    if x.is_finite() {
        print_exact_double(x, out);
    } else {
        out.push(b'#');
        print_double(x, 1, out);
    }
}

fn without_trailing_zeros(number: &str) -> &str {
    match number.contains('.') {
        true => number.trim_end_matches('0').trim_end_matches('.'),
        false => number,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubles_print_as_percent_g() {
        for (x, expected) in [
            (0.0, "0"),
            (-0.0, "-0"),
            (999999.4, "999999"),
            (999999.5, "1e+06"),
            (0.0001, "0.0001"),
            (0.00001234, "1.234e-05"),
            (1.5e300, "1.5e+300"),
            (f64::NEG_INFINITY, "-inf"),
        ] {
            let mut out = Vec::new();
            print_double(x, 6, &mut out);
            assert_eq!(out, expected.as_bytes());
        }
    }
}
