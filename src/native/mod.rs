//! Native code for what the interpreter finds hot, by lazy basic block versioning.
//!
//! Code is made a path at a time, when that path is about to run, so [`translate`] sees the real
//! values. It guards on their types, and carries what it has learnt along the path: no test is
//! repeated, and numbers stay unboxed in machine registers. A branch that was not taken and a guard
//! that fails lead to an *exit*. When that has been hit, it gets code of its own.
//!
//! # Invariants
//!
//! - **Frames are the interpreter's**, return addresses into bytecode included. An exit writes the
//!   machine registers back, and the interpreter can go on from there.
//! - **Nothing collects, compiles or moves the stack under native code.** It leaves first, and drops
//!   the machine's stack; the calls that were in progress there return in the interpreter.
//! - Native code takes the same steps as the interpreter.
//! - It also leaves when any code is retired. An inlined call checks that its callee is current.
//!
//! # Safety
//!
//! Besides these, the generated code trusts the compiler as the dispatch loop does.

mod engine;
mod machine;
mod memory;
mod perf;
mod plan;
mod routines;
mod run;
mod state;
mod translate;
mod unit;

pub(crate) use run::run;
