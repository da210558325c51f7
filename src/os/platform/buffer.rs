//! Each C library's way to the bytes that are buffered, past them, and to whether they are bytes
//! pushed back in front of others.
//!
//! # Safety
//!
//! Every function needs an open, locked stream. The structures are the start of a C library's
//! `FILE`, which its own macros have made part of its binary interface.

#![expect(clippy::undocumented_unsafe_blocks, reason = "the argument above covers them all")]

pub(crate) use layout::*;

#[cfg(target_env = "gnu")]
mod layout {
    use libc::FILE;

    const IN_BACKUP: i32 = 0x100;

    #[repr(C)]
    struct Head {
        flags: i32,
        next: *const u8,
        end: *const u8,
        _other_areas: [*const u8; 6],
        saved_next: *const u8,
        _backup: *const u8,
        saved_end: *const u8,
    }

    pub unsafe fn unread(file: *mut FILE) -> (*const u8, usize) {
        let head = unsafe { &*file.cast::<Head>() };
        (head.next, head.end.addr().saturating_sub(head.next.addr()))
    }

    pub unsafe fn skip(file: *mut FILE, count: usize) {
        let head = unsafe { &mut *file.cast::<Head>() };
        head.next = head.next.wrapping_add(count);
    }

    pub unsafe fn has_another(file: *mut FILE) -> bool {
        let head = unsafe { &*file.cast::<Head>() };
        head.flags & IN_BACKUP != 0 && head.saved_next < head.saved_end
    }
}

#[cfg(not(target_os = "linux"))]
mod layout {
    use libc::FILE;

    #[repr(C)]
    struct Head {
        next: *const u8,
        length: i32,
        _room_flags_and_descriptor: [i32; 2],
        _buffer_and_functions: [usize; 8],
        pushed_back: *const u8,
        _size_and_saved_next: [usize; 2],
        saved_length: i32,
    }

    pub unsafe fn unread(file: *mut FILE) -> (*const u8, usize) {
        let head = unsafe { &*file.cast::<Head>() };
        (head.next, head.length.max(0) as usize)
    }

    pub unsafe fn skip(file: *mut FILE, count: usize) {
        let head = unsafe { &mut *file.cast::<Head>() };
        (head.next, head.length) = (head.next.wrapping_add(count), head.length - count as i32);
    }

    pub unsafe fn has_another(file: *mut FILE) -> bool {
        let head = unsafe { &*file.cast::<Head>() };
        !head.pushed_back.is_null() && head.saved_length > 0
    }
}

/// musl has functions for it, and one buffer only.
#[cfg(target_env = "musl")]
mod layout {
    use libc::FILE;

    unsafe extern "C" {
        fn __freadptr(file: *mut FILE, length: *mut usize) -> *const u8;
        #[link_name = "__freadptrinc"]
        pub fn skip(file: *mut FILE, count: usize);
    }

    pub unsafe fn unread(file: *mut FILE) -> (*const u8, usize) {
        let mut length = 0;
        (unsafe { __freadptr(file, &mut length) }, length)
    }

    pub unsafe fn has_another(_: *mut FILE) -> bool {
        false
    }
}
