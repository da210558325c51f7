//! What a program can do to the command's loop.

use super::subrs;
use crate::value::{Cause, Error, Value, sym};

/// Abandons the evaluation without a message.
pub(crate) fn reset() -> Box<Error> {
    Error::new(sym::INTERRUPTED, Value::NIL, "").because(Cause::Reset).uncatchable()
}

subrs! { TOP_LEVEL;
    "%reset" |_| { Err(reset()) }
}
