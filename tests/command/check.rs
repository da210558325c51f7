//! `--check`: what it reports and where, what it leaves alone, and that it runs nothing.

use crate::command::{FLISP, Folder, Run, assert_has, flisp, outcome, piped, run, success};
use std::fs;
use std::path::{Path, PathBuf};

fn check(text: &str) -> Run {
    piped(&["--check", "-"], text)
}

/// Each `«` in `text` marks the place of a report, whose line starts as in `reports`.
#[track_caller]
fn assert_reports(text: &str, reports: &[&str]) {
    let (mut plain, mut places) = (String::new(), Vec::new());
    for part in text.split('«') {
        plain += part;
        let line = plain.rsplit('\n').next().unwrap();
        places.push(format!("-:{}:{}: ", plain.split('\n').count(), line.chars().count() + 1));
    }
    let found = check(&plain);
    let counts = (places.len() - 1, found.out.lines().count());
    assert_eq!(counts, (reports.len(), reports.len()), "{text}\n{}", found.out);
    for ((line, place), report) in found.out.lines().zip(places).zip(reports) {
        assert!(line.starts_with(&(place.clone() + report)), "{line}\nis not\n{place}{report}");
    }
    let has_error = reports.iter().any(|report| report.starts_with("error"));
    assert_eq!((found.status, &*found.err), (has_error.into(), ""));
}

#[test]
fn an_unbound_name_comes_with_the_nearest() {
    assert_reports(
        "(defun tally (items) (if items («lenght «itmes) («taly («mapc car items))))",
        &[
            "error: lenght has no value; did you mean length?",
            "error: itmes has no value; did you mean items?",
            "error: taly has no value; did you mean tally?",
            "error: mapc has no value; the nearest thing here is (for-each",
        ],
    );
    assert_reports("(defun f () (incf «total))", &["error: total has no value"]);
    assert_reports("(«f) (defun f () 1)", &["error: f is used before it is defined"]);
    assert_reports("(«dolis (x '(1)) (print x))", &["error: dolis has no value; did you mean"]);
    assert_reports("(defmacro m () '(gone)) «(m)", &["error: gone has no value in the expansion"]);
}

#[test]
fn places_are_exact_inside_macro_operands() {
    for text in [
        "(case 1 (oops «oops))",
        "(list 'oops `(oops ,«oops))",
        "(let ((oops «oops)) oops)",
        "(let next ((oops «oops)) (next oops))",
        "(-> 1 (+ 2) (* «oops))",
        "(defmacro twice (x) `(progn ,x ,x))\n(twice (twice (list \"日本\" «oops)))",
        "(defun f (&optional (a «oops)) a)",
        "(list ; oops\n #! oops\n\x0C \"oops\n;\" «oops)",
        "(with-open-file (in \"f\") (read in) «oops)",
    ] {
        assert_reports(text, &["error: oops has no value"]);
    }
}

#[test]
fn arguments_are_counted() {
    assert_reports(
        "(defun f (a &optional b) (list a b)) (defrecord point x y) (defmacro m (a) a)
         (defun box (&key fill) fill) (setq g f)
         (defun main (l) «(f) «(g 1 2 3) «(car l l) «(make-point 1) «(m) «(sort l < car l)
           (f 1 . l) (-> l («cons)) (box :«size 1) (let next ((l l)) «(next l l)))",
        &[
            "error: f takes 1 to 2 arguments, not 0; call it as (f a &optional b)",
            "error: g takes 1 to 2 arguments, not 3",
            "error: car takes 1 argument, not 2",
            "error: make-point takes 2 arguments, not 1",
            "error: m takes 1 argument, not 0",
            "error: sort takes 1 to 3 arguments, not 4",
            "error: cons takes 2 arguments, not 1",
            "error: box expects one of the keys :fill",
            "error: next takes 1 argument, not 2",
        ],
    );
}

#[test]
fn a_call_may_suit_any_of_many_definitions() {
    let again = "(defun f (a b) (f a b))\n".repeat(2000);
    assert_reports(
        &format!("(defun f (a) a) {again} (defun g () (f 1) (f 1 2) «(f))"),
        &["error: f takes 2 arguments, not 0"],
    );
}

#[test]
fn malformed_forms_are_errors() {
    assert_reports(
        "(defun f (x) «(let (x) x) «(cond x) «(lambda (1) x) «(setq x) «(setq nil 1)
           «(dotimes 5) «(1 2) «(if x) «((lambda (a) a)))",
        &[
            "error: malformed let: 'x', is not a binding",
            "error: malformed cond",
            "error: malformed lambda",
            "error: malformed setq",
            "error: malformed setq",
            "error: malformed dotimes",
            "error: '1', is not a function",
            "error: if takes at least 2 arguments, not 1",
            "error: the lambda expects at least 1",
        ],
    );
}

#[test]
fn unused_variables_and_traps_are_warnings() {
    assert_reports(
        r#"(defun f (l «spare _meant)
             (let ((«set 1)) (setq set 2))
             (match l ((a «a) a) ((b «c) b))
             (sort l «compare) (sort l (lambda (a b) («compare a b)))
             (list '(«:a 1) #(«:b) `(«:c ,l) "\\ «\e[0m")
             (case l (:e 1) («(:g :k) 2) ((quote h) 3))
             (let ((i 1)) «(let ((j i) (print j))))
             «(let ((d 1 2)) d))"#,
        &[
            "warning: spare is never used",
            "warning: set is never used",
            "warning: a is bound twice",
            "warning: c is never used",
            "warning: compare gives -1, 0 or 1",
            "warning: compare gives -1, 0 or 1",
            "warning: :a inside data is the list (quote a)",
            "warning: :b inside data",
            "warning: :c inside data",
            r#"warning: "\e" stays two characters"#,
            "warning: this has the choice (quote g); write g",
            "warning: the let has no body",
            "warning: the binding of d has more than one value",
        ],
    );
    assert_reports("(try (print 1) (print («oops)) (catch e e))", &["warning: oops has no value"]);
}

#[test]
fn what_is_right_when_it_runs_is_not_reported() {
    for text in [
        "(when (boundp 'extra) (print extra))",
        "(defun bound? (name) (boundp name)) (when (bound? 'extra) (print extra))",
        "(defun start () (setq count-so-far 0)) (defun more () (incf count-so-far)) (start) (more)",
        "(defun f () (bind a 1) (lambda () a)) (f)",
        "(defun f () (m x (print x))) (defmacro m (name form) `(let ((,name 1)) ,form)) (f)",
        "(defmacro getter (n) `(defun ,(intern (concat \"get-\" n)) () 1)) (getter a) (get-a)",
        "(setq sizes (hash-table 'a 1)) (defmacro size (key) (gethash key sizes)) (size a)",
        "(defmacro until (test . body) `(unless ,test ,@body (until ,test ,@body))) (until t 1)",
        "(defun setup () (defmacro q (x) `',x)) (defun use () (q name)) (setup) (use)",
        "(let ((q (macro (x) `',x))) (q name)) (setq my-if if) (my-if t 1 2)",
        "(catch (oops)) (ignore-errors (car)) (test t1 (errors 'invalid-value (list (list oops))))",
        "(defun fails (f) (car (catch (f)))) (fails (lambda () (car)))",
        "(dolist (n '(a b)) (set n 1)) (set 'c 1) (eval '(setq d 1)) (defvar e 1) (+ a c d e)",
        "(defun f (a) (eval (read-from-string \"a\"))) (defun g (a b) a) (fold-left g 0 nil)",
        "(defun f (a) a) (f 1) (defun f (a b) (+ a b)) (f 1 2) (defun car (a b) (+ a b)) (car 1 2)",
        "(defmacro m () `(print :a)) '(list :a) (match #(a) (#(:a) 1)) (regex-match \"\\d\" \"1\")",
        "(require 'bignum) (+ 1 123456789012345678901234567890) (comment (never (mind)))",
        "(defun f (a b) (+ a b)) (setq f (curry f 1)) (f 2) (print \"/\\_\")",
        "(try (car 1) (catch (kind message) message)) (defmacro nothing forms nil)",
    ] {
        assert_eq!(check(text), success(""), "{text}");
    }
}

#[test]
fn a_macro_that_reads_a_variable_may_bind_other_names_when_the_program_runs() {
    assert_reports(
        "(setq kinds (hash-table)) (puthash 'point '(x) kinds) (setq uses 0)
         (defmacro with (kind value form) `(apply (lambda ,(gethash kind kinds) ,form) ,value))
         (defmacro counted (form) `(progn (incf uses) ,form))
         (defun f (p) (with point p (list «x («oops))) (counted «x))",
        &["warning: x has no value", "error: oops has no value", "error: x has no value"],
    );
}

#[test]
fn nothing_runs_and_macros_reach_nothing() {
    let text = r#"(print 1) (write-file "top" "") (exit 3) (while t)
        (defmacro noisy () (print 2) (print 3 *error-output*) 1) (noisy)
        (defmacro writes () (write-file "macro" "")) (writes)
        (defmacro starts () (run-program '("touch" "program"))) (starts)
        (defmacro sleeps () (sleep 100)) (sleeps)"#;
    let folder = Folder::with(&[("a.lsp", text)]);
    let found = folder.flisp(&["--check", "a.lsp"]);
    assert_eq!((found.status, &*found.err, found.out.lines().count()), (0, "", 3));
    assert!(found.out.lines().all(|line| line.ends_with("not allowed in a sandbox")));
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 1);
}

#[test]
fn a_macro_that_fails_or_never_ends_is_a_report() {
    assert_reports(
        "(defmacro spin () (while t)) (defmacro again () '(again)) (defmacro bad () (car 1))
         (defmacro big () (make-vector 100000000 0)) (defmacro quit () (exit 3))
         (defmacro ring () (let ((l (list 1))) (setcdr l l) (cons 'progn l)))
         (defun f () «(spin) (spin) «(again) «(bad) «(big) «(quit) «(ring))",
        &[
            "error: cannot expand spin: the limit of 5000000 steps is spent",
            "error: the expansion of this form does not end",
            "error: cannot expand bad",
            "error: cannot expand big: out of memory",
            "error: cannot expand quit",
            "warning: the expansion is too large",
        ],
    );
    let slow =
        "(defmacro slow () (dotimes (i 2000))) (defmacro more () '(progn (slow) (more))) (more)";
    let found = piped(&["--check", "--step-limit", "10000", "-"], slow);
    assert_has(&found.out, "warning: macros have taken too long");
    let found = piped(&["--check", "--step-limit", "10", "-"], "(match 1 ((a) a))");
    assert_has(&found.out, "error: cannot expand match: the limit of 10 steps is spent");
}

#[test]
fn it_reads_on_after_a_syntax_error() {
    assert_reports(
        "(defun a (x)\n  \"doc\n(a 1)\" «(list x\n(defun b () (a 1) «(a))",
        &["error: unexpected end of stream in list", "error: a takes 1 argument"],
    );
    assert_reports(
        "(print «\"open)\n(print \"shut\")\n(print «[1])\n(print 1)«)\n(«oops)",
        &[
            "error: this string is not closed",
            "error: unexpected",
            "error: unexpected",
            "error: oops",
        ],
    );
}

#[test]
fn places_count_characters_in_any_encoding() {
    let wide = "\u{FEFF}1\n(list \"é\" oops)".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts: [Vec<u8>; 5] = [
        "\u{FEFF}1\r\n(list \"é\" oops)".into(),
        "1\r(list \"😀\" oops)".into(),
        "#!/usr/bin/env flisp\n(list \"日\" oops)".into(),
        b"; \xFF\x80\n(list \"\xE9\" oops)".into(),
        wide,
    ];
    for text in texts {
        let folder = Folder::with(&[]);
        folder.write("a.lsp", text);
        let found = folder.flisp(&["--check", "a.lsp"]);
        assert_eq!(found, outcome(1, "a.lsp:2:11: error: oops has no value\n", ""));
    }
}

#[test]
fn depth_takes_no_stack() {
    let nested = |open: &str, depth| format!("{}«oops{}", open.repeat(depth), ")".repeat(depth));
    assert_reports(&nested("(list ", 20_000), &["error: oops"]);
    assert_reports(&nested("(lambda () ", 2000), &["error: oops"]);
    assert_reports(&format!("(and {}«oops)", "1 ".repeat(10_000)), &["error: oops"]);
}

#[test]
fn it_follows_what_a_program_loads() {
    let folder = Folder::with(&[
        (
            "app/main.lsp",
            "(push \"lib\" load-path) (import geo (area)) (import geo as g) (require 'util)
(load (concat \"app/\" \"part.lsp\")) (area (g/scaled (util (part))))
(geo/square 1) (area) (import geo (square))",
        ),
        (
            "lib/geo.lsp",
            "(module geo (export area scaled gone))
(setq factor (* 2 3)) (defun square (x) (* x x)) (defun area (x) (sqare x))
(defmacro scaled (x) `(square (* ,factor ,x)))",
        ),
        ("app/util.lsp", "(defun util (x) x) (provide 'util)"),
        ("app/part.lsp", "(defun part () 1) (defun again () (load \"app/main.lsp\"))"),
    ]);
    let expected = "\
app/main.lsp:3:2: error: geo/square is not exported by module geo
app/main.lsp:3:16: error: area takes 1 argument, not 0; call it as (area x)
app/main.lsp:3:36: error: square is not exported by module geo
lib/geo.lsp:1:33: error: gone is exported, but not defined
lib/geo.lsp:2:67: error: sqare has no value; did you mean square?
";
    for stress in ["", "1"] {
        let mut command = folder.command(FLISP, &["--check", "app/main.lsp"]);
        assert_eq!(run(command.env("FLISP_GC_STRESS", stress), ""), outcome(1, expected, ""));
    }
}

#[test]
fn a_missing_file_or_a_cycle_is_one_report() {
    assert_reports("«(import gone (f)) (gone/g (f))", &["error: cannot find the module gone"]);
    assert_reports("«(load \"gone.lsp\")", &["error: cannot load gone.lsp: No such file"]);
    assert_reports("«(load \"/\")", &["error: cannot load /: Is a directory"]);
    assert_reports("«(require 'gone) («oops)", &["warning: cannot find", "warning: oops"]);
    let folder = Folder::with(&[
        ("a.lsp", "(module a (export f)) (import b) (defun f () (b/g))"),
        ("b.lsp", "(module b (export g)) (import a) (defun g () (a/f))"),
    ]);
    let found = folder.flisp(&["--check", "gone.lsp", "a.lsp"]);
    assert_has(&found.err, "cannot read gone.lsp");
    assert_has(&found.out, "b.lsp:1:23: error: modules import each other in a cycle");
    assert_eq!((found.status, found.out.lines().count()), (1, 1));
}

#[test]
fn the_files_see_each_other_and_the_declarations() {
    let folder = Folder::with(&[
        ("a.lsp", "(command greet (say (name) width)) (greet) (in-window w (say w))\n(say)"),
        ("b.lsp", "(defmacro command (n form) `(defun ,n () ,form)) (defun name () 1)"),
        ("host.lsp", "(defun say (text . more) \"Says.\") (setq width 0) (defmacro in-window all)"),
    ]);
    let expected = "a.lsp:2:1: error: say takes at least 1 argument, not 0; \
                    call it as (say text . more)\n";
    let found = folder.flisp(&["--check", "--declare", "host.lsp", "a.lsp", "b.lsp"]);
    assert_eq!(found, outcome(1, expected, ""));
    assert_has(&folder.flisp(&["--check", "--declare", "gone", "a.lsp"]).err, "cannot read gone");
    assert_eq!(folder.flisp(&["--declare", "host.lsp", "a.lsp"]).status, 2);
    assert_eq!(folder.flisp(&["--check"]).status, 2);
}

#[test]
fn classic_has_its_own_names_and_syntax() {
    let text = "(setq #a (map1 car '((1)))) (write #a :stream OUTPUT)";
    assert_eq!(piped(&["--check", "--dialect", "classic", "-"], text), success(""));
    assert_eq!(check(text).status, 1);
}

fn lisp_files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let all = paths.flat_map(|path| if path.is_dir() { lisp_files(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|extension| extension == "lsp")).collect()
}

#[test]
fn our_own_lisp_passes() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let passes = |options: &[&str], files: &[PathBuf]| {
        let files = Vec::from_iter(files.iter().map(|path| path.to_str().unwrap()));
        assert_eq!(flisp(&[&["--check"], options, &files].concat()), success(""));
    };
    passes(&[], &lisp_files(&root.join("lisp")));
    let editor = root.join("examples/editor");
    let examples = lisp_files(&root.join("examples"));
    let (in_editor, others): (Vec<_>, _) =
        examples.into_iter().partition(|it| it.starts_with(&editor));
    others.chunks(1).for_each(|example| passes(&[], example));
    passes(&["--declare", editor.join("primitives.lsp").to_str().unwrap()], &in_editor);
}

#[test]
fn the_editor_declares_the_primitives_that_it_has() {
    let editor = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/editor");
    let tables = ["editing.c", "interaction.c", "workspace.c"];
    let tables = tables.map(|name| fs::read_to_string(editor.join(name)).unwrap()).concat();
    let (mut calls, mut rows) = (String::new(), 0);
    for row in tables.lines().filter_map(|line| line.strip_prefix("    {\"")) {
        let fields = Vec::from_iter(row.split(", "));
        let (name, [least, most]) =
            (fields[0].trim_end_matches('"'), [1, 2].map(|at| fields[at].parse().unwrap()));
        calls
            .extend([least, most, most + 1].map(|count| format!("({name}{})", " 1".repeat(count))));
        rows += 1;
    }
    let declarations = editor.join("primitives.lsp");
    let found = piped(&["--check", "--declare", declarations.to_str().unwrap(), "-"], &calls);
    assert_eq!((found.out.lines().count(), found.out.matches(" takes ").count()), (rows, rows));
    assert_eq!(fs::read_to_string(declarations).unwrap().matches("(defun ").count(), rows);
}
