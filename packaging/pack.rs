//! Compresses the texts that are compiled into the library: each file of Lisp, and the doc strings
//! of the builtins. `src/vm/packed.rs` reads what this writes.

use std::path::{Path, PathBuf};
use std::{env, fs};

const DEFINERS: [&str; 3] = ["(defun ", "(defmacro ", "(setq "];
const WITH_BUILTINS: [&str; 3] = ["src/builtins", "src/languages", "src/libraries"];
/// Only the feature `languages` compiles these.
const OTHER_LANGUAGES: [&str; 6] = ["l1", "clisp", "lips", "bignum", "process", "screen"];

/// Writes `lisp/PATH` for each Lisp file, and `docs`.
pub fn write_texts(out: &Path, has_docs: bool) {
    for path in files_in(Path::new("lisp")) {
        let text = read(&path);
        let text = if has_docs { text } else { without_docs(&text) };
        write(&out.join(path), &defined_names(&text), &text);
    }
    let has_all = env::var_os("CARGO_FEATURE_LANGUAGES").is_some();
    let is_compiled = |path: &PathBuf| {
        has_all || !path.iter().any(|part| OTHER_LANGUAGES.iter().any(|other| part == *other))
    };
    let sources = WITH_BUILTINS.iter().flat_map(|folder| files_in(Path::new(folder)));
    let documented = sources.filter(|path| has_docs && is_compiled(path));
    write(&out.join("docs"), "", &String::from_iter(documented.map(|path| docs_in(&read(&path)))));
    for folder in WITH_BUILTINS.iter().chain(&["lisp"]) {
        println!("cargo::rerun-if-changed={folder}");
    }
}

/// The text's length in four bytes, a line of names, and the text in the DEFLATE format.
fn write(path: &Path, names: &str, text: &str) {
    let length = u32::try_from(text.len()).expect("shipped texts are small").to_le_bytes();
    let deflated = miniz_oxide::deflate::compress_to_vec(text.as_bytes(), 9);
    fs::create_dir_all(path.parent().expect("it is in OUT_DIR"))
        .and_then(|()| fs::write(path, [&length, names.as_bytes(), b"\n", &deflated].concat()))
        .expect("OUT_DIR is writable");
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The sources at any depth, in order, so that two builds give the same bytes.
fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).expect("the sources are readable");
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    let is_source = |path: &PathBuf| {
        path.is_file() && path.extension().is_some_and(|it| it == "lsp" || it == "rs")
    };
    let expand = |path: PathBuf| if path.is_dir() { files_in(&path) } else { vec![path] };
    paths.into_iter().flat_map(expand).filter(is_source).collect()
}

fn defined_name(line: &str) -> Option<&str> {
    DEFINERS.iter().find_map(|definer| line.strip_prefix(definer))?.split(' ').next()
}

/// With a space on either side of each.
fn defined_names(lisp: &str) -> String {
    lisp.lines().filter_map(defined_name).fold(" ".to_owned(), |names, name| names + name + " ")
}

/// Leaves out comments on lines of their own, and a string on the line after the start of a
/// definition, unless that ends the definition. No line of another string may start with `;`.
fn without_docs(lisp: &str) -> String {
    let (mut code, mut rest) = (String::from("\n"), lisp);
    while let Some(line) = rest.split_inclusive('\n').next() {
        rest = &rest[line.len()..];
        if !line.trim_start().starts_with(';') {
            code += line;
        }
        if defined_name(line).is_some() {
            let after = rest.strip_prefix("  \"").and_then(after_string);
            rest = after.and_then(|after| after.strip_prefix('\n')).unwrap_or(rest);
        }
    }
    code
}

fn after_string(inside: &str) -> Option<&str> {
    let mut is_escaped = false;
    let is_end = |character| {
        let is_end = character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        is_end
    };
    Some(inside.split_once(is_end)?.1)
}

/// Each doc comment that stands above a string, as `builtins!` has them, and a NUL after it.
fn docs_in(rust: &str) -> String {
    let (mut docs, mut doc) = (String::new(), String::new());
    for line in rust.lines().map(str::trim_start) {
        match line.strip_prefix("///") {
            Some(text) => doc = doc + text + "\n",
            None if line.starts_with('"') && !doc.is_empty() => {
                docs = docs + &std::mem::take(&mut doc) + "\0";
            }
            None if line.starts_with("//") => {}
            None => doc.clear(),
        }
    }
    docs
}
