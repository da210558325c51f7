//! Keeps a failed write from killing the host, without touching its signal handlers.

use super::platform;
use std::io;
use std::mem::MaybeUninit;
use std::ptr;

pub(super) const LAST_SIGNAL: i32 = 64;
/// Each signal that a write can raise, and the error that comes with it.
const WRITE_SIGNALS: [(i32, i32); 2] = [(libc::SIGPIPE, libc::EPIPE), (libc::SIGXFSZ, libc::EFBIG)];

pub(crate) fn signal_set(signals: &[i32]) -> libc::sigset_t {
    let mut set = MaybeUninit::uninit();
    // SAFETY: `sigemptyset` initializes the set.
    unsafe {
        libc::sigemptyset(set.as_mut_ptr());
        for &signal in signals {
            libc::sigaddset(set.as_mut_ptr(), signal);
        }
        set.assume_init()
    }
}

/// Runs `work` with `signals` blocked in this thread.
pub(crate) fn with_blocked<T>(signals: &[i32], work: impl FnOnce() -> T) -> T {
    let mut previous = signal_set(&[]);
    // SAFETY: both sets are initialized.
    unsafe { libc::pthread_sigmask(libc::SIG_BLOCK, &signal_set(signals), &mut previous) };
    let result = work();
    // SAFETY: the mask that was read above.
    unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &previous, ptr::null_mut()) };
    result
}

pub(super) fn action_of(signal: i32) -> libc::sigaction {
    // SAFETY: zeroes are a valid action, and nothing is changed.
    unsafe {
        let mut action = std::mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action);
        action
    }
}

/// The signals after whose handlers a read or a write goes on, though `poll` would not.
pub(crate) fn restarting_signals() -> Vec<i32> {
    let restarts = |&signal: &i32| {
        let action = action_of(signal);
        action.sa_flags & libc::SA_RESTART != 0
            && ![libc::SIG_DFL, libc::SIG_IGN].contains(&action.sa_sigaction)
    };
    (1..=LAST_SIGNAL).filter(restarts).collect()
}

/// Runs `write` with the signals of a write blocked, and discards the one that it raised.
pub(crate) fn without_write_signals<T>(write: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    with_blocked(&WRITE_SIGNALS.map(|(signal, _)| signal), || {
        let result = write();
        let code = result.as_ref().err().and_then(io::Error::raw_os_error);
        if let Some(&(signal, _)) = WRITE_SIGNALS.iter().find(|&&(_, error)| code == Some(error)) {
            platform::discard_signal(&signal_set(&[signal]));
        }
        result
    })
}

/// Makes `SIGINT` interrupt an interpreter, and any system call that it is waiting in. Only for
/// the command.
#[cfg(feature = "languages")]
pub(crate) fn interrupt_on_sigint(interrupter: super::interrupter::Interrupter) {
    static TARGET: std::sync::OnceLock<super::interrupter::Interrupter> =
        std::sync::OnceLock::new();
    extern "C" fn handle(_: i32) {
        TARGET.get().inspect(|target| target.interrupt());
    }
    TARGET.get_or_init(|| interrupter);
    set_handler(libc::SIGINT, handle, 0);
}

/// Lets writes that are not guarded fail without ending the process. Ignoring the signals would
/// do that too, but child processes would inherit it.
#[cfg(feature = "languages")]
pub(crate) fn survive_write_signals() {
    extern "C" fn do_nothing(_: i32) {}
    WRITE_SIGNALS.iter().for_each(|&(signal, _)| set_handler(signal, do_nothing, 0));
}

pub(super) fn set_handler(signal: i32, handler: extern "C" fn(i32), flags: i32) {
    // SAFETY: zeroes are a valid action, and our handlers only load and store atomics.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        (action.sa_sigaction, action.sa_flags) = (handler as usize, flags);
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}
