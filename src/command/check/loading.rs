//! Following `import`, `require` and `load`. Modules are opened and linked by the shipped code
//! that does so when a program runs.

use super::agenda::{Import, Task};
use super::context::{Context, Tolerance};
use super::findings::{File, Place, Severity};
use super::program::Checker;
use super::sandbox::names_in;
use super::source::{Source, TopLevel};
use super::unit::{Progress, Unit};
use crate::builtins::CORE;

use crate::command::report::headline;
use crate::command::sources::{decoded, load_path, module_paths};
use crate::os::Reason;
use crate::reader::CURRENT_SYNTAX;
use crate::value::{Result, Symbol, Value, sym};
use crate::vm::Definition;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::{fs, io};

/// Each may take a look at all the rest of the text.
const MAX_SYNTAX_ERRORS: usize = 20;

/// The text of a file. One in UTF-16 is decoded, so that offsets can serve for places.
pub(super) fn file_of(path: &Path, text: Vec<u8>) -> File {
    let is_wide = matches!(text[..], [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]);
    File { path: path.to_owned(), text: if is_wide { decoded(&text) } else { text }.into() }
}

fn real_path(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Checker<'_> {
    /// Gives the index of a file, which may be known already.
    pub fn add_file(&mut self, file: File) -> usize {
        let (index, real) = (self.units.len(), real_path(&file.path));
        if let Some(&known) = self.by_real_path.get(&real) {
            return known;
        }
        self.by_real_path.insert(real, index);
        self.sandbox.make_room_for(&file.text);
        let source = Source::new(file.path.as_os_str().as_bytes(), Rc::clone(&file.text));
        let (module, exports, progress) = (None, Vec::new(), Progress::Unread);
        let (declares, syntax_errors) = (false, 0);
        self.units.push(Unit { file, source, declares, module, exports, progress, syntax_errors });
        index
    }

    /// The index of the file at `path`. A pipe or a device is left alone.
    pub fn add_path(&mut self, path: &Path) -> io::Result<usize> {
        let real = real_path(path);
        if let Some(&known) = self.by_real_path.get(&real) {
            return Ok(known);
        }
        let file = match self.open.iter().find(|open| real_path(&open.path) == real) {
            Some(open) => File { path: path.to_owned(), text: Rc::clone(&open.text) },
            None if fs::metadata(path)?.is_file() => file_of(path, fs::read(path)?),
            None if path.is_dir() => return Err(io::Error::from_raw_os_error(libc::EISDIR)),
            None => return Err(io::Error::from_raw_os_error(libc::ENOTSUP)),
        };
        Ok(self.add_file(file))
    }

    /// The first of `paths` that is there, or else why the first is not.
    fn find(&mut self, paths: Vec<PathBuf>) -> io::Result<usize> {
        let mut outcomes = paths.iter().map(|path| self.add_path(path));
        let first = outcomes.next().unwrap_or_else(|| Err(io::ErrorKind::NotFound.into()));
        first.or_else(|reason| outcomes.find(io::Result::is_ok).unwrap_or(Err(reason)))
    }

    /// Puts a file's top level on the agenda, the first time that it is loaded.
    pub fn begin_file(&mut self, file: usize, from: Context) {
        if self.units[file].progress == Progress::Unread {
            self.units[file].progress = Progress::Begun;
            let at = Context { file, branches: from.branches, ..Context::default() };
            self.agenda.start_with([(Task::TopLevel, at)]);
        }
    }

    /// Walks the next form of a file.
    pub fn top_level(&mut self, at: Context) {
        let (unit, vm) = (&mut self.units[at.file], &mut self.sandbox.vm);
        let syntax = if self.is_shipped { &CURRENT_SYNTAX } else { vm.language.syntax };
        let is_given_up = unit.syntax_errors == MAX_SYNTAX_ERRORS;
        let top = if is_given_up { None } else { unit.source.read(&mut vm.heap, syntax) };
        let Some(TopLevel { form, list, error }) = top else {
            unit.progress = Progress::Done;
            return self.doubts.may_define.extend(is_given_up.then_some(at));
        };
        self.agenda.start_with([(Task::TopLevel, at)]);
        let mut at = Context { module: unit.module, ..at };
        if let Some((bytes, error)) = error {
            unit.syntax_errors =
                if error.is_exhaustion() { MAX_SYNTAX_ERRORS } else { unit.syntax_errors + 1 };
            let message = headline(vm, &error);
            self.report(Place { file: at.file, bytes }, at, Severity::Error, message);
            at.tolerance = Tolerance::Expected;
        }
        let form = if self.is_shipped { self.as_shipped(form) } else { form };
        if form.is_true() {
            let form = self.sandbox.hold(form);
            let inside = self.open_site(list, form, at);
            self.agenda.start_with([(Task::Form(form), inside)]);
        }
    }

    /// In shipped text the definers are fLisp's in every language, and `setq` evaluates nothing.
    fn as_shipped(&mut self, form: Value) -> Value {
        let heap = &mut self.sandbox.vm.heap;
        match form.first().as_symbol().and_then(|head| CORE.find(heap.symbols.name(head))) {
            Some(Definition::Builtin(definer)) if definer.signature.name == "setq" => {
                return Value::NIL;
            }
            Some(Definition::Builtin(definer)) => {
                heap.set_car(form.as_pair().expect("it has a head"), definer.value())
            }
            _ => {}
        }
        form
    }

    fn call_shipped(&mut self, name: &'static str, arguments: &[Value]) -> Result {
        self.sandbox.within_budget(|vm| {
            let function = vm.shipped_by_name(name)?;
            vm.call(function, arguments)
        })
    }

    /// `(module name (export ..))`
    pub fn open_module(&mut self, operands: Value, at: Context) -> Result<()> {
        let (module, clause) = (operands.first(), operands.rest().first());
        let unit = &mut self.units[at.file];
        unit.module = module.as_symbol().filter(|_| module.is_true());
        let inside = Context { module: unit.module, ..at };
        unit.exports
            .extend(clause.rest().elements().filter_map(|it| Some((it.as_symbol()?, inside))));
        self.call_shipped("%open-module", &[module, clause, Value::NIL]).map(drop)
    }

    /// The value of `form` as a path, if that takes no local variable.
    fn constant(&mut self, form: Value, at: Context) -> Option<PathBuf> {
        let value = match self.quoted(form, at) {
            Some(datum) => datum,
            None if form.as_string().is_some() => form,
            None if names_in(form).any(|name| self.local(name, at).is_some()) => return None,
            None => self.sandbox.evaluate(self.sandbox.hold(form), at.module)?,
        };
        self.sandbox.path_in(value).filter(|_| value.is_true())
    }

    fn script_dir(&self) -> Option<Vec<u8>> {
        let heap = &self.sandbox.vm.heap;
        heap.text(heap.symbols.value(sym::SCRIPT_DIR)).map(Vec::from)
    }

    /// The file of `at`, where it really is.
    fn importer(&self, at: Context) -> PathBuf {
        let path = &self.units[at.file].file.path;
        if path.is_symlink() { real_path(path) } else { path.clone() }
    }

    /// Whatever the file would have defined is unknown.
    fn cannot_load(&mut self, at: Context, message: String) {
        self.doubts.may_define.push(at);
        if at.branches == 0 && !self.doubts.writes_files {
            self.error(at, message)
        } else {
            self.warn(at, message)
        }
    }

    /// The working directory is not known, so the file may also be beside the one that loads it.
    pub fn load(&mut self, operand: Value, at: Context) {
        let Some(path) = self.constant(operand, at) else { return self.doubts.may_define.push(at) };
        let beside = self.importer(at).parent().map(|folder| folder.join(&path));
        match self.find([path.clone()].into_iter().chain(beside).collect()) {
            Ok(file) => self.begin_file(file, at),
            Err(reason) => {
                self.cannot_load(
                    at,
                    format!("cannot load {}: {}", path.display(), Reason(&reason)),
                );
            }
        }
    }

    /// A host sets `script_dir`, so the library may also be beside the file that requires it.
    pub fn require(&mut self, operand: Value, at: Context) -> Result<()> {
        let Some(path) = self.constant(operand, at) else {
            self.doubts.may_define.push(at);
            return Ok(());
        };
        let (name, importer) = (path.as_os_str().as_bytes(), self.importer(at));
        let (feature, folder) = (self.sandbox.vm.module_called(name), self.script_dir());
        let mut paths = module_paths(&importer, folder.iter(), name);
        let (beside, installed) = (Vec::from_iter(paths.next()), Vec::from_iter(paths.next()));
        if self.doubts.provided.contains(&feature) {
            return Ok(());
        }
        let found = match self.find(installed) {
            Err(_) if self.open_library(feature)? => return Ok(()),
            found => found.or_else(|_| self.find(beside)),
        };
        match found {
            Ok(file) => self.begin_file(file, at),
            Err(_) => {
                let message = format!("cannot find the library {}", path.display());
                self.doubts.libraries.push((feature, at, message));
            }
        }
        Ok(())
    }

    pub fn autoload(&mut self, operand: Value, at: Context) -> Result<()> {
        match self.quoted(operand, at) {
            Some(_) => self.require(operand, at)?,
            None => self.load(operand, at),
        }
        Ok(())
    }

    /// Whether there is a shipped library of that name.
    fn open_library(&mut self, name: Symbol) -> Result<bool> {
        Ok(self.call_shipped("%load-shipped-library", &[name.value()])?.is_true())
    }

    /// `flisp --test` gives a file the test library unasked.
    pub fn assume_test_run(&mut self, head: Symbol, at: Context) {
        let is_missing = self.local(head, at).is_none() && !self.is_defined(head, at);
        let vm = &mut self.sandbox.vm;
        let library = vm.libraries().find(|library| is_missing && library.name == "test");
        let library = library.filter(|library| library.find(vm.heap.symbols.name(head)).is_some());
        library.and_then(|library| library.module).into_iter().for_each(|module| vm.extend(module));
    }

    pub fn import(&mut self, operands: Value, at: Context) -> Result<()> {
        let name = self.sandbox.path_in(operands.first()).expect("the macro has checked it");
        let mut folders = load_path(&mut self.sandbox.vm);
        folders.extend(self.script_dir());
        let importer = self.importer(at);
        let paths = module_paths(&importer, folders.iter(), name.as_os_str().as_bytes()).collect();
        let (file, operands) = (self.find(paths).ok(), self.sandbox.hold(operands));
        self.agenda.start_with([(Task::Link(Import { file, operands }), at)]);
        let Some(file) = file else { return Ok(()) };
        let is_undefined = |&(name, at): &(Symbol, Context)| {
            !self.globals.contains_key(&self.sandbox.global(at.module, name))
        };
        let unit = &self.units[file];
        let is_cycle = match unit.progress {
            Progress::Begun => unit.module.is_none() || unit.exports.iter().any(is_undefined),
            progress => progress == Progress::Importing,
        };
        if is_cycle {
            self.error(
                at,
                format!(
                    "modules import each other in a cycle: {} is still being loaded",
                    name.display()
                ),
            );
        } else if unit.progress == Progress::Unread {
            self.begin_file(file, at);
            self.units[file].progress = Progress::Importing;
        }
        Ok(())
    }

    pub fn link(&mut self, Import { file, operands }: Import, at: Context) -> Result<()> {
        let name = self.sandbox.path_in(self.sandbox.get(operands).first()).unwrap_or_default();
        let whole = self.sandbox.vm.module_called(name.as_os_str().as_bytes());
        let short = self.sandbox.vm.module_called(name.file_name().unwrap_or_default().as_bytes());
        let choice = self.sandbox.get(operands).rest();
        let (prefix, chosen) = match choice.rest().first().as_symbol() {
            Some(alias) if alias != sym::NIL => (alias, Vec::new()),
            _ => (short, choice.first().elements().filter_map(Value::as_symbol).collect()),
        };
        let module = match file {
            Some(file) => self.units[file].module,
            None if self.call_shipped("%is-known", &[short.value()])?.is_true() => Some(short),
            None if self.doubts.provided.contains(&whole) || self.open_library(whole)? => None,
            None => {
                self.cannot_load(at, format!("cannot find the module {}", name.display()));
                let prefix = [self.sandbox.vm.heap.symbols.name(prefix), b"/"].concat();
                self.doubts.missing_modules.push(prefix);
                self.doubts.excused.extend(&chosen);
                None
            }
        };
        let Some(module) = module else { return Ok(()) };
        self.call_shipped("%import-all", &[at.module.into(), module.value(), prefix.value()])?;
        for export in chosen {
            let heap = &mut self.sandbox.vm.heap;
            let global = heap.qualified(module, export, true)?;
            if heap.namespaces.own(module, export) == Some(global) {
                let arguments = [at.module.into(), export.value(), global.value(), Value::T];
                self.call_shipped("%link-global", &arguments)?;
            } else {
                let (name, module) = (self.sandbox.name(export), self.sandbox.name(module));
                let place = self.place_of_name(export, at);
                self.report(
                    place,
                    at,
                    Severity::Error,
                    format!("{name} is not exported by module {module}"),
                );
                self.doubts.excused.insert(export);
            }
        }
        Ok(())
    }
}
