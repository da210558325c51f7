//! The report: each function's own time, and its total with what it calls.

use super::function::Kind;
use super::stacks::Profile;
use std::cmp::Reverse;
use std::collections::HashSet;
use std::time::Duration;
use unicode_width::UnicodeWidthStr;

/// A longer name moves its own place to the right, and not all others.
const WIDEST_NAME: usize = 32;

pub(super) fn render(profile: &Profile, passed: Duration) -> String {
    let mut times = vec![(0, 0); profile.functions.len()];
    for (stack, time) in &profile.times {
        stack.last().into_iter().for_each(|&id| times[id as usize].0 += time);
        // A function that is on a stack twice counts once.
        let distinct: HashSet<_> = stack.iter().collect();
        distinct.into_iter().for_each(|&id| times[id as usize].1 += time);
    }
    let mut rows: Vec<_> =
        times.into_iter().zip(&profile.functions).filter(|((_, total), _)| *total > 0).collect();
    rows.sort_by_key(|&(times, function)| (Reverse(times), function));

    let (all, passed) = (profile.total(), passed.as_millis());
    if all == 0 {
        return format!("profile: too little processor time for a sample; {passed} ms passed\n");
    }
    let width = rows.iter().map(|(_, function)| function.name.width().min(WIDEST_NAME)).max();
    let row = |own: &str, total: &str, name: &str, place: &str| {
        let gap = " ".repeat(width.unwrap_or(0).max("function".len()).saturating_sub(name.width()));
        format!("{own:>16} {total:>16}  {name}{gap}  {place}").trim_end().to_owned() + "\n"
    };
    let cell = |time| format!("{} {:>6}", milliseconds(time), percentage(time, all));
    let mut text = format!("profile: {}; {passed} ms passed\n", summary(profile));
    text += &row("own", "total", "function", "place");
    for ((own, total), function) in rows {
        let unplaced = if function.kind == Kind::Shipped { "built in" } else { "" };
        let place = function.place().unwrap_or_else(|| unplaced.to_owned());
        text += &row(&cell(own), &cell(total), &function.name, &place);
    }
    text
}

pub(super) fn summary(profile: &Profile) -> String {
    let (time, samples) = (milliseconds(profile.total()), profile.samples);
    format!("{time} of processor time in {samples} sample{}", if samples == 1 { "" } else { "s" })
}

pub(super) fn milliseconds(microseconds: u64) -> String {
    format!("{} ms", (microseconds + 500) / 1000)
}

pub(super) fn percentage(part: u64, all: u64) -> String {
    format!("{:.1}%", 100.0 * part as f64 / all as f64)
}
