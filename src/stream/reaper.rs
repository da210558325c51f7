//! Closes the stream of a process that nobody waits for. `pclose` returns only when the process
//! has ended, which a collection cannot wait for, and `popen` does not tell its id.

use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;
use std::ptr;

/// Long enough for a command that ends with its pipe, so that its work is done on return.
const PATIENCE_NANOSECONDS: libc::c_long = 100_000_000;
const SECOND: libc::c_long = 1_000_000_000;

/// Runs `pclose` on a thread of its own, which is left behind if the process goes on.
/// False, with the stream still open, if there is no thread to be had.
///
/// # Safety
/// `stream` is open, comes from `popen`, and is not used again after a success.
pub(super) unsafe fn close(stream: *mut libc::FILE) -> bool {
    type Close = unsafe extern "C" fn(*mut libc::FILE) -> c_int;
    type Start = extern "C" fn(*mut c_void) -> *mut c_void;
    let (mut all, mut mask) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    let (mut thread, mut deadline) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    // SAFETY: each variable is filled in before it is read. The two function types differ in a
    // result that nobody takes, and a thread that runs no code of ours may outlive the library.
    unsafe {
        let start = std::mem::transmute::<Close, Start>(libc::pclose);
        // It inherits the mask, so it takes none of the host's signals, and survives a SIGPIPE.
        libc::sigfillset(all.as_mut_ptr());
        libc::pthread_sigmask(libc::SIG_SETMASK, all.as_ptr(), mask.as_mut_ptr());
        let code = libc::pthread_create(thread.as_mut_ptr(), ptr::null(), start, stream.cast());
        libc::pthread_sigmask(libc::SIG_SETMASK, mask.as_ptr(), ptr::null_mut());
        if code != 0 {
            return false;
        }

        libc::clock_gettime(libc::CLOCK_REALTIME, deadline.as_mut_ptr());
        let (thread, mut deadline) = (thread.assume_init(), deadline.assume_init());
        deadline.tv_nsec += PATIENCE_NANOSECONDS;
        if deadline.tv_nsec >= SECOND {
            deadline.tv_sec += 1;
            deadline.tv_nsec -= SECOND;
        }
        if libc::pthread_timedjoin_np(thread, ptr::null_mut(), &deadline) != 0 {
            libc::pthread_detach(thread);
        }
    }
    true
}
