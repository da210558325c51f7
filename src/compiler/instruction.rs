//! The instruction set. Each instruction is declared here once, with its operands; the
//! assembler and the disassembler work from that declaration.

/// A slot in the current frame.
pub(crate) type Register = u16;

/// The layout of a frame. A callee's frame starts inside its caller's, around the arguments.
pub(crate) mod frame {
    use super::Register;

    pub const RETURN_ADDRESS: Register = 0;
    pub const FUNCTION: Register = 1;
    pub const FIRST_ARGUMENT: Register = 2;
    /// No code uses more registers, so a call checks for room without asking the callee.
    pub const MAX_SIZE: usize = 512;
}

/// The operand `n` of an instruction that stands for a builtin. It names the builtin, which is
/// called for whatever the instruction does not handle itself, errors included.
pub(crate) mod inlined {
    pub const INDEX: u8 = 0x3F;
    /// The operands are in the opposite order to the builtin's arguments.
    pub const SWAPPED: u8 = 0x40;
    /// The builtin does not take doubles.
    pub const INTEGERS_ONLY: u8 = 0x80;
}

#[derive(Clone, Copy, Debug)]
#[repr(C, align(8))]
pub(crate) struct Instruction {
    pub op: Op,
    pub n: u8,
    pub a: u16,
    pub b: u16,
    pub c: u16,
}

const _: () = assert!(size_of::<Instruction>() == 8);

impl Instruction {
    pub const fn new(op: Op, n: u8, [a, b, c]: [u16; 3]) -> Instruction {
        Instruction { op, n, a, b, c }
    }

    /// The word that has this instruction's layout in memory.
    pub fn encode(self) -> u64 {
        let ([a0, a1], [b0, b1], [c0, c1]) =
            (self.a.to_ne_bytes(), self.b.to_ne_bytes(), self.c.to_ne_bytes());
        u64::from_ne_bytes([self.op as u8, self.n, a0, a1, b0, b1, c0, c1])
    }

    pub fn decode(word: u64) -> Instruction {
        let [op, n, a0, a1, b0, b1, c0, c1] = word.to_ne_bytes();
        Instruction::new(
            Op::ALL[usize::from(op)],
            n,
            [[a0, a1], [b0, b1], [c0, c1]].map(u16::from_ne_bytes),
        )
    }
}

/// What an operand means. Distances count words from the next instruction.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operand {
    Register,
    /// The distance to a constant. Constants follow the instructions.
    Constant,
    /// The signed distance to an instruction.
    Target,
    Number,
    Unused,
}

macro_rules! instructions {
    (
        $($(#[$doc:meta])* $name:ident($a:ident $b:ident $c:ident))*
        ; $($pair:ident = $first:ident + $second:ident)*
    ) => {
        #[derive(Clone, Copy, PartialEq, Debug)]
        #[repr(u8)]
        pub(crate) enum Op { $($(#[$doc])* $name,)* $($pair),* }

        impl Op {
            const ALL: &[Op] = &[$(Op::$name,)* $(Op::$pair),*];

            /// The meanings of `a`, `b` and `c`.
            pub(crate) fn operands(self) -> [Operand; 3] {
                use Operand::{Constant as K, Number as N, Register as R, Target as T, Unused as X};
                static OPERANDS: &[[Operand; 3]] = &[$([$a, $b, $c]),*];
                OPERANDS[self.alone() as usize]
            }

            /// The pair that does this instruction and then `next`, if there is one.
            pub(super) fn fused_with(self, next: Op) -> Option<Op> {
                match (self, next) {
                    $((Op::$first, Op::$second) => Some(Op::$pair),)*
                    _ => None,
                }
            }

            /// The first of a pair, or else itself.
            #[inline(always)]
            pub fn alone(self) -> Op {
                match self {
                    $(Op::$pair => Op::$first,)*
                    other => other,
                }
            }
        }
    };
}

// `env(r)` is register `r` if `n` is 0, and the environment of the closure in it if `n` is 1.
instructions! {
    /// `a = b`
    Move(R R X)
    /// `a = b`, then `a + 1 = c`
    MoveTwo(R R R)
    /// `a = b`
    Constant(R K X)
    /// `c =` the global `b`
    GetGlobal(X K R)
    /// The global `b = c`
    SetGlobal(X K R)
    /// `c =` slot `b` of the environment `a`
    GetSlot(R N R)
    /// `c =` slot `b` of the environment `n` levels out from `a`
    GetOuter(R N R)
    /// Slot `b` of the environment `n` levels out from `a` `= c`
    SetSlot(R N R)
    /// `c =` the variable named `b`, searched for from `env(a)` outwards
    Lookup(R K R)
    /// The variable named `b`, searched for from `env(a)` outwards, `= c`
    Assign(R K R)
    /// The variable named `b` in `env(a)`, added if need be, `= c`
    Bind(R K R)
    /// `c =` an environment in `env(a)` with the names `b`, and values from `c` on.
    /// The constant after `b` is their number.
    MakeEnv(R K R)
    /// `c =` a closure of the proto `b` in `env(a)`
    MakeClosure(R K R)
    /// `c =` a macro whose expander is `c`
    MakeMacro(X X R)
    /// Shows `env(a)` to the builtin that is called next.
    Expose(R X X)

    /// `a = b + c`, and so on
    Add(R R R)
    AddConstant(R R K)
    Subtract(R R R)
    SubtractConstant(R R K)
    Multiply(R R R)
    MultiplyConstant(R R K)
    Divide(R R R)
    DivideConstant(R R K)
    Remainder(R R R)
    RemainderConstant(R R K)
    And(R R R)
    Or(R R R)
    Xor(R R R)
    ShiftLeft(R R R)
    ShiftRight(R R R)
    Modulo(R R R)
    Minimum(R R R)
    Maximum(R R R)
    /// `a =` the function `Unary::ALL[c]` of `b`
    Unary(R R N)
    /// `a = b`, if that passes the check of which `c` and the constant after it are the arguments
    Checked(R R K)
    Cons(R R R)
    ConsConstant(R R K)
    /// `a = (car b)`
    Car(R R X)
    Cdr(R R X)
    /// `a = b` after a `car` for each 0 and a `cdr` for each 1 in `c`, from its lowest bit to
    /// just before its highest 1.
    Path(R R N)
    /// `a =` element `c` of the vector `b`
    Element(R R R)
    ElementAt(R R N)
    /// Element `b` of the vector `a` `= c`
    SetElement(R R R)
    SetElementAt(R N R)
    /// `a =` slot `n` of the record `b`, whose descriptor must be `c`
    Field(R R K)
    /// Slot `n` of the record `a`, whose descriptor must be `b`, `= c`
    SetField(R K R)
    /// `a =` character `c` of the string `b`
    Character(R R R)
    /// `a =` the value of the key `b` in the table `c`
    Entry(R R R)
    /// The same, but `a` stays as it is if there is none.
    EntryOr(R R R)
    /// The constant after the key is where that was last found.
    EntryConstant(R K R)
    /// The value of the key `b` in the table `c` `= a`
    SetEntry(R R R)
    SetEntryConstant(R K R)

    // Each test is followed by its opposite: see `Op::negated`.
    /// Goes to `c` if `a = b`, and so on
    IfEqual(R R T)
    UnlessEqual(R R T)
    IfEqualConstant(R K T)
    UnlessEqualConstant(R K T)
    IfLess(R R T)
    UnlessLess(R R T)
    IfLessConstant(R K T)
    UnlessLessConstant(R K T)
    IfAtMost(R R T)
    UnlessAtMost(R R T)
    IfAtMostConstant(R K T)
    UnlessAtMostConstant(R K T)
    IfGreaterConstant(R K T)
    UnlessGreaterConstant(R K T)
    IfAtLeastConstant(R K T)
    UnlessAtLeastConstant(R K T)
    IfEq(R R T)
    UnlessEq(R R T)
    IfEqConstant(R K T)
    UnlessEqConstant(R K T)
    IfSame(R R T)
    UnlessSame(R R T)
    IfSameConstant(R K T)
    UnlessSameConstant(R K T)
    IfNil(R X T)
    UnlessNil(R X T)
    /// `b` is a set of tags.
    IfTag(R N T)
    UnlessTag(R N T)
    IfPair(R X T)
    UnlessPair(R X T)

    // The next three are short cuts. Where they do nothing, what follows has the same effect.
    /// Does the `Add` to `a` and the `Loop` that follow it, and goes to `c` if `a < b` then.
    Count(R R T)
    /// The same before an `AddConstant`.
    CountConstant(R R T)
    /// Goes where the tests of `a` that follow it would. The constant `b` is a mask. After it come a
    /// key and a distance for each payload that the mask leaves.
    Switch(R K X)

    Jump(X X T)
    /// `a = b`, then takes a step and goes back to `c`.
    Loop(R R T)
    /// The same, and then goes on in native code.
    LoopNatively(R R T)
    /// Starts the function in native code. It stands outside any function's own.
    EnterNatively(X X X)
    /// If `a` is a macro or the like, the frame goes on with the call `c` of it.
    Callee(R X K)
    /// `c =` the result of calling `b` with `n` arguments, in a frame that starts at `a`
    Call(R R R)
    /// The constant is a closure.
    CallClosure(R K R)
    /// Calls the running function, whose code starts at `b`.
    CallSelf(R T R)
    /// The constant is a builtin that accepts `n` arguments.
    CallBuiltin(R K R)
    /// The last argument is a list of further ones.
    CallSpread(R R R)
    /// Like the calls above, but the callee takes this frame's place.
    TailCall(R R X)
    TailCallClosure(R K X)
    TailCallSpread(R R X)
    Return(R X X)
    ReturnConstant(X K X)
    /// `c =` what `catch` gives for the value `c`; what an attempt gives, if `n` is 1.
    Succeed(X X R)
    /// Raises the error `b`.
    Fail(X K X)
    /// The frame goes on with the expansion of the form `c` by the macro `b`.
    Expand(X K K)
    /// Stands after each call in retired code: the frame goes on from its source.
    Resume(X X X)
    /// Returns register 0 to the host.
    Halt(X X X)
    ;
    // A pair does its first instruction, and then the next without a dispatch. That one stays as it
    // is, so a pair means the same as its first half.
    MultiplyThenAdd = Multiply + Add
    MultiplyThenSubtract = Multiply + Subtract
    MultiplyThenMultiply = Multiply + Multiply
    AddThenElement = AddConstant + Element
    SubtractThenElement = SubtractConstant + Element
    AddThenSetElement = Add + SetElement
    AddThenSetElementAt = Add + SetElementAt
    ElementThenElement = Element + Element
    ElementThenAdd = Element + Add
    ElementAtThenElementAt = ElementAt + ElementAt
    ElementAtThenSubtract = ElementAt + Subtract
    ElementAtThenMultiply = ElementAt + Multiply
    FieldThenField = Field + Field
    AddThenSetField = Add + SetField
    ConstantThenConstant = Constant + Constant
    ConstantThenSetElement = Constant + SetElement
    ConstantThenSetElementAt = Constant + SetElementAt
    ConstantThenCall = Constant + CallClosure
    MoveThenCall = Move + CallClosure
    MoveTwoThenCall = MoveTwo + CallClosure
    MoveThenCallBuiltin = Move + CallBuiltin
    MoveTwoThenCallBuiltin = MoveTwo + CallBuiltin
    GlobalThenCallee = GetGlobal + Callee
    CarThenCar = Car + Car
    CdrThenCdr = Cdr + Cdr
}

impl Op {
    /// Where the first test stands in a pair of opposites.
    fn test_index(self) -> Option<usize> {
        let tests = Op::IfEqual as usize..=Op::UnlessPair as usize;
        tests.contains(&(self as usize)).then(|| self as usize - tests.start())
    }

    /// For a test, the truth on which it jumps.
    pub fn jumps_on(self) -> Option<bool> {
        self.test_index().map(|index| index % 2 == 0)
    }

    /// For a test, its opposite.
    pub fn negated(self) -> Option<Op> {
        self.test_index().map(|index| Op::ALL[Op::IfEqual as usize + (index ^ 1)])
    }

    /// Whether operand `position` is a constant.
    #[inline(always)]
    pub fn takes_constant(self, position: usize) -> bool {
        self.operands()[position] == Operand::Constant
    }

    /// Whether a global can change during it. All of these leave their value in `c`.
    pub fn may_rebind(self) -> bool {
        use Op::*;
        matches!(
            self,
            SetGlobal | Assign | Bind | Call | CallClosure | CallSelf | CallBuiltin | CallSpread
        )
    }

    pub fn is_call(self) -> bool {
        (Op::Call as u8..=Op::TailCallSpread as u8).contains(&(self as u8))
    }

    pub fn falls_through(self) -> bool {
        use Op::*;
        !matches!(
            self,
            Jump | Loop
                | TailCall
                | TailCallClosure
                | TailCallSpread
                | Return
                | ReturnConstant
                | Fail
                | Expand
        )
    }
}
