//! Memory for native code. It is never writable and executable at once.

use libc::{MAP_ANONYMOUS, MAP_FAILED, MAP_PRIVATE, PROT_EXEC, PROT_READ, PROT_WRITE};

pub(crate) struct Pages {
    start: *mut libc::c_void,
    size: usize,
}

impl Pages {
    /// `size` is a multiple of any size of page.
    pub fn new(size: usize) -> Option<Pages> {
        // SAFETY: a new mapping, wherever there is room.
        let start = unsafe {
            libc::mmap(std::ptr::null_mut(), size, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
        };
        (start != MAP_FAILED).then(|| Pages { start, size })
    }

    pub fn start(&self) -> usize {
        self.start as usize
    }

    /// Writes each piece at its address, and makes all pages executable. None of them is running.
    pub fn write(&self, pieces: &[(usize, &[u8])]) -> Option<()> {
        self.protect(PROT_READ | PROT_WRITE)?;
        for &(address, bytes) in pieces {
            assert!(address >= self.start() && address + bytes.len() <= self.start() + self.size);
            // SAFETY: within the mapping, which is writable now.
            unsafe { (address as *mut u8).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
            #[cfg(target_arch = "aarch64")]
            show_to_fetch(address..address + bytes.len());
        }
        self.protect(PROT_READ | PROT_EXEC)
    }

    fn protect(&self, rights: libc::c_int) -> Option<()> {
        // SAFETY: the mapping is ours.
        (unsafe { libc::mprotect(self.start, self.size, rights) } == 0).then_some(())
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        // SAFETY: the mapping is ours, and nothing in it is running.
        unsafe { libc::munmap(self.start, self.size) };
    }
}

/// AArch64 does not keep its instruction cache in step with writes.
#[cfg(target_arch = "aarch64")]
fn show_to_fetch(written: std::ops::Range<usize>) {
    use std::arch::asm;
    // No line of a cache is shorter.
    const LINE: usize = 16;
    let lines = (written.start & !(LINE - 1)..written.end).step_by(LINE);
    // SAFETY: Linux lets a program clean the caches for memory that it can read.
    unsafe {
        lines.clone().for_each(|line| asm!("dc cvau, {}", in(reg) line, options(nostack)));
        asm!("dsb ish", options(nostack));
        lines.for_each(|line| asm!("ic ivau, {}", in(reg) line, options(nostack)));
        asm!("dsb ish", "isb", options(nostack));
    }
}
