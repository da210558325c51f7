//! Reads the pages of the reference.

/// The name of each entry in `text`, whose heading is that name or a call of it.
pub fn names_in(text: &str) -> impl Iterator<Item = &str> {
    let headings = text.lines().filter_map(|line| line.strip_prefix("### `"));
    headings
        .filter_map(|heading| heading.trim_start_matches('(').split([' ', ')', '[', '`']).next())
}
