//! The program inside an executable that `--compile` wrote.
//!
//! Such a file is this command, then fields, then the length of the fields, then [`MAGIC`]. A
//! field is a length and that many bytes, and every length is eight bytes, least significant
//! first. The fields are the dialect, the memory limit (empty for the default), the step limit,
//! `true` or `false` for the sandbox, `script_dir` and the number of scripts, all as text; then a
//! path and a text for each script, and for each file that the scripts load. A link has
//! [`LINK`] before its path, and another path for its text. In the copy of the command, the last
//! byte of [`ROLE`] is changed.

use super::options::{self, Limits};
use crate::languages::Dialect;
use crate::os::find_bytes;
use crate::os::platform;
use std::fs::File;
use std::hint::black_box;
use std::io;
use std::os::unix::fs::FileExt;

/// The last byte is the version of the layout.
const MAGIC: [u8; 8] = *b"flispex1";
const LENGTH_SIZE: usize = size_of::<u64>();
/// No path has this byte.
const LINK: &[u8] = b"\0";

/// Lets an executable know that it has had a program, after `strip` has cut that off.
static ROLE: [u8; 32] = *b"This flisp carries a program: no";
const CARRIES: u8 = b'!';

/// As it is in the file, which the compiler must not take for known.
fn role() -> &'static [u8; 32] {
    black_box(&ROLE)
}

/// Changes the bytes of this command into those that go before a program.
pub(super) fn mark_as_carrier(command: &mut [u8]) -> Option<()> {
    find_bytes(command, role()).map(|start| command[start + ROLE.len() - 1] = CARRIES)
}

pub(super) struct Bundle {
    pub dialect: &'static Dialect,
    pub limits: Limits,
    pub script_dir: Vec<u8>,
    /// How many of the first files are run.
    pub scripts: usize,
    /// Each path, as the program spells it, with its text.
    pub files: Vec<(Vec<u8>, Vec<u8>)>,
    /// Each further path at which a module is looked for, with its path among the files.
    pub links: Vec<(Vec<u8>, Vec<u8>)>,
}

impl Bundle {
    /// What goes after the command's own bytes.
    pub fn encode(&self) -> Vec<u8> {
        let memory = self.limits.memory.map(|bytes| bytes.to_string()).unwrap_or_default();
        let (steps, sandbox) = (self.limits.steps.to_string(), self.limits.sandbox.to_string());
        let scripts = self.scripts.to_string();
        let settings = [self.dialect.name, &memory, &steps, &sandbox].map(str::as_bytes);
        let links: Vec<_> =
            self.links.iter().map(|(path, to)| ([LINK, path].concat(), to.clone())).collect();
        let files = self.files.iter().chain(&links).flat_map(|(path, text)| [&path[..], text]);
        let mut bytes = Vec::new();
        for field in settings.into_iter().chain([&self.script_dir, scripts.as_bytes()]).chain(files)
        {
            bytes.extend((field.len() as u64).to_le_bytes());
            bytes.extend(field);
        }
        bytes.extend((bytes.len() as u64).to_le_bytes());
        bytes.extend(MAGIC);
        bytes
    }

    /// `None` in the plain command.
    pub fn own() -> Option<io::Result<Bundle>> {
        let lost = || {
            io::Error::other(
                "this executable cannot find its program: was it stripped, or is it unreadable?",
            )
        };
        Bundle::appended().or_else(|| role().ends_with(&[CARRIES]).then(|| Err(lost())))
    }

    fn appended() -> Option<io::Result<Bundle>> {
        let file = File::open(platform::own_executable()).ok()?;
        let mut trailer = [0; LENGTH_SIZE + MAGIC.len()];
        let end = file.metadata().ok()?.len().checked_sub(trailer.len() as u64)?;
        file.read_exact_at(&mut trailer, end).ok()?;
        let length = u64::from_le_bytes(trailer.strip_suffix(&MAGIC)?.try_into().ok()?);
        let damaged = || io::Error::other("the program inside this executable is damaged");
        Some(end.checked_sub(length).ok_or_else(damaged).and_then(|start| {
            let mut fields = vec![0; length as usize];
            file.read_exact_at(&mut fields, start)?;
            Bundle::decode(&fields).ok_or_else(damaged)
        }))
    }

    fn decode(mut bytes: &[u8]) -> Option<Bundle> {
        let mut fields = Vec::new();
        while !bytes.is_empty() {
            let length = u64::from_le_bytes(bytes.split_off(..LENGTH_SIZE)?.try_into().ok()?);
            fields.push(bytes.split_off(..length.try_into().ok()?)?);
        }
        let (&[dialect, memory, steps, sandbox, script_dir, scripts], files) =
            fields.split_first_chunk()?;
        let (files, []) = files.as_chunks() else { return None };
        let (files, links) =
            files.split_at(files.partition_point(|[path, _]| !path.starts_with(LINK)));
        Some(Bundle {
            dialect: options::dialect_named(str::from_utf8(dialect).ok()?).ok()?,
            limits: Limits {
                memory: parse(memory),
                steps: parse(steps)?,
                sandbox: parse(sandbox)?,
            },
            script_dir: script_dir.to_vec(),
            scripts: parse(scripts).filter(|&count| count <= files.len())?,
            files: files.iter().map(|[path, text]| (path.to_vec(), text.to_vec())).collect(),
            links: links
                .iter()
                .map(|[path, to]| Some((path.strip_prefix(LINK)?.to_vec(), to.to_vec())))
                .collect::<Option<_>>()?,
        })
    }
}

fn parse<T: std::str::FromStr>(field: &[u8]) -> Option<T> {
    str::from_utf8(field).ok()?.parse().ok()
}
