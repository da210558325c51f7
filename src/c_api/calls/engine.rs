//! What each generation asks of [`runtime`].

use crate::c_api::views::layout::Generation;
use crate::languages::{CLASSIC, CURRENT, V0_4, V0_5, V0_10, V0_12, V0_13};
use crate::runtime;
use crate::value::{Result, Value};
use crate::vm::{Standard, Vm, error_line_within};
use libc::FILE;

/// Femto copies an error line, unchecked, into 512 bytes. The rest of them is for punctuation.
const LONGEST_ERROR_LINE: usize = 490;
/// What is shown of the object at fault however long the message is.
const SHORTEST_CULPRIT: usize = 60;

pub(crate) fn create(
    generation: Generation,
    arguments: &[&[u8]],
    library_path: Option<&[u8]>,
) -> Result<Vm> {
    let language = match generation {
        Generation::Classic => &CLASSIC,
        Generation::V0_4 => &V0_4,
        Generation::V0_5 => &V0_5,
        Generation::V0_10 => &V0_10,
        Generation::V0_12 => &V0_12,
        Generation::V0_13 => &V0_13,
        Generation::Current => &CURRENT,
    };
    runtime::create(language, arguments, library_path)
}

/// Makes the input, the output and the debug stream use what the host keeps in `slots`.
///
/// # Safety
/// The slots outlive `vm`, and hold null or an open stream whenever Lisp uses them.
pub(crate) unsafe fn follow_streams(vm: &mut Vm, slots: [*const *mut FILE; 3]) {
    for (which, slot) in [Standard::Input, Standard::Output, Standard::Debug].into_iter().zip(slots)
    {
        // SAFETY: as required of the caller.
        unsafe { vm.stream(which).follow(slot) }
    }
    runtime::name_streams(vm);
}

/// Evaluates `text`, or else the input stream.
pub(crate) fn evaluate(vm: &mut Vm, text: Option<&[u8]>) -> Result {
    let outcome = match text {
        Some(text) => runtime::evaluate_text(vm, text),
        None => runtime::evaluate_input(vm),
    };
    // Hosts read the buffer of a memory stream without closing it, and only a flush sets that.
    if let Some(output) =
        vm.stream(Standard::Output).file().filter(|file| file.descriptor().is_none())
    {
        let _ = output.flush();
    }
    outcome
}

pub(crate) fn error_line(vm: &mut Vm, culprit: Value, message: &[u8]) -> Vec<u8> {
    let room = LONGEST_ERROR_LINE.saturating_sub(message.len()).max(SHORTEST_CULPRIT);
    error_line_within(vm, culprit.is_true().then_some(culprit), room, message)
}
