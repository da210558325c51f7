//! Compiled code as text.

use super::instruction::Operand;
use super::{Code, Instruction};
use crate::heap::Heap;
use crate::printer::{Mode, Style, print_at_most};
use crate::value::{Result, Value};
use std::io::Write;

/// Longer constants are cut short.
const CONSTANT_WIDTH: usize = 40;

/// One line for each instruction: its index, its name, its operands, and `n` unless that is 0.
pub(crate) fn disassemble(heap: &mut Heap, style: &Style, code: &Code) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    for index in 0..code.contexts.len() {
        let Instruction { op, n, a, b, c } = Instruction::decode(code.words[index].get());
        let _ = write!(out, "{index:4}  {:<22}", format!("{op:?}"));
        for (operand, kind) in [a, b, c].into_iter().zip(op.operands()) {
            let _ = match kind {
                Operand::Register => write!(out, " r{operand}"),
                Operand::Number => write!(out, " {operand}"),
                Operand::Target => write!(out, " ->{}", (index as u16 + 1).wrapping_add(operand)),
                Operand::Unused => Ok(()),
                Operand::Constant => {
                    let constant =
                        Value::from_bits(code.words[index + 1 + usize::from(operand)].get());
                    out.push(b' ');
                    let limit = out.len() + CONSTANT_WIDTH;
                    print_at_most(heap, style, constant, Mode::Readable, limit, &mut out).map(Ok)?
                }
            };
        }
        let _ = if n == 0 { writeln!(out) } else { writeln!(out, " ({n})") };
    }
    Ok(out)
}
