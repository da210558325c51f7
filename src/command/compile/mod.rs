//! `--compile`: finding the files that a program needs, without running it, and writing them
//! behind a copy of this command.

mod imports;

use super::bundle::{self, Bundle};
use super::options::{Input, Limits};
use super::session::Session;
use super::sources::read_script;
use super::stop::{Flow, Stop, cannot, complain};
use crate::builtins::loading::sources::as_path;
use crate::heap::{self, Cursor};
use crate::languages::Origin;
use crate::os::platform;
use crate::os::{Interrupter, Reason, is_same_file, replace_file};
use crate::value::{Position, Value, sym};
use imports::Imports;
use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

/// Forms whose operands are data, or a pattern for code that is not known yet.
const QUOTING: [&[u8]; 4] = [b"quote", b"quasiquote", b"syntax-quote", b"comment"];

pub(super) fn write_executable(
    session: &mut Session,
    scripts: &[Input],
    limits: Limits,
    output: &Path,
) -> Flow {
    let script_dir = session.vm.heap.symbols.value(sym::SCRIPT_DIR);
    let script_dir = session.vm.heap.text(script_dir).unwrap_or_default().to_vec();
    let mut files = Vec::new();
    for path in scripts.iter().filter_map(Input::path) {
        files.push((path.as_os_str().as_bytes().to_vec(), read_script(path)?));
    }
    let dialect = session.dialect;
    let imports = Imports::new(&mut session.vm);
    let mut program = Program {
        imports,
        session,
        files,
        folders: vec![script_dir.clone()],
        features: vec![],
        functions: vec![],
        needs: vec![],
    };
    program.gather()?;
    let Program { files, imports, .. } = program;
    if files.iter().any(|(path, _)| is_same_file(&imports.real_path(path), output)) {
        return Err(complain(format_args!("{} is a source of the program", output.display())));
    }
    let links = imports.links.into_iter().collect();
    let bundle = Bundle { dialect, limits, script_dir, scripts: scripts.len(), files, links };
    let own = platform::own_executable();
    let mut command = fs::read(&own).map_err(|reason| cannot("read", &own, &reason))?;
    bundle::mark_as_carrier(&mut command)
        .ok_or_else(|| complain("this flisp has been packed or altered, and cannot be copied"))?;
    write(&command, &bundle, output).map_err(|reason| cannot("write", output, &reason))
}

struct Program<'a> {
    session: &'a mut Session,
    files: Vec<(Vec<u8>, Vec<u8>)>,
    /// Every value that `script_dir` is seen to have.
    folders: Vec<Vec<u8>>,
    /// What the files provide, and the modules that they open.
    features: Vec<Vec<u8>>,
    /// The names of the functions and macros that they define.
    functions: Vec<Vec<u8>>,
    needs: Vec<Need>,
    imports: Imports,
}

/// A form that loads something.
struct Need {
    name: Vec<u8>,
    kind: Kind,
    /// The path of the file that it is in.
    from: Vec<u8>,
    position: Position,
    /// It is a top-level form, so the program is sure to reach it.
    is_certain: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    File,
    Library,
    Module,
}

impl Program<'_> {
    fn gather(&mut self) -> Flow {
        let mut scanned = 0;
        while let Some((path, text)) = self.files.get(scanned).cloned() {
            self.scan(&path, &text)?;
            scanned += 1;
            if scanned == self.files.len() {
                self.add_needed_files()?;
            }
        }
        let unmet = self.needs.iter().filter(|need| !self.is_met(need));
        let failures = unmet.filter_map(|need| self.report_unmet(need).err()).count();
        if failures == 0 { Ok(()) } else { Err(Stop::Failure) }
    }

    /// Where the running program may look for what it needs.
    fn paths(&self, need: &Need) -> Vec<Vec<u8>> {
        let library = |folder: &Vec<u8>| [folder, &b"/"[..], &need.name, b".lsp"].concat();
        let suffixes = self.session.dialect.load_suffixes.iter().rev();
        match need.kind {
            Kind::File => suffixes.map(|suffix| [&need.name, suffix.as_bytes()].concat()).collect(),
            Kind::Library => self.folders.iter().map(library).collect(),
            Kind::Module => vec![imports::path_beside(need)],
        }
    }

    fn has_file(&self, path: &[u8]) -> bool {
        self.files.iter().any(|(other, _)| other == path)
    }

    fn add_needed_files(&mut self) -> Flow {
        for need in &self.needs {
            for path in self.paths(need) {
                let file = match need.kind {
                    _ if self.has_file(&path) => None,
                    Kind::Module => self.imports.take_in(need, &self.folders),
                    _ => Some(as_path(&path).to_owned()).filter(|file| file.is_file()),
                };
                if let Some(file) = file {
                    let text = fs::read(&file).map_err(|reason| cannot("read", &file, &reason))?;
                    self.files.push((path, text));
                }
            }
        }
        Ok(())
    }

    fn is_met(&self, need: &Need) -> bool {
        self.paths(need).iter().any(|path| self.has_file(path))
            || self.session.vm.libraries().any(|library| library.name.as_bytes() == need.name)
            || need.kind != Kind::File && self.features.contains(&need.name)
            || need.kind == Kind::Module && self.imports.find(need, &self.folders).is_some()
    }

    fn report_unmet(&self, need: &Need) -> Flow {
        let path = self.paths(need).pop().unwrap_or_default();
        let path = as_path(&path);
        let reason = fs::metadata(path).err().unwrap_or(io::Error::from_raw_os_error(libc::EISDIR));
        let message = format!("cannot take in {}: {}", path.display(), Reason(&reason));
        tell(&need.position, if need.is_certain { "error" } else { "warning" }, &message);
        if need.is_certain { Err(Stop::Failure) } else { Ok(()) }
    }

    /// Nothing collects here, since no Lisp runs.
    fn scan(&mut self, path: &[u8], text: &[u8]) -> Flow {
        self.session.remember_source(path, text);
        let mut cursor = Cursor::in_file(path);
        let mut input = heap::Input::from_text(text, &mut cursor);
        while let Some(top) = self.session.read(&mut input, Origin::Script)? {
            let mut forms = vec![top.value];
            while let Some(source) = forms.pop() {
                let form = (self.session.dialect.parts_of)(&mut self.session.vm, source);
                if QUOTING.contains(&self.name(form.first())) {
                    continue;
                }
                let position = self.session.vm.heap.positions.get(form).cloned();
                let position = position.unwrap_or_else(|| input.cursor.position(top.place));
                self.note(form, path, position, source == top.value);
                let first_inner = forms.len();
                forms.extend(form.elements().filter(|inner| inner.is_heap_object()));
                forms[first_inner..].reverse();
            }
        }
        Ok(())
    }

    fn note(&mut self, form: Value, from: &[u8], position: Position, is_top_level: bool) {
        let (first, second) = (form.rest().first(), form.rest().rest().first());
        let (operand, kind, is_certain) = match self.name(form.first()) {
            b"require" => (first, Kind::Library, is_top_level),
            b"load" => (first, Kind::File, is_top_level),
            b"import" if self.is_shipped(form.first()) && !first.is_pair() => (
                self.session.vm.heap.list(&[sym::QUOTE.value(), first]),
                Kind::Module,
                is_top_level,
            ),
            b"autoload" if second.as_string().is_some() => (second, Kind::File, false),
            b"autoload" => (second, Kind::Library, false),
            b"putprop" if self.constant(second).is_some_and(|key| key == b"autoload") => {
                (form.rest().rest().rest().first(), Kind::File, false)
            }
            b"provide" => return self.features.extend(self.constant(first)),
            b"defun" | b"defmacro" => return self.functions.push(self.name(first).to_vec()),
            b"module" => return self.features.push(self.name(first).to_vec()),
            b"setq" if self.name(first) == b"load-path" => return self.note_load_path(second),
            b"push" if self.name(second) == b"load-path" => return self.note_load_path(first),
            b"setq" if first == sym::SCRIPT_DIR.value() => {
                return self.folders.extend(self.constant(second));
            }
            _ => return,
        };
        match self.constant(operand) {
            Some(name) => {
                self.needs.push(Need { name, kind, from: from.to_vec(), position, is_certain })
            }
            None if operand.is_nil() => {}
            None => {
                tell(&position, "warning", "a computed name is looked for when the program runs")
            }
        }
    }

    /// Whether `name` means what fLisp ships. A dialect or a program may have its own `import`.
    fn is_shipped(&self, name: Value) -> bool {
        let name = self.name(name);
        self.session.vm.modules().any(|module| module.find(name).is_some())
            && !self.functions.iter().any(|function| function == name)
    }

    /// Takes each string in `form`, such as `(cons "lib" load-path)`, for a folder.
    fn note_load_path(&mut self, form: Value) {
        let parts = if form.first() == sym::QUOTE.value() { form.rest().first() } else { form };
        let folders = match self.constant(form).filter(|_| parts.as_symbol().is_none()) {
            Some(folder) => vec![folder],
            None => parts.elements().filter_map(|part| self.constant(part)).collect(),
        };
        self.imports.load_path.splice(..0, folders);
    }

    /// The text of a literal, or of a `concat` of literals and `script_dir`.
    fn constant(&self, form: Value) -> Option<Vec<u8>> {
        if self.name(form.first()) != b"concat" {
            return self.literal(form);
        }
        let parts = form.rest().elements().map(|part| match part.as_symbol() {
            Some(sym::SCRIPT_DIR) => self.folders.last().cloned(),
            _ => self.literal(part),
        });
        parts.collect::<Option<Vec<_>>>().map(|parts| parts.concat())
    }

    /// The text of a string or a quoted name.
    fn literal(&self, form: Value) -> Option<Vec<u8>> {
        let quoted = (form.first() == sym::QUOTE.value()).then(|| form.rest().first());
        let name =
            quoted.and_then(Value::as_symbol).map(|name| self.session.vm.heap.symbols.name(name));
        name.or(self.session.vm.heap.text(quoted.unwrap_or(form))).map(<[u8]>::to_vec)
    }

    /// Empty for anything but a symbol.
    fn name(&self, value: Value) -> &[u8] {
        value.as_symbol().map_or(b"", |name| self.session.vm.heap.symbols.name(name))
    }
}

fn tell(position: &Position, severity: &str, message: &str) {
    // There is nowhere else to say it.
    let _ = writeln!(io::stderr(), "{position}: {severity}: {message}");
}

fn write(command: &[u8], bundle: &Bundle, output: &Path) -> io::Result<()> {
    replace_file(output, 0o777, &Interrupter::default(), &mut |sink| {
        sink(command).and_then(|()| sink(&bundle.encode()))
    })?;
    // A file that was there has kept its mode. Whoever may read it may now run it.
    match fs::metadata(output)? {
        file if file.is_file() && file.mode() & 0o100 == 0 => fs::set_permissions(
            output,
            Permissions::from_mode(file.mode() | (file.mode() & 0o444) >> 2),
        ),
        _ => Ok(()),
    }
}
