//! Runs every example in the Markdown pages, and checks their links. What a fenced block means:
//!
//! - `lisp`, or `lisp DIALECT`: forms for a fresh interpreter. None may fail, but where it is
//!   followed by `=> error: TEXT`; `=> TEXT` gives its printed value.
//! - `lisp file=NAME`: a file for the later blocks of the page.
//! - `console`: shell commands after `$ `, each with its output. A line `...` stands for any lines.

#[path = "support/reference.rs"]
mod reference;

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, thread};

const FLISP: &str = env!("CARGO_BIN_EXE_flisp");
const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// Evaluated after each example. Every dialect prints it as it is written.
const SEPARATOR: &str = "-98765";

/// The Markdown files in `folder`, and in those below it.
fn pages_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.flat_map(|path| if path.is_dir() { pages_in(&path) } else { vec![path] });
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "md")).collect()
}

fn pages() -> Vec<PathBuf> {
    let at_top = ["README.md", "CONTRIBUTING.md"].map(|name| Path::new(ROOT).join(name));
    let below = ["docs", "examples"].map(|folder| pages_in(&Path::new(ROOT).join(folder)));
    [at_top.to_vec(), below.concat()].concat()
}

#[test]
fn every_example_gives_what_it_says() {
    let pages = pages();
    let outcomes: Vec<Outcome> = thread::scope(|scope| {
        let check = |path: &PathBuf| {
            check_page(&path.display().to_string(), &fs::read_to_string(path).unwrap())
        };
        let threads: Vec<_> = pages.iter().map(|path| scope.spawn(move || check(path))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    let examples: usize = outcomes.iter().map(|outcome| outcome.examples).sum();
    let failures: Vec<String> = outcomes.into_iter().flat_map(|outcome| outcome.failures).collect();
    println!("{examples} examples in {} pages", pages.len());
    assert!(
        failures.is_empty(),
        "{} of {examples} failed:\n{}",
        failures.len(),
        failures.join("\n")
    );
    assert!(examples > 200, "only {examples} examples were found");
}

#[test]
fn wrong_examples_are_noticed() {
    let page = "```lisp\n(+ 10 2) => 2\n(car 1)\n1 => 1\n2 => error: any\n(+ 1 2) => 3\n```\n\
                ```console\n$ flisp -e 1\n2\n$ flisp -e 1 -e 2 -e 3\n...\n3\n```\n";
    let outcome = check_page("page", page);
    assert_eq!((outcome.examples, outcome.failures.len()), (6, 4), "{:#?}", outcome.failures);
    for dialect in ["classic", "l1", "clisp", "lips"] {
        let outcome = check_page(
            "page",
            &format!("```lisp {dialect}\n12 => 2\n(absent)\n1 => 1\n3 => 3\n```"),
        );
        assert_eq!((outcome.examples, outcome.failures.len()), (3, 2), "{dialect}");
    }
}

#[test]
fn every_link_leads_somewhere() {
    let broken = |page: &PathBuf| {
        let links = broken_links(page, &fs::read_to_string(page).unwrap());
        links.into_iter().map(|link| format!("{}: {link}", page.display())).collect::<Vec<_>>()
    };
    let broken: Vec<String> = pages().iter().flat_map(broken).collect();
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
fn broken_links_are_noticed() {
    let text = "[a](absent.md) [b](#licence) [c](docs/limits.md#absent) [d](docs) `[e](code)`";
    let broken = broken_links(&Path::new(ROOT).join("README.md"), text);
    assert_eq!(broken, ["absent.md", "docs/limits.md#absent"]);
}

/// The generator surveys an interpreter of its own making. This asks the command itself.
#[test]
fn the_reference_omits_no_bound_name() {
    let apropos = "(dolist (name (apropos \"\")) (princ name) (princ \" \"))";
    for (dialect, pages, listing) in [
        ("flisp", &["flisp"][..], apropos),
        ("classic", &["flisp", "classic"], apropos),
        ("l1", &["l1"], "(printl (map car (forms)))"),
    ] {
        let read = |page| fs::read_to_string(format!("{ROOT}/docs/reference/{page}.md")).unwrap();
        let text: String = pages.iter().map(read).collect();
        let documented: Vec<&str> = reference::names_in(&text).collect();
        let mut command = Command::new(FLISP);
        command.args(["--dialect", dialect, "-e", listing]);
        let bound = run(&mut command, tempfile::tempdir().unwrap().path(), "");
        let mut omitted: Vec<&str> = bound.split_whitespace().collect();
        assert!(omitted.len() > 100, "{bound}");
        omitted.retain(|name| !documented.contains(name));
        assert!(omitted.is_empty(), "{dialect}: {}", omitted.join(" "));
    }
}

/// The text outside fenced blocks.
fn without_blocks(text: &str) -> String {
    text.split("```").step_by(2).collect()
}

/// The targets within the project that lack their file or their heading.
fn broken_links(page: &Path, text: &str) -> Vec<String> {
    let is_broken = |link: &&str| {
        let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
        let path = if file.is_empty() { page.to_owned() } else { page.with_file_name(file) };
        !path.exists() || !anchor.is_empty() && !has_anchor(&path, anchor)
    };
    let prose: String = without_blocks(text).split('`').step_by(2).collect();
    let links = prose.split("](").skip(1).filter_map(|rest| rest.split(')').next());
    links.filter(|link| !link.contains("://")).filter(is_broken).map(str::to_owned).collect()
}

/// GitHub makes an anchor of a heading's letters, digits, dashes and underscores.
fn has_anchor(page: &Path, anchor: &str) -> bool {
    let text = without_blocks(&fs::read_to_string(page).unwrap());
    text.lines().filter(|line| line.starts_with('#')).any(|heading| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|&c| c.is_alphanumeric() || c == '-' || c == '_').eq(anchor.chars())
    })
}

#[derive(Default)]
struct Outcome {
    examples: usize,
    failures: Vec<String>,
}

/// Some input, and what the page says comes of it.
struct Example {
    input: String,
    expected: Option<String>,
}

fn check_page(name: &str, page: &str) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    let mut outcome = Outcome::default();
    let mut lines = page.lines().zip(1..);
    while let Some((fence, number)) = lines.next() {
        let Some((margin, info)) =
            fence.split_once("```").filter(|(margin, _)| margin.trim().is_empty())
        else {
            continue;
        };
        let body = lines.by_ref().map(|(line, _)| line.strip_prefix(margin).unwrap_or(line));
        let body: Vec<&str> = body.take_while(|line| line.trim() != "```").collect();
        let examples = folder.path().join("examples");
        if body.iter().any(|line| line.contains("examples")) && !examples.exists() {
            copy_folder(&Path::new(ROOT).join("examples"), &examples).unwrap();
        }
        let results = match info.split_whitespace().collect::<Vec<_>>()[..] {
            [_, file] if file.starts_with("file=") => {
                let path = folder.path().join(&file["file=".len()..]);
                fs::create_dir_all(path.parent().unwrap()).unwrap();
                fs::write(path, body.join("\n") + "\n").unwrap();
                continue;
            }
            ["lisp"] => run_lisp(folder.path(), &[], &body),
            ["lisp", dialect] => run_lisp(folder.path(), &["--dialect", dialect], &body),
            ["console"] => run_console(folder.path(), &body),
            _ => continue,
        };
        outcome.examples += results.len();
        let failures = results.into_iter().filter_map(Result::err);
        outcome.failures.extend(failures.map(|failure| format!("{name}:{number}: {failure}")));
    }
    outcome
}

fn lisp_examples(body: &[&str]) -> Vec<Example> {
    let (mut examples, mut input) = (Vec::new(), String::new());
    for line in body {
        let (form, expected) = split_at_arrow(line);
        input += &format!("{form}\n");
        if expected.is_some() {
            examples.push(Example { input: std::mem::take(&mut input), expected });
        }
    }
    examples.extend((!input.trim().is_empty()).then_some(Example { input, expected: None }));
    examples
}

/// The arrow may be in a comment, and is not in a string.
fn split_at_arrow(line: &str) -> (&str, Option<String>) {
    let quotes = |text: &str| text.replace("\\\\", "").replace("\\\"", "").matches('"').count();
    let is_arrow = |before: &str| {
        quotes(before).is_multiple_of(2) && (before.is_empty() || before.ends_with([' ', ';']))
    };
    match line
        .match_indices("=> ")
        .map(|(at, _)| line.split_at(at))
        .find(|(before, _)| is_arrow(before))
    {
        Some((form, arrow)) => (form, Some(arrow["=> ".len()..].trim().to_owned())),
        None => (line, None),
    }
}

fn run_lisp(folder: &Path, options: &[&str], body: &[&str]) -> Vec<Result<(), String>> {
    let examples = lisp_examples(body);
    let input: String =
        examples.iter().map(|example| format!("{}{SEPARATOR}\n", example.input)).collect();
    let output = run(Command::new(FLISP).args(options), folder, &input);
    let mut outputs =
        output.split_inclusive(&format!("{SEPARATOR}\n")).collect::<Vec<_>>().into_iter();
    let check = |example: &Example| {
        let output = outputs.next().unwrap_or_default();
        let finished = output.strip_suffix(&format!("{SEPARATOR}\n"));
        verdict(
            example,
            output,
            finished.is_some_and(|output| is_right(example, output.trim_end())),
        )
    };
    examples.iter().map(check).collect()
}

fn is_right(Example { input, expected }: &Example, output: &str) -> bool {
    let is_error =
        |line: &&str| line.to_lowercase().starts_with("error:") || line.contains("error: '");
    let errors = output.lines().filter(is_error).count();
    let Some(expected) = expected else { return errors == 0 };
    if let Some(text) = expected.strip_prefix("error: ") {
        return errors == 1 && output.lines().last().is_some_and(|line| line.contains(text));
    }
    // What a form prints runs into its value, unless it ends its line.
    let may_print =
        ["prin", "write", "put", "format", "display"].iter().any(|word| input.contains(word));
    let before = output.strip_suffix(expected.as_str());
    before.is_some_and(|before| {
        !before.lines().any(|line| is_error(&line))
            && (before.is_empty() || before.ends_with('\n') || may_print)
    })
}

fn run_console(folder: &Path, body: &[&str]) -> Vec<Result<(), String>> {
    let check = |lines: &[&str]| {
        let input = lines[0].strip_prefix("$ ").ok_or("a console block starts with `$ `")?;
        let output = run(Command::new("sh").args(["-c", input]), folder, "");
        let is_right = matches(&lines[1..], &output.lines().collect::<Vec<_>>());
        verdict(
            &Example { input: input.to_owned(), expected: Some(lines[1..].join("\n")) },
            &output,
            is_right,
        )
    };
    body.chunk_by(|_, next| !next.starts_with("$ ")).map(check).collect()
}

fn matches(pattern: &[&str], lines: &[&str]) -> bool {
    match pattern {
        [] => lines.is_empty(),
        ["...", rest @ ..] => (0..=lines.len()).any(|skipped| matches(rest, &lines[skipped..])),
        [first, rest @ ..] => {
            lines.first().is_some_and(|line| line.trim_end() == *first)
                && matches(rest, &lines[1..])
        }
    }
}

fn verdict(
    Example { input, expected }: &Example,
    output: &str,
    is_right: bool,
) -> Result<(), String> {
    let expected = expected.as_deref().unwrap_or("no error");
    let failure = || format!("{}\n  expected: {expected}\n  got: {output}", input.trim());
    is_right.then_some(()).ok_or_else(failure)
}

/// Standard output and standard error, as a terminal would show them.
fn run(command: &mut Command, folder: &Path, input: &str) -> String {
    let path = env::var_os("PATH").unwrap_or_default();
    let path =
        Path::new(FLISP).parent().map(Path::to_owned).into_iter().chain(env::split_paths(&path));
    let (mut reader, writer) = io::pipe().unwrap();
    command
        .current_dir(folder)
        .env_clear()
        .env("PATH", env::join_paths(path).unwrap())
        .env("HOME", folder);
    command.stdin(Stdio::piped()).stdout(writer.try_clone().unwrap()).stderr(writer);
    let mut child = command.spawn().unwrap();
    // The command holds the pipe open.
    command.stdout(Stdio::null()).stderr(Stdio::null());
    // An example that ends the program early shows in the output.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let mut output = Vec::new();
    reader.read_to_end(&mut output).unwrap();
    child.wait().unwrap();
    String::from_utf8_lossy(&output).into_owned()
}

fn copy_folder(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        match entry.file_type()?.is_dir() {
            true => copy_folder(&entry.path(), &to.join(entry.file_name()))?,
            false => _ = fs::copy(entry.path(), to.join(entry.file_name()))?,
        }
    }
    Ok(())
}

/// The reference is made from what is bound. A line of `names` has one of its pages, and names.
#[test]
fn no_released_name_is_lost() {
    let releases = fs::read_dir(format!("{ROOT}/tests/frozen")).unwrap();
    let lists = releases.flat_map(|release| fs::read_to_string(release?.path().join("names")));
    let lines: String = lists.collect();
    assert!(!lines.is_empty());
    for (page, names) in lines.lines().map(|line| line.split_once(' ').unwrap()) {
        let text = fs::read_to_string(format!("{ROOT}/docs/reference/{page}.md")).unwrap();
        let known: Vec<&str> = reference::names_in(&text).collect();
        for name in names.split(' ') {
            assert!(known.contains(&name), "{page} has lost {name}");
        }
    }
}
