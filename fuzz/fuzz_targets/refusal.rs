//! Lets two bytes of the input choose an allocation that the system refuses.

#[path = "../../tests/support/scarce.rs"]
mod scarce;

pub use scarce::relent;

/// A lower first byte, such as that of plain text, refuses nothing.
pub const FIRST_PLAN: u8 = 128;

pub fn schedule([first, second]: [u8; 2]) {
    if let Some(plan) = first.checked_sub(FIRST_PLAN) {
        scarce::refuse_after(usize::from(plan / 2 % 8) << 8 | usize::from(second), plan % 2 == 1);
    }
}
