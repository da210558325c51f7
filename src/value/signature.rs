//! What the printer and the compiler know about a builtin. Its body belongs to the VM.

use super::{Value, tag};

#[derive(Debug)]
pub(crate) struct Signature {
    pub name: &'static str,
    pub arity: Arity,
    /// See [`Signature::apparent_type`], which takes more room than these two.
    pub apparent_params: Option<&'static str>,
    pub passes_for_macro: bool,
    pub role: Role,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Arity {
    pub min: u32,
    pub max: u32,
    /// Arguments come in groups of this size.
    pub multiple: u32,
}

impl Arity {
    pub const UNLIMITED: u32 = u32::MAX;

    pub const fn between(min: u32, max: u32) -> Arity {
        Arity { min, max, multiple: 1 }
    }

    pub const fn at_least(min: u32) -> Arity {
        Arity::between(min, Arity::UNLIMITED)
    }

    /// For these arguments followed by `more`.
    pub const fn then(self, more: Arity) -> Arity {
        Arity::between(self.min + more.min, self.max.saturating_add(more.max))
    }

    #[inline]
    pub fn accepts(self, count: usize) -> bool {
        (self.min as usize..=self.max as usize).contains(&count)
            && (self.multiple == 1 || count.is_multiple_of(self.multiple as usize))
    }

    /// Why `count` arguments are refused.
    pub fn complaint(self, count: usize) -> String {
        if count < self.min as usize {
            format!("expects at least {} arguments", self.min)
        } else if count > self.max as usize {
            format!("expects at most {} arguments", self.max)
        } else {
            format!("expects a multiple of {} arguments", self.multiple)
        }
    }
}

/// What a builtin passes for. The original defines much of its library in Lisp, and programs
/// see that through `type-of`, printing and error messages; the text is the parameter list.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum ApparentType {
    Primitive,
    Lambda(&'static str),
    Macro(&'static str),
}

/// How a call of a builtin is compiled.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Role {
    Function,
    /// A function whose common cases have instructions. The VM calls it for all others.
    Inline(Inline),
    /// A function that looks at its caller's variables, through `Vm::caller_env`.
    Scoped,
    /// A function that returns a closure, which is then called in its place: `eval`.
    Evaluator {
        scoped: bool,
    },
    /// Its arguments are not evaluated, and the compiler gives them their meaning.
    Form(Form),
    /// A function that enters or leaves a coroutine. The VM does that in place of a body.
    Switch(Switch),
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Switch {
    Resume,
    /// A host's `resume` for a number of steps.
    Turn,
    Yield,
    Close,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Inline {
    /// An operator on integers and doubles.
    Number(Operator),
    /// An operator whose instruction handles small integers only.
    Integer(Operator),
    /// The same, for one that wraps around at 64 bits.
    Wrapping(Operator),
    /// An operator on the bits of two integers.
    Bits(Bitwise),
    /// A function of one number: an operator with this for its right operand.
    Against(Operator, i8),
    Car,
    Cdr,
    /// `car` or `cdr` applied in turn, as `Op::Path` has them.
    Path(u8),
    Cons,
    List,
    Null,
    Consp,
    /// A type predicate that holds for these tags, one bit each. The builtin judges the objects
    /// that have no tag of their own.
    Tags(u8),
    /// Reads an element of a vector.
    Element,
    /// Writes an element of a vector, and gives the new value.
    SetElement,
    /// `(descriptor index record)`: reads a field. A function that only passes its parameters on
    /// to this or the next is not called: see `compiler/analyze/records.rs`.
    Field,
    /// `(accessor record value)`: writes a field, and gives the value.
    SetField,
    /// Reads the character at an index that counts from the start.
    Character,
    /// `(key table [default])`
    Entry,
    /// `(key value table)`, and gives the value.
    SetEntry,
    Unary(Unary),
    /// Of two fixnums, with the sign of the second.
    Modulo,
    /// Of two numbers. It is the first, unless the second lies beyond that.
    Minimum,
    Maximum,
    /// `(function position value)`: a check of an argument, which gives any fixnum back.
    Checked,
    /// It has no instruction, but native code does its common cases.
    Intrinsic(Intrinsic),
    Same,
    /// True for the same object or equal strings. False for other strings, two fixnums, or a
    /// symbol or pair against anything else.
    Eq,
}

impl Inline {
    pub const INTEGERP: Inline = Inline::Tags(1 << tag::FIXNUM);
    pub const DOUBLEP: Inline = Inline::Tags(1 << tag::FIRST_DOUBLE);
    pub const NUMBERP: Inline = Inline::Tags(1 << tag::FIXNUM | 1 << tag::FIRST_DOUBLE);
    pub const STRINGP: Inline = Inline::Tags(1 << tag::STRING);
    pub const SYMBOLP: Inline = Inline::Tags(1 << tag::SYMBOL);
    pub const ATOM: Inline = Inline::Tags(!(1 << tag::PAIR));

    /// For the function that has `letters` between its `c` and its `r`.
    pub const fn path(letters: &str) -> Inline {
        let (mut path, mut rest) = (1, letters.as_bytes());
        while let [letter, others @ ..] = rest {
            (path, rest) = (path * 2 + (*letter == b'd') as u8, others);
        }
        Inline::Path(path)
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Intrinsic {
    Vector,
    /// `([key value]..)`
    Table,
    /// `(descriptor value..)`
    Record,
    /// `(descriptor value)`
    IsRecord,
    SetCar,
    SetCdr,
    Equal,
    /// `(name position value)`: a check of an argument, which gives any closure back.
    Function,
}

macro_rules! unary_functions {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// Functions of one argument. `vm/shortcuts.rs` has what their instruction does itself.
        #[derive(Clone, Copy, PartialEq, Debug)]
        pub(crate) enum Unary { $($(#[$doc])* $name,)* }

        impl Unary {
            /// In the order of their numbers.
            pub const ALL: &[Unary] = &[$(Unary::$name),*];
        }
    };
}

unary_functions! {
    Absolute,
    SquareRoot,
    Floor,
    Truncate,
    Float,
    Even,
    Odd,
    /// Of a string or a vector.
    Length,
    StringLength,
    VectorLength,
    /// Of the first character, if that is ASCII.
    Code,
    /// What `-` does to a single number.
    Negate,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Bitwise {
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

impl Operator {
    pub fn is_comparison(self) -> bool {
        self as u8 >= Operator::Equal as u8
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Form {
    Quote,
    Progn,
    Cond,
    Lambda,
    Macro,
    Bind,
    Catch,
    /// Like `catch`, but gives the error itself, with its backtrace, ready to be raised again.
    Attempt,
    /// The function `list`, for the compiler's own use.
    List,
    /// Marks the last argument of a call as a list of further arguments.
    Spread,
    /// `(loop label params . body)` is a function that sees itself as `label`.
    Loop,
    /// `(if-local name then else)` is `then` where `name` is a local variable.
    IfLocal,
    /// `(escape runner name . body)` is `(runner (lambda (name) . body))`, where `runner` passes a
    /// function that leaves it. A call of `name` is a jump where it can be.
    Escape,
    // The rest are macros: the compiler rewrites them into the forms above.
    Setq,
    Define,
    Defun,
    Defmacro,
    If,
    IfNot,
    When,
    Unless,
    And,
    Or,
    Let,
    LetStar,
    Quasiquote,
    Macroexpand,
}

impl Signature {
    /// Whether a call needs nothing but the values of its arguments.
    #[inline]
    pub fn is_plain_function(&self) -> bool {
        matches!(self.role, Role::Function | Role::Inline(_))
    }

    #[inline]
    pub fn is_switch(&self) -> bool {
        matches!(self.role, Role::Switch(_))
    }

    pub const fn new(name: &'static str, arity: Arity, role: Role) -> Signature {
        Signature { name, arity, apparent_params: None, passes_for_macro: false, role }
    }

    pub const fn form(name: &'static str, form: Form, arity: Arity) -> Signature {
        Signature::new(name, arity, Role::Form(form))
    }

    pub fn apparent_type(&self) -> ApparentType {
        match self.apparent_params {
            None => ApparentType::Primitive,
            Some(params) if self.passes_for_macro => ApparentType::Macro(params),
            Some(params) => ApparentType::Lambda(params),
        }
    }

    pub fn value(&'static self) -> Value {
        Value::tagged(tag::BUILTIN, std::ptr::from_ref(self) as usize)
    }
}

impl Value {
    #[inline(always)]
    pub fn as_builtin(self) -> Option<&'static Signature> {
        debug_assert!(self != Value::UNBOUND && self != Value::MOVED);
        // SAFETY: apart from the two markers, which stay inside variables and the collector,
        // this tag is only given by `Signature::value`.
        (self.tag() == tag::BUILTIN).then(|| unsafe { &*(self.payload() as *const Signature) })
    }
}
