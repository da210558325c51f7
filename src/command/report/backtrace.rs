//! The calls that led to an error, with repetitions folded.

use super::Paint;
use crate::value::{Call, Trace};

/// The longest cycle of mutual recursion that is folded.
const MAX_PERIOD: usize = 4;

/// Empty if the error is outside any function: the marked line says it all.
pub(super) fn render(trace: &Trace, paint: Paint) -> String {
    if trace.calls.iter().all(|call| call.function.is_none()) && is_in_one_file(&trace.calls) {
        return String::new();
    }
    let calls: Vec<(usize, &Call)> = trace.numbered().collect();
    let total = calls.len() + trace.omitted;
    let mut text = String::new();
    // The number of the first call that is not yet accounted for.
    let mut next = 0;
    let mut skip_to = |text: &mut String, number: usize| {
        if number > next {
            *text += &paint.faint(&format!("      ... {} more calls\n", number - next));
        }
        next = number + 1;
    };
    let is_shown = shown(&trace.calls);
    for (&(number, call), _) in calls.iter().zip(is_shown).filter(|&(_, is_shown)| is_shown) {
        skip_to(&mut text, number);
        let (number, place) = (format!("#{number}"), &call.position);
        text += &match (&call.function, place) {
            (Some(name), Some(place)) => format!("{number:>5} in {name} at {place}\n"),
            (Some(name), None) => format!("{number:>5} in {name}\n"),
            (None, Some(place)) => format!("{number:>5} at {place}\n"),
            (None, None) => format!("{number:>5} in an evaluated form\n"),
        };
    }
    skip_to(&mut text, total);
    text
}

fn is_in_one_file(calls: &[Call]) -> bool {
    let mut files = calls.iter().filter_map(|call| Some(&call.position.as_ref()?.file));
    files.next().is_none_or(|first| files.all(|other| other == first))
}

/// Hides the calls that repeat the ones just before them, where that saves three lines or more.
fn shown(calls: &[Call]) -> Vec<bool> {
    let is_same = |a: &Call, b: &Call| a.function == b.function && a.position == b.position;
    let mut shown = vec![true; calls.len()];
    let mut index = 0;
    while index < calls.len() {
        let repeated = |period| {
            let earlier = calls[index - period..].iter();
            calls[index..].iter().zip(earlier).take_while(|(a, b)| is_same(a, b)).count()
        };
        let run = (1..=MAX_PERIOD.min(index)).map(repeated).max().filter(|&run| run >= 3);
        shown[index..][..run.unwrap_or(0)].fill(false);
        index += run.unwrap_or(1);
    }
    shown
}
