//! Clocks, the calendar, and waiting.

mod iso;

use super::arguments::Arg;
use super::strings::format::write_integer;
use crate::builtins::prelude::*;
use crate::os::clock::{self, Clock};
use std::time::Duration;

/// Between two naps of this length, a wait looks at the interrupt and the budget.
pub(super) const NAP: Duration = Duration::from_millis(10);

const DAYS: [&str; 7] =
    ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];
const MONTHS: &str =
    "January February March April May June July August September October November December";

/// Waiting costs a step for each microsecond, so that the step limit bounds it too.
pub(super) fn spend_waiting(heap: &mut Heap, time: Duration) -> Result<()> {
    heap.check_interrupt()?;
    heap.spend(time.as_micros() as usize)
}

fn now(vm: &Vm, function: &str, clock: Clock) -> Result<f64> {
    vm.permit(Capabilities::CLOCK, function).map(|()| clock::read(clock))
}

/// The date and time of `seconds`, or of now.
fn calendar(vm: &Vm, arg: Arg, seconds: Option<Number>, utc: bool) -> Result<libc::tm> {
    let seconds =
        seconds.map_or_else(|| now(vm, arg.0, Clock::Calendar), |seconds| Ok(seconds.0))?;
    let date = clock::calendar(seconds.floor() as i64, utc).filter(|_| seconds.is_finite());
    date.ok_or_else(|| arg.out_of_range(Value::double(seconds), "is beyond the calendar"))
}

/// Writes what `%conversion` stands for, if it is known.
fn write_field(date: &libc::tm, conversion: u8, out: &mut Vec<u8>) -> Option<()> {
    let day = DAYS.get(date.tm_wday as usize)?;
    let month = MONTHS.split(' ').nth(date.tm_mon as usize)?;
    let mut number =
        |n: i32, offset, digits| write_integer(i64::from(n) + offset, b'd', digits, out);
    match conversion {
        b'Y' => number(date.tm_year, 1900, 4),
        b'y' => number(date.tm_year.rem_euclid(100), 0, 2),
        b'm' => number(date.tm_mon, 1, 2),
        b'd' => number(date.tm_mday, 0, 2),
        b'j' => number(date.tm_yday, 1, 3),
        b'H' => number(date.tm_hour, 0, 2),
        b'M' => number(date.tm_min, 0, 2),
        b'S' => number(date.tm_sec, 0, 2),
        b'A' => out.extend_from_slice(day.as_bytes()),
        b'a' => out.extend_from_slice(&day.as_bytes()[..3]),
        b'B' => out.extend_from_slice(month.as_bytes()),
        b'b' => out.extend_from_slice(&month.as_bytes()[..3]),
        b'%' => out.push(b'%'),
        b'z' => {
            let minutes = date.tm_gmtoff.abs() as i32 / 60;
            out.push(if date.tm_gmtoff < 0 { b'-' } else { b'+' });
            write_integer((minutes / 60 * 100 + minutes % 60).into(), b'd', 4, out);
        }
        b'F' | b'T' => {
            let (fields, separator) =
                if conversion == b'F' { (b"Ymd", b'-') } else { (b"HMS", b':') };
            for &field in fields {
                write_field(date, field, out)?;
                out.push(separator);
            }
            out.pop();
        }
        _ => return None,
    }
    Some(())
}

fn sleep(vm: &mut Vm, seconds: f64) -> Result {
    if seconds.is_nan() || seconds < 0.0 {
        return Err(Arg("sleep", 1).out_of_range(Value::double(seconds), "is not a length of time"));
    }
    vm.flush_output();
    let end = now(vm, "sleep", Clock::Monotonic)? + seconds;
    loop {
        let left = end - clock::read(Clock::Monotonic);
        if left <= 0.0 {
            return Ok(Value::NIL);
        }
        let nap = NAP.min(Duration::from_micros((left * 1e6) as u64));
        spend_waiting(&mut vm.heap, nap)?;
        std::thread::sleep(nap);
    }
}

builtins! { pub(super) static LIBRARY;
    /// (current-time)
    /// The whole seconds since the start of 1970 in UTC.
    /// (integerp (current-time)) => t
    "current-time" |vm| {
        now(vm, "current-time", Clock::Calendar).map(|now| vm.heap.integer(now as i64))
    }

    /// (float-time)
    /// The seconds since the start of 1970 in UTC, with their fraction.
    /// (doublep (float-time)) => t
    "float-time" |vm| { now(vm, "float-time", Clock::Calendar).map(Value::double) }

    /// (monotonic-time)
    /// Seconds on a clock that is never set back, for measuring how long something takes.
    /// (<= (monotonic-time) (monotonic-time)) => t
    "monotonic-time" |vm| { now(vm, "monotonic-time", Clock::Monotonic).map(Value::double) }

    /// (decode-time [seconds [utc]])
    /// A time, or the present, as a property list: local unless `utc` is true. Weekday 0 is
    /// Sunday, and the offset is in seconds east of UTC.
    /// (take 8 (decode-time 86400 t)) => (year 1970 month 1 day 2 hour 0)
    /// (drop 8 (decode-time 86400 t)) => (minute 0 second 0 weekday 5 offset 0)
    "decode-time" |vm, seconds: Option<Number>, utc: Option<bool>| {
        let date = calendar(vm, Arg("decode-time", 1), seconds, utc == Some(true))?;
        let fields = [
            ("year", date.tm_year.saturating_add(1900)),
            ("month", date.tm_mon + 1),
            ("day", date.tm_mday),
            ("hour", date.tm_hour),
            ("minute", date.tm_min),
            ("second", date.tm_sec),
            ("weekday", date.tm_wday),
            ("offset", date.tm_gmtoff as i32),
        ];
        Ok(fields.iter().rev().fold(Value::NIL, |rest, &(name, n)| {
            let name = vm.heap.intern(name.as_bytes());
            vm.heap.list_with_tail(&[name.value(), n.into()], rest)
        }))
    }

    /// (format-time template [seconds [utc]])
    /// A time, or the present, as text: local unless `utc` is true. The directives are those of
    /// C's `strftime`, in English: `%Y` `%y` `%m` `%d` `%j` `%H` `%M` `%S` `%F` `%T` `%a` `%A`
    /// `%b` `%B` `%z` `%%`.
    /// (format-time "%a %F %T" 1000000000 t) => "Sun 2001-09-09 01:46:40"
    "format-time" |vm, template: Str, seconds: Option<Number>, utc: Option<bool>| {
        let date = calendar(vm, Arg("format-time", 2), seconds, utc == Some(true))?;
        let (mut bytes, mut out) = (template.bytes().iter(), Vec::new());
        while let Some(&byte) = bytes.next() {
            vm.heap.spend(1)?;
            vm.heap.grow(&mut out, 32)?;
            if byte != b'%' {
                out.push(byte);
                continue;
            }
            let field = bytes.as_slice().get(..1).unwrap_or_default();
            if bytes.next().and_then(|&field| write_field(&date, field, &mut out)).is_none() {
                let complaint = format!("has a bad directive: %{}", Lossy(field));
                return Err(Arg("format-time", 1).invalid(template.into(), &complaint));
            }
        }
        vm.heap.string(&out)
    }

    /// (parse-time string [utc])
    /// The seconds since the start of 1970 of an ISO 8601 date or time; a double if it has a
    /// fraction. One without a zone is local unless `utc` is true. Dates by week and by day of the
    /// year are read too, with or without `-` and `:`, and a space may stand for the `T`.
    /// (parse-time "2001-09-09T03:46:40+02:00") => 1000000000
    /// (parse-time "1970-W01-5" t) => 86400
    "parse-time" |vm, text: Str, utc: Option<bool>| {
        vm.heap.spend_on_bytes(text.bytes().len())?;
        let time = iso::parse(text.bytes(), utc == Some(true)).map_err(|fault| {
            let (expected, place) = (fault.expected, fault.at + 1);
            let complaint = format!("is not ISO 8601: expected {expected} at character {place}");
            Arg("parse-time", 1).invalid(text.into(), &complaint)
        })?;
        Ok(match time.fraction {
            Some(fraction) => Value::double(time.seconds as f64 + fraction),
            None => vm.heap.integer(time.seconds),
        })
    }

    /// (sleep seconds)
    /// Waits for `seconds`, which may have a fraction. Under a step limit, each microsecond
    /// counts as a step.
    /// (sleep 0.001) => nil
    "sleep" |vm, seconds: Number| { sleep(vm, seconds.0) }
}
