//! Giving a file new contents, so that a failure leaves the old ones.
//!
//! The new contents go to a draft first. If that can be made the same file to everyone else, it
//! takes the name in one step. If not, as with hard links, it is copied over the file, the part
//! that needs more room first.

use super::file::{check, note_write};
use super::interrupter::Interrupter;
use super::platform;
use super::signals::without_write_signals;
use super::wait;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Seek, Write};
use std::ops::Range;
use std::os::fd::{AsRawFd, IntoRawFd};
use std::os::unix::fs::{FileExt, FileTypeExt, MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

/// As many as the system follows.
const MAX_LINKS: usize = 40;
/// How much of a file is copied at a time. That is too much for a small stack.
pub(crate) const PIECE: usize = 16 << 10;

/// Takes the new contents, a piece at a time.
pub(crate) type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> io::Result<()>;
type Fill<'a> = &'a mut dyn FnMut(Sink) -> io::Result<()>;

/// Makes what `fill` writes the contents of the file at `path`, or behind it if it is a link. A
/// file that is there keeps its owner and mode, and a new one gets `mode` less the umask. Devices
/// and pipes are just written to.
pub(crate) fn replace_file(
    path: &Path,
    mode: u32,
    interrupter: &Interrupter,
    fill: Fill,
) -> io::Result<()> {
    let mut fill = |mut file: &File| {
        let descriptor = file.as_raw_fd();
        fill(&mut |bytes| {
            let write = |piece: &[u8]| note_write(descriptor, file.write_all(piece));
            wait::write_in_pieces(descriptor, bytes, interrupter, write)
        })?;
        // Some file systems report a failure only at a close.
        // SAFETY: a descriptor that is ours to close.
        check(unsafe { libc::close(file.try_clone()?.into_raw_fd()) } == -1)
    };
    without_write_signals(|| match (fs::metadata(path), name_behind_links(path)) {
        (Ok(old), Some(name)) if old.is_file() => replace(&name, &old, &mut fill),
        (Err(reason), Some(name)) if reason.kind() == ErrorKind::NotFound => {
            let mut draft = Draft::beside(&name, mode)?;
            fill(&draft.file).and_then(|()| draft.rename(&name))
        }
        (Ok(old), _) if old.file_type().is_fifo() => {
            let fifo = wait::open_fifo(path, true, interrupter)?;
            wait::make_blocking(fifo.as_raw_fd()).and_then(|()| fill(&fifo))
        }
        _ => fill(&File::create(path)?),
    })
}

/// `None` if `path` leads to something like `/dev/stdout`, which stands for a file that is open
/// and not for its name, or if it names no file at all.
fn name_behind_links(path: &Path) -> Option<PathBuf> {
    let open_files = ["/proc/self", "/dev/fd"].iter().find_map(|name| fs::metadata(name).ok());
    let mut name = path.to_owned();
    for _ in 0..MAX_LINKS {
        name.file_name().filter(|_| !name.as_os_str().as_encoded_bytes().ends_with(b"/"))?;
        match fs::symlink_metadata(&name) {
            Ok(found) if Some(found.dev()) == open_files.as_ref().map(Metadata::dev) => break,
            Ok(found) if found.is_symlink() => name.set_file_name(fs::read_link(&name).ok()?),
            _ => return Some(name),
        }
    }
    None
}

fn replace(
    name: &Path,
    old: &Metadata,
    fill: &mut dyn FnMut(&File) -> io::Result<()>,
) -> io::Result<()> {
    // A file that may not be written is not replaced either, but a running program is.
    let target = match File::options().write(true).open(name) {
        Err(reason) if reason.kind() != ErrorKind::ExecutableFileBusy => return Err(reason),
        target => target,
    };
    let is_about_the_folder = |reason: &io::Error| {
        matches!(
            reason.raw_os_error(),
            Some(libc::EACCES | libc::EPERM | libc::EROFS | libc::ENOENT)
        )
    };
    let mut draft = match Draft::beside(name, 0o600) {
        Err(reason) if is_about_the_folder(&reason) => {
            return replace_from_afar(&target?, old, fill);
        }
        draft => draft?,
    };
    fill(&draft.file)?;
    let is_plain = |file: &File| old.nlink() == 1 && !platform::has_attributes(file);
    if target.as_ref().map_or(true, is_plain) && draft.pass_for(old) && draft.rename(name).is_ok() {
        return Ok(());
    }
    overwrite(&target?, old.len(), &draft.file)
}

/// For a file in a folder that takes no draft.
fn replace_from_afar(
    mut target: &File,
    old: &Metadata,
    fill: &mut dyn FnMut(&File) -> io::Result<()>,
) -> io::Result<()> {
    match Draft::beside(&std::env::temp_dir().join("draft"), 0o600) {
        Ok(draft) => fill(&draft.file).and_then(|()| overwrite(target, old.len(), &draft.file)),
        // Cut afterwards, since the contents may be coming from this very file.
        Err(_) => {
            fill(target).and_then(|()| target.stream_position()).and_then(|end| target.set_len(end))
        }
    }
}

fn overwrite(target: &File, old_length: u64, draft: &File) -> io::Result<()> {
    let mut buffer = vec![0; PIECE];
    let mut copy = |part: Range<u64>| {
        part.clone().step_by(PIECE).try_for_each(|start| {
            let piece = &mut buffer[..(part.end - start).min(PIECE as u64) as usize];
            draft.read_exact_at(piece, start).and_then(|()| target.write_all_at(piece, start))
        })
    };
    let length = draft.metadata()?.len();
    copy(old_length..length).inspect_err(|_| _ = target.set_len(old_length))?;
    copy(0..length.min(old_length))?;
    target.set_len(length)
}

/// Removed when dropped, unless it has been renamed.
struct Draft {
    file: File,
    name: Option<PathBuf>,
}

impl Draft {
    fn beside(other: &Path, mode: u32) -> io::Result<Draft> {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        loop {
            let (process, count) = (std::process::id(), COUNT.fetch_add(1, Relaxed));
            let name = other.with_file_name(format!(".flisp-{process}-{count}.tmp"));
            match File::options().read(true).write(true).create_new(true).mode(mode).open(&name) {
                Err(reason) if reason.kind() == ErrorKind::AlreadyExists => {}
                created => return created.map(|file| Draft { file, name: Some(name) }),
            }
        }
    }

    /// Takes the owner and the mode of `old`, if that is allowed.
    fn pass_for(&self, old: &Metadata) -> bool {
        fchown(&self.file, Some(old.uid()), Some(old.gid())).is_ok()
            && self.file.set_permissions(old.permissions()).is_ok()
    }

    fn rename(&mut self, to: &Path) -> io::Result<()> {
        self.name.iter().try_for_each(|name| fs::rename(name, to)).map(|()| self.name = None)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        // The failure that has led here is the one to report.
        let _ = self.name.as_ref().map(fs::remove_file);
    }
}
