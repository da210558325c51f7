//! Dates and times in the forms of ISO 8601.

use crate::os::clock;

const DAY: i64 = 86_400;

/// A time, as seconds since 1970.
pub(super) struct Instant {
    pub seconds: i64,
    /// Of one more second, if the text has a fraction.
    pub fraction: Option<f64>,
}

/// What the text should have had, and at which byte. All before that is ASCII.
pub(super) struct Fault {
    pub expected: &'static str,
    pub at: usize,
}

type Result<T> = std::result::Result<T, Fault>;

/// A time without a zone is local, unless `utc` is true.
pub(super) fn parse(text: &[u8], utc: bool) -> Result<Instant> {
    let mut scanner = Scanner { text, at: 0 };
    let (mut seconds, mut fraction, mut offset) = (scanner.date()? * DAY, None, None);
    if scanner.accept(b"Tt ") {
        let (time, part) = scanner.time()?;
        (seconds, fraction, offset) = (seconds + time, part, scanner.zone()?);
    }
    if scanner.at < text.len() {
        return Err(Fault { expected: "the end", at: scanner.at });
    }
    let offset = offset.unwrap_or_else(|| if utc { 0 } else { local_offset(seconds) });
    Ok(Instant { seconds: seconds - offset, fraction })
}

/// How far the local clock is ahead of UTC when it shows `shown`. A time that a change of the clock
/// repeats or skips has the offset from before the change.
fn local_offset(shown: i64) -> i64 {
    let offset_at =
        |time| clock::calendar(time, false).map_or(0, |date| i64::from(date.tm_gmtoff as i32));
    let (before, after) = (offset_at(shown - DAY), offset_at(shown + DAY));
    let fits = |offset| offset_at(shown - offset) == offset;
    if !fits(before) && fits(after) { after } else { before }
}

/// The days from the start of 1970 to that of a month. Month 13 is the next January.
fn start_of_month(year: i64, month: i64) -> i64 {
    // Years that start in March have their leap day last.
    let (year, month) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    365 * year + leap_days + (153 * month + 2) / 5 - 719_468
}

/// The same for the Monday of week 1, which is the week of 4 January.
fn start_of_weeks(year: i64) -> i64 {
    let fourth = start_of_month(year, 1) + 3;
    // 1970 began on a Thursday.
    fourth - (fourth + 3).rem_euclid(7)
}

struct Scanner<'a> {
    text: &'a [u8],
    at: usize,
}

impl Scanner<'_> {
    fn accept(&mut self, choices: &[u8]) -> bool {
        let is_there = self.text.get(self.at).is_some_and(|byte| choices.contains(byte));
        self.at += usize::from(is_there);
        is_there
    }

    fn digits_ahead(&self) -> usize {
        self.text[self.at..].iter().take_while(|byte| byte.is_ascii_digit()).count()
    }

    /// A number of so many digits, from `least` to `most`.
    fn field(
        &mut self,
        expected: &'static str,
        digits: usize,
        least: i64,
        most: i64,
    ) -> Result<i64> {
        let text = self.text[self.at..].iter().take(digits);
        let number = text.fold(0, |number, &digit| number * 10 + i64::from(digit & 15));
        if self.digits_ahead() < digits || !(least..=most).contains(&number) {
            return Err(Fault { expected, at: self.at });
        }
        self.at += digits;
        Ok(number)
    }

    /// Whether another field follows: after `separator` in the extended form, at once in the basic.
    fn continues(&mut self, is_extended: bool, separator: &[u8]) -> bool {
        if is_extended { self.accept(separator) } else { self.digits_ahead() > 0 }
    }

    /// In days since 1970.
    fn date(&mut self) -> Result<i64> {
        let year = self.field("a year", 4, 0, 9999)?;
        let (is_extended, new_year) = (self.accept(b"-"), start_of_month(year, 1));
        if self.accept(b"W") {
            let weeks = (start_of_weeks(year + 1) - start_of_weeks(year)) / 7;
            let week = self.field("a week of that year", 2, 1, weeks)?;
            let has_day = self.continues(is_extended, b"-");
            let day = if has_day { self.field("a day of the week", 1, 1, 7)? } else { 1 };
            return Ok(start_of_weeks(year) + (week - 1) * 7 + day - 1);
        } else if self.digits_ahead() == 3 {
            let days = start_of_month(year, 13) - new_year;
            return Ok(new_year + self.field("a day of that year", 3, 1, days)? - 1);
        } else if !is_extended && self.at == self.text.len() {
            return Ok(new_year);
        }
        let month = self.field("a month", 2, 1, 12)?;
        let first = start_of_month(year, month);
        if is_extended && self.at == self.text.len() {
            return Ok(first);
        } else if is_extended && !self.accept(b"-") {
            return Err(Fault { expected: "-", at: self.at });
        }
        let days = start_of_month(year, month + 1) - first;
        Ok(first + self.field("a day of that month", 2, 1, days)? - 1)
    }

    /// Hours, and perhaps minutes and seconds. Gives seconds, and the length of the last unit.
    fn clock(&mut self, last_hour: i64) -> Result<(i64, i64)> {
        let (mut seconds, mut unit) = (self.field("an hour", 2, 0, last_hour)? * 3600, 3600);
        let is_extended = self.digits_ahead() == 0;
        // A leap second counts as the first of the next minute.
        for (expected, most) in [("a minute", 59), ("a second", 60)] {
            if !self.continues(is_extended, b":") {
                break;
            }
            unit /= 60;
            seconds += self.field(expected, 2, 0, most)? * unit;
        }
        Ok((seconds, unit))
    }

    /// Whole seconds since midnight, and the fraction of one.
    fn time(&mut self) -> Result<(i64, Option<f64>)> {
        let (start, (seconds, unit)) = (self.at, self.clock(24)?);
        let mut fraction = None;
        if self.accept(b".,") {
            // A double holds no more than these.
            let digits = self.digits_ahead().clamp(1, 15);
            let numerator = self.field("a digit", digits, 0, i64::MAX)?;
            self.at += self.digits_ahead();
            fraction = Some((numerator * unit) as f64 / 10i64.pow(digits as u32) as f64);
        }
        let extra = fraction.unwrap_or(0.0);
        if self.text[start..].starts_with(b"24") && (seconds > DAY || extra > 0.0) {
            return Err(Fault { expected: "no time after 24:00", at: start });
        }
        Ok((seconds + extra as i64, fraction.map(|extra| extra - (extra as i64) as f64)))
    }

    /// In seconds east of UTC.
    fn zone(&mut self) -> Result<Option<i64>> {
        // `git log` and `date` put a space before it.
        self.at += usize::from(matches!(self.text[self.at..], [b' ', b'+' | b'-' | b'Z', ..]));
        Ok(if self.accept(b"Zz") {
            Some(0)
        } else if self.accept(b"+") {
            Some(self.clock(23)?.0)
        } else if self.accept(b"-") {
            Some(-self.clock(23)?.0)
        } else {
            None
        })
    }
}
