//! Random programs, from the templates in `grammar.txt`.

use crate::random::Random;

const VARIABLES: [&str; 4] = ["a", "b", "c", "d"];
const OPERATORS: usize = 5;
/// The kinds of form that have no parts.
const CONSTANTS: &str = "BCX";

/// What the programs call and the reference has built in, a form on each line.
///
/// - `drive` runs `body` as a coroutine and answers each `yield` by `handler`.
/// - `note` shows, between `«` and `»`, what the reference does not know.
/// - `burn` takes steps, so that a slice ends in what follows, which then counts as hot.
pub const SUPPORT: &str = "\
    (defun drive (body handler) (let ((co (coroutine body))) (let next ((value (resume co))) \
        (if (eq (coroutine-status co) 'done) value (next (resume co (handler value)))))))
    (defun note (x) (princ \"«\") (print x) (princ \"»\") 0)
    (defun burn (steps) (make-list steps 0) 0)";

const PROLOGUE: &str = "\
    (setq a@ 1 b@ 2 c@ 3 d@ 5 i@ 0 l@ '(4 6) cell@ (list 0) kept@ nil f0@ +)
    (setq v@ (vector 1 2 3 4) u@ (vector 0 nil 'red 0.5) h@ (hash-table 1 2 'red 3) s@ \"abcd\" o@ nil)
    (defun settle@ (r) (cond ((car r) (note (car (cdr r))) (print (cons (car r) (caddr r))) 0) (t (caddr r))))
    (progn (defrecord pt@ x y) (defrecord box@ x) (setq p0@ (make-pt@ 1 2)))
    (defun keyed@ (p &key (q (+ p 1)) (r a@)) (- p q r))
    (defmacro twice@ (e) `(+ ,e ,e))
    (defmacro with@ (name value e) `(let ((,name ,value)) ,e))
    (defmacro increase@ (name e) `(setq ,name (+ ,name ,e)))
    (defmacro nest@ (n e) (cond ((i> n 0) `(nest@ ,(i- n 1) (progn ,e))) (t e)))
";
const EPILOGUE: &str = "(list a@ b@ c@ d@ i@ l@ cell@ p0@ v@ u@ (hash-table->alist h@) s@ o@ \
    (mapcar (lambda (k) (settle@ (catch (k)))) kept@))";

#[derive(Clone, Copy)]
struct Rule {
    kind: char,
    feature: &'static str,
    template: &'static str,
}

impl Rule {
    fn all() -> impl Iterator<Item = Rule> {
        let lines = include_str!("grammar.txt").lines();
        lines.filter(|line| !line.is_empty() && !line.starts_with('#')).map(|line| {
            let (feature, template) = line[2..].split_once(' ').unwrap();
            Rule { kind: line.chars().next().unwrap(), feature, template }
        })
    }

    /// The forms in it that can be of any size.
    fn holes(self) -> usize {
        let is_hole = |rest: &&str| {
            rest.starts_with(|c: char| c == '*' || c.is_uppercase() && !CONSTANTS.contains(c))
        };
        self.template.split('$').skip(1).filter(is_hole).count()
    }
}

struct Generator {
    random: Random,
    rules: Vec<Rule>,
    /// How many more long runs and deep nests there may be.
    outsized: usize,
    text: String,
}

/// A program with a form on each line, whose names end in `number`. Only one that is the `last` in
/// its interpreter may redefine the interpreter's own names.
pub fn program(mut random: Random, number: u64, last: bool) -> String {
    let mut features: Vec<&str> = Rule::all().map(|rule| rule.feature).collect();
    features.sort_unstable();
    features.dedup();
    let rarity = 1 + random.below(4);
    features.retain(|&feature| match feature {
        "plain" => true,
        "primitives" => last,
        "long" | "deep" | "hot" | "wide" | "doubles" | "faults" => random.one_in(5),
        _ => random.one_in(rarity),
    });
    // Which scope a `bind` in the body of `while` or `case` extends is open.
    if features.contains(&"bind") {
        let dropped = random.pick::<&[&str]>(&[&["bind"], &["iteration", "case"]]);
        features.retain(|feature| !dropped.contains(feature));
    }
    let rules = Rule::all().filter(|rule| features.contains(&rule.feature)).collect();
    let mut generator = Generator { random, rules, outsized: 3, text: PROLOGUE.to_owned() };
    for rank in 1..OPERATORS {
        let definition = generator.random.pick(&[
            "(defun # ($x $y) $N)\n",
            "(defun # ($x $y) $M)\n",
            "(setq # $O)\n",
        ]);
        let size = generator.random.below(12);
        generator.fill(&definition.replace('#', &format!("f{rank}@")), size, rank);
    }
    generator.fill("(defun main@ ($x $y $z) $S $N)\n", 12, OPERATORS);
    for _ in 0..8 {
        let size = 1 + generator.random.below(16);
        generator.form('P', size, OPERATORS);
        generator.text.push('\n');
    }
    (generator.text + EPILOGUE).replace('@', &number.to_string()).replace('~', "@")
}

impl Generator {
    /// A form of about `size` templates, that calls only the operators below `rank`.
    fn form(&mut self, kind: char, size: usize, rank: usize) {
        if kind == 'D' && size == 0 {
            return self.form('N', 4, rank);
        }
        let of_kind: Vec<Rule> =
            self.rules.iter().copied().filter(|rule| rule.kind == kind).collect();
        let fewest = of_kind.iter().map(|rule| rule.holes()).min().unwrap();
        let rule = loop {
            let rule = self.random.pick(&of_kind);
            let is_outsized = kind != 'D' && matches!(rule.feature, "long" | "deep");
            let fits = if size == 0 {
                rule.holes() == fewest
            } else {
                rule.holes() > 0 || self.random.one_in(size)
            };
            if fits && !(is_outsized && self.outsized == 0) {
                self.outsized -= usize::from(is_outsized);
                break rule;
            }
        };
        let size = match (kind, rule.feature) {
            ('D', _) => size - 1,
            ('H', _) => size.min(6),
            (_, "deep") => self.random.pick(&[20, 40, 70, 300]),
            _ => size.saturating_sub(1) * 2 / rule.holes().max(2),
        };
        self.fill(rule.template, size, rank);
    }

    fn fill(&mut self, template: &str, size: usize, outer_rank: usize) {
        let mut names = VARIABLES;
        for index in 1..names.len() {
            names.swap(index, self.random.below(index + 1));
        }
        let (callable, defined) =
            (self.random.below(outer_rank.max(1)), 1 + self.random.below(OPERATORS - 1));
        let is_nest = template.contains("$D");
        let (mut rank, mut characters) = (outer_rank, template.chars());
        while let Some(character) = characters.next() {
            match character {
                '[' => rank = defined,
                ']' => rank = outer_rank,
                '$' => match characters.next().unwrap() {
                    letter @ 'x'..='z' => {
                        self.text += &format!("{}@", names[letter as usize - 'x' as usize])
                    }
                    'f' => self.text += &format!("f{callable}@"),
                    'g' => self.text += &format!("f{defined}@"),
                    'w' => self.many_bindings(rank),
                    '*' => self.long_run(characters.next().unwrap(), rank),
                    'D' => self.form('D', size, rank),
                    kind if CONSTANTS.contains(kind) => self.form(kind, 0, rank),
                    kind => {
                        let size = self.random.below(if is_nest { 2 } else { size + 1 });
                        self.form(kind, size, rank);
                    }
                },
                _ => self.text.push(character),
            }
        }
    }

    /// The lengths lie around those at which the compiler changes its ways.
    fn long_run(&mut self, kind: char, rank: usize) {
        for _ in 0..self.random.pick(&[6, 30, 31, 62, 254, 400, 900]) + self.random.below(4) {
            let size = self.random.below(2);
            self.form(kind, size, rank);
            self.text.push(' ');
        }
    }

    fn many_bindings(&mut self, rank: usize) {
        for index in 0..self.random.pick(&[20, 30, 63, 90]) + self.random.below(4) {
            let size = usize::from(self.random.one_in(8));
            self.fill(&format!("(w{index}@ $N)"), size, rank);
        }
    }
}
