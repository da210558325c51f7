//! The native stack of the running thread.

use super::platform;
use super::stack_position;

/// How much of the native stack is left, if that is the thread's own.
pub(crate) fn stack_left() -> Option<usize> {
    thread_local!(static STACK: Option<(usize, usize)> = platform::thread_stack());
    let (floor, size) = STACK.with(|stack| *stack)?;
    stack_position().checked_sub(floor).filter(|&left| left < size)
}
