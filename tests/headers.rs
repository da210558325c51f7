//! The committed headers are the ones that `build.rs` generates.
//! `UPDATE_HEADERS=1 cargo test --test headers` rewrites them.

use std::path::Path;
use std::{env, fs};

#[test]
fn committed_headers_are_current() {
    for header in ["lisp.h", "flisp/lisp.h", "flisp/control.h", "flisp/embed.h"] {
        let generated = Path::new(env!("OUT_DIR")).join("include").join(header);
        let committed = Path::new(env!("CARGO_MANIFEST_DIR")).join("include").join(header);
        if env::var_os("UPDATE_HEADERS").is_some() {
            fs::copy(&generated, &committed).unwrap();
        }
        assert!(
            fs::read(generated).unwrap() == fs::read(committed).unwrap(),
            "include/{header} is out of date: run `UPDATE_HEADERS=1 cargo test --test headers`"
        );
    }
}
