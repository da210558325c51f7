//! Packs the shipped texts, generates the C headers with cbindgen, and compiles the part of the C
//! interfaces that Rust cannot express. `tests/headers.rs` keeps the copies in `include/` current.

#[path = "packaging/pack.rs"]
mod pack;

use std::path::PathBuf;
use std::{env, fs};

/// Each generated header, and the folder in `src/c_api/` with its Rust source and its template.
const HEADERS: [(&str, &str); 4] = [
    ("lisp.h", "classic"),
    ("flisp/lisp.h", "current"),
    ("flisp/control.h", "control"),
    ("flisp/embed.h", "embed"),
];

const C_SOURCES: [&str; 6] = [
    "classic/classic",
    "current/current",
    "current/double",
    "calls/trampoline",
    "v0_10/v0_10",
    "v0_12/v0_12",
];

/// A header gets those of its types that the functions need.
const SHARED_TYPES: &str = "src/c_api/calls/types.rs";

fn main() {
    choose_native();
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    pack::write_texts(&out, !choose_minimal());
    let generated = out.join("include");
    fs::create_dir_all(generated.join("flisp")).expect("OUT_DIR is writable");
    for (header, name) in HEADERS {
        fs::write(generated.join(header), generate(name)).expect("OUT_DIR is writable");
    }

    cc::Build::new()
        .include(&generated)
        .include("include")
        .files(C_SOURCES.map(|name| format!("src/c_api/{name}.c")))
        .std("c11")
        .compile("flisp_internal");

    for path in ["cbindgen.toml", "include", "src/c_api"] {
        println!("cargo::rerun-if-changed={path}");
    }
}

/// Sets `cfg(minimal)` for `make MINIMAL=1`. It is no feature, since a feature may only add.
fn choose_minimal() -> bool {
    println!("cargo::rustc-check-cfg=cfg(minimal)");
    println!("cargo::rerun-if-env-changed=FLISP_MINIMAL");
    let is_minimal = env::var_os("FLISP_MINIMAL").is_some_and(|it| it == "1");
    if is_minimal {
        println!("cargo::rustc-cfg=minimal");
    }
    is_minimal
}

/// Sets `cfg(native)` where the feature is on and there is a back end.
fn choose_native() {
    let target = |key: &str| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    let has_back_end = ["x86_64", "aarch64"].contains(&&*target("ARCH"))
        && [target("OS"), target("POINTER_WIDTH"), target("ENDIAN")] == ["linux", "64", "little"];
    println!("cargo::rustc-check-cfg=cfg(native)");
    if has_back_end && env::var_os("CARGO_FEATURE_NATIVE").is_some() {
        println!("cargo::rustc-cfg=native");
    }
}

/// A line `@file@` of a template stands for the declarations in `file.rs` beside it, and
/// `@declarations@` for those in `mod.rs`.
fn generate(name: &str) -> String {
    let template = format!("src/c_api/{name}/header.h.in");
    let template = fs::read_to_string(template).expect("each header has a template");
    let expand = |line: &str| match line.strip_prefix('@').and_then(|it| it.strip_suffix('@')) {
        Some("declarations") => declarations(&format!("src/c_api/{name}/mod.rs")),
        Some(file) => declarations(&format!("src/c_api/{name}/{file}.rs")),
        None => format!("{line}\n"),
    };
    template.lines().map(expand).collect()
}

fn declarations(source: &str) -> String {
    let config = cbindgen::Config::from_file("cbindgen.toml").expect("cbindgen.toml is valid");
    let builder =
        cbindgen::Builder::new().with_config(config).with_src(source).with_src(SHARED_TYPES);
    let mut declarations = Vec::new();
    match builder.generate() {
        Ok(bindings) => bindings.write(&mut declarations),
        Err(error) => panic!("cbindgen cannot read {source}: {error}"),
    }
    let declarations = String::from_utf8(declarations).expect("Rust source is UTF-8");
    // Rust shares an interpreter, and changes it through cells.
    fold_short_comments(&declarations.trim().replace("const Flisp *", "Flisp *"))
}

/// cbindgen spreads even a one-line comment over three.
fn fold_short_comments(declarations: &str) -> String {
    let lines: Vec<&str> = declarations.lines().collect();
    let (mut rest, mut folded) = (&lines[..], String::new());
    loop {
        rest = match rest {
            [open, text, close, rest @ ..] if open.trim() == "/**" && close.trim() == "*/" => {
                folded += &format!("{open}{} */\n", &text.trim()[1..]);
                rest
            }
            [line, rest @ ..] => {
                folded += &format!("{line}\n");
                rest
            }
            [] => return folded,
        };
    }
}
