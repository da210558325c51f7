//! macOS.

use std::ffi::c_char;

/// A shared library cannot name `environ`.
pub(crate) fn environment() -> *const *mut c_char {
    // SAFETY: the address of the C library's variable.
    unsafe { *libc::_NSGetEnviron() }
}

/// Takes one of `signals`, which are blocked, if it is pending.
pub(crate) fn discard_signal(signals: &libc::sigset_t) {
    // A set is a word of bits here.
    let mut pending = 0;
    // SAFETY: room for the set and for the number. The wait ends at once.
    unsafe {
        if libc::sigpending(&mut pending) == 0 && pending & signals != 0 {
            libc::sigwait(signals, &mut 0);
        }
    }
}

/// The lowest address and the size of this thread's stack, if the system tells.
pub(crate) fn thread_stack() -> Option<(usize, usize)> {
    // SAFETY: questions about the thread that asks them.
    unsafe {
        let thread = libc::pthread_self();
        let top = libc::pthread_get_stackaddr_np(thread) as usize;
        let size = libc::pthread_get_stacksize_np(thread);
        Some((top.checked_sub(size)?, size))
    }
}
