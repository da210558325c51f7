//! A flame graph, as SVG without scripts. The crate for that, `inferno`, is under the CDDL, which
//! would bind every executable that `--compile` writes.

use super::function::{Function, Kind};
use super::stacks::{Id, Profile, common_length};
use super::table::{milliseconds, percentage, summary};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

// In pixels.
const WIDTH: f64 = 1200.0;
const MARGIN: f64 = 10.0;
const HEADING: f64 = 40.0;
const ROW: f64 = 18.0;
const PADDING: f64 = 3.0;
/// Of the font below.
const COLUMN: f64 = 7.3;
const NARROWEST: f64 = 0.2;

/// A function, for a stretch of the sorted stacks' time.
struct Bar {
    id: Id,
    depth: usize,
    start: u64,
    time: u64,
}

pub(super) fn render(profile: &Profile) -> String {
    let all = profile.total();
    let pixels = |time: u64| time as f64 / all as f64 * (WIDTH - 2.0 * MARGIN);
    let mut bars = bars(profile);
    bars.retain(|bar| pixels(bar.time) >= NARROWEST);
    let rows = bars.iter().map(|bar| bar.depth + 1).max().unwrap_or(0);
    let (height, summary) = (HEADING + rows as f64 * ROW + MARGIN, summary(profile));
    let mut svg = format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}"
 viewBox="0 0 {WIDTH} {height}" font-family="monospace" font-size="12">
<rect width="100%" height="100%" fill="white"/>
<text x="{MARGIN}" y="24" font-size="15">flisp: {summary}</text>
"#
    );
    for Bar { id, depth, start, time } in bars {
        let function = profile.function(id);
        let (x, y) = (MARGIN + pixels(start), height - MARGIN - (depth + 1) as f64 * ROW);
        let (width, colour) = (pixels(time), colour(function));
        let title = format!("{function}: {}, {}", milliseconds(time), percentage(time, all));
        let label = label(function, ((width - 2.0 * PADDING) / COLUMN) as usize);
        svg += &format!(
            "<g transform=\"translate({x:.1} {y})\"><title>{}</title>\
             <rect width=\"{width:.1}\" height=\"{ROW}\" fill=\"{colour}\" stroke=\"white\" \
             stroke-width=\"0.5\"/><text x=\"{PADDING}\" y=\"13\">{}</text></g>\n",
            quoted(&title),
            quoted(&label),
        );
    }
    svg + "</svg>\n"
}

fn bars(profile: &Profile) -> Vec<Bar> {
    let (mut bars, mut open, mut start) = (Vec::<Bar>::new(), Vec::new(), 0);
    let mut previous: &[Id] = &[];
    for (stack, time) in profile.sorted() {
        open.truncate(common_length(previous, stack));
        for (depth, &id) in stack.iter().enumerate().skip(open.len()) {
            open.push(bars.len());
            bars.push(Bar { id, depth, start, time: 0 });
        }
        open.iter().for_each(|&index| bars[index].time += time);
        (previous, start) = (stack, start + time);
    }
    bars
}

/// Warm for the program's functions, blue for the library's, and grey for the rest.
fn colour(function: &Function) -> String {
    let mix = |hash: u8, byte| hash.wrapping_mul(31).wrapping_add(byte);
    let shade = function.to_string().bytes().fold(0, mix);
    let (red, green, blue) = match function.kind {
        Kind::Program | Kind::Inner => (250, 140 + shade / 3, 70 + shade % 40),
        Kind::Shipped => (150, 180 + shade / 8, 240),
        Kind::Other => (205, 205, 205),
    };
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// As much as fits: the name and the place, the name, or its start.
fn label(function: &Function, columns: usize) -> String {
    let texts = [function.to_string(), function.name.clone()];
    texts.into_iter().find(|text| text.width() <= columns).unwrap_or_else(|| {
        let mut used = 1;
        let fits = |c: &char| {
            used += c.width().unwrap_or(0);
            used <= columns
        };
        let start: String = function.name.chars().take_while(fits).collect();
        if columns < 3 { String::new() } else { start + "…" }
    })
}

fn quoted(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
