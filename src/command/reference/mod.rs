//! The pages in `docs/reference/` are made of the doc strings.
//! `UPDATE_REFERENCE=1 cargo test --lib reference` rewrites them.

mod page;
mod shadowing;
mod survey;

use page::Page;
use std::path::{Path, PathBuf};
use std::{env, fs};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Each file under `folder` of the project, with its text.
fn files_in(folder: impl AsRef<Path>) -> Vec<(PathBuf, String)> {
    let entries = fs::read_dir(Path::new(ROOT).join(folder)).unwrap();
    let files = |path: PathBuf| match path.is_dir() {
        true => files_in(path),
        false => vec![(path.clone(), fs::read_to_string(path).unwrap())],
    };
    entries.flat_map(|entry| files(entry.unwrap().path())).collect()
}

#[test]
fn the_committed_pages_are_current() {
    for page in survey::pages() {
        let (path, text) = (format!("{ROOT}/docs/reference/{}.md", page.name), page.render());
        if env::var_os("UPDATE_REFERENCE").is_some() {
            fs::write(&path, &text).unwrap();
        }
        assert!(
            fs::read_to_string(&path).unwrap() == text,
            "{path} is out of date: run `UPDATE_REFERENCE=1 cargo test --lib reference`"
        );
    }
}

#[test]
fn every_name_has_a_doc_string() {
    let mut bare = Vec::new();
    for page in survey::pages() {
        let entries = page.sections.iter().flat_map(|section| &section.entries);
        let names = entries.filter(|entry| entry.prose().is_empty()).map(|entry| &entry.name);
        bare.extend(names.map(|name| format!("{name} in {}", page.name)));
    }
    assert!(bare.is_empty(), "no doc string: {}", bare.join(", "));
}

/// `tests/docs.rs` runs the examples that are on a page, so this makes it run all.
#[test]
fn every_example_in_the_sources_is_on_a_page() {
    let pages: String = survey::pages().iter().map(Page::render).collect();
    let mut examples = Vec::new();
    for (_, text) in files_in("src") {
        let comments = text.lines().filter_map(|line| line.strip_prefix("    /// "));
        examples.extend(comments.map(str::to_owned));
    }
    for (_, text) in files_in("lisp") {
        examples.extend(text.lines().filter_map(as_documentation));
    }
    examples.retain(|line| line.starts_with('(') && page::is_example(line));
    assert!(examples.len() > 500, "only {} were found", examples.len());
    examples.retain(|example| !pages.contains(&format!("\n{example}\n")));
    assert!(examples.is_empty(), "on no page:\n{}", examples.join("\n"));
}

/// What a line of Lisp says, if it is a comment or may be a part of a doc string.
fn as_documentation(line: &str) -> Option<String> {
    if let Some(comment) = line.strip_prefix(";; ") {
        return Some(comment.to_owned());
    }
    let marked = line.trim_start().replace("\\\\", "\0").replace("\\\"", "\x01");
    let text = marked.strip_suffix('"').unwrap_or(&marked);
    (!text.contains('"')).then(|| text.replace('\0', "\\").replace('\x01', "\""))
}
