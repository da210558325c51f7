//! The native stack of the running thread.

use super::stack_position;

/// How much of the native stack is left, if that is the thread's own.
pub(crate) fn stack_left() -> Option<usize> {
    thread_local!(static STACK: Option<(usize, usize)> = thread_stack());
    let (floor, size) = STACK.with(|stack| *stack)?;
    stack_position().checked_sub(floor).filter(|&left| left < size)
}

/// The lowest address and the size of this thread's stack, if the system tells.
fn thread_stack() -> Option<(usize, usize)> {
    let mut attributes = std::mem::MaybeUninit::uninit();
    let (mut floor, mut size) = (std::ptr::null_mut(), 0);
    // SAFETY: the attributes are read and destroyed only after they have been filled in.
    unsafe {
        if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) != 0 {
            return None;
        }
        let known = libc::pthread_attr_getstack(attributes.as_ptr(), &mut floor, &mut size) == 0;
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        known.then_some((floor as usize, size))
    }
}
