//! Linux and FreeBSD.

use std::ffi::c_char;
use std::mem::{MaybeUninit, zeroed};
use std::ptr;

#[cfg(target_os = "freebsd")]
use libc::pthread_attr_get_np as read_attributes;
#[cfg(target_os = "linux")]
use libc::pthread_getattr_np as read_attributes;

pub(crate) fn environment() -> *const *mut c_char {
    unsafe extern "C" {
        static mut environ: *const *mut c_char;
    }
    // SAFETY: the C library's variable.
    unsafe { environ }
}

/// Takes one of `signals`, which are blocked, if it is pending.
pub(crate) fn discard_signal(signals: &libc::sigset_t) {
    // SAFETY: zeroes are a time of no length, and the details may be left out.
    unsafe { libc::sigtimedwait(signals, ptr::null_mut(), &zeroed()) };
}

/// The lowest address and the size of this thread's stack, if the system tells.
pub(crate) fn thread_stack() -> Option<(usize, usize)> {
    let mut attributes = MaybeUninit::uninit();
    let attributes = attributes.as_mut_ptr();
    let (mut floor, mut size) = (ptr::null_mut(), 0);
    // SAFETY: the attributes are read and destroyed only after they have been initialized.
    let known = unsafe {
        if libc::pthread_attr_init(attributes) != 0 {
            return None;
        }
        let known = read_attributes(libc::pthread_self(), attributes) == 0
            && libc::pthread_attr_getstack(attributes, &mut floor, &mut size) == 0;
        libc::pthread_attr_destroy(attributes);
        known
    };
    let top = floor as usize + size;
    let size = room_to_grow().unwrap_or(size).min(top);
    known.then_some((top - size, size))
}

/// Of the main thread's stack, musl tells only how far it has grown.
#[cfg(target_env = "musl")]
fn room_to_grow() -> Option<usize> {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: room for the limit.
    let is_known = unsafe {
        libc::gettid() == libc::getpid() && libc::getrlimit(libc::RLIMIT_STACK, &mut limit) == 0
    };
    // The arguments and the environment lie above musl's top, and may take a quarter.
    is_known.then(|| (limit.rlim_cur / 4 * 3).try_into().unwrap_or(usize::MAX))
}

#[cfg(not(target_env = "musl"))]
fn room_to_grow() -> Option<usize> {
    None
}
