//! Code for the builtins that have instructions of their own.

use super::assembler::Label;
use super::{Emitter, Operand, Use};
use crate::compiler::analyze::known_field;
use crate::compiler::tree::{InlineCall, spreads};
use crate::compiler::{Action, Op, Register, forms, inlined};
use crate::value::{Bitwise, Inline, Operator, Unary, Value};

/// An instruction on two registers, and its twin on a register and a constant.
type Twins = [Op; 2];

fn arithmetic(operator: Operator) -> Twins {
    match operator {
        Operator::Add => [Op::Add, Op::AddConstant],
        Operator::Subtract => [Op::Subtract, Op::SubtractConstant],
        Operator::Multiply => [Op::Multiply, Op::MultiplyConstant],
        Operator::Divide => [Op::Divide, Op::DivideConstant],
        _ => [Op::Remainder, Op::RemainderConstant],
    }
}

fn bitwise(operator: Bitwise) -> Op {
    match operator {
        Bitwise::And => Op::And,
        Bitwise::Or => Op::Or,
        Bitwise::Xor => Op::Xor,
        Bitwise::ShiftLeft => Op::ShiftLeft,
        Bitwise::ShiftRight => Op::ShiftRight,
    }
}

/// The operator that gives the same answer with its operands exchanged.
fn mirrored(operator: Operator) -> Option<Operator> {
    match operator {
        Operator::Add | Operator::Multiply | Operator::Equal => Some(operator),
        Operator::Less => Some(Operator::Greater),
        Operator::LessOrEqual => Some(Operator::GreaterOrEqual),
        Operator::Greater => Some(Operator::Less),
        Operator::GreaterOrEqual => Some(Operator::LessOrEqual),
        Operator::Subtract | Operator::Divide | Operator::Remainder => None,
    }
}

/// Exchanges the operands where that leads to an instruction: a constant goes on the right,
/// and two registers are only compared upwards.
fn arranged(
    operator: Operator,
    n: u8,
    left: Operand,
    right: Operand,
) -> (Operator, u8, Operand, Operand) {
    let is_downwards = matches!(operator, Operator::Greater | Operator::GreaterOrEqual);
    match (mirrored(operator), left, right) {
        (Some(mirror), Operand::Constant(_), Operand::Register(_)) => {
            (mirror, n | inlined::SWAPPED, right, left)
        }
        (Some(mirror), _, Operand::Register(_)) if is_downwards => {
            (mirror, n | inlined::SWAPPED, right, left)
        }
        _ => (operator, n, left, right),
    }
}

fn small_index(index: Operand) -> Option<u16> {
    let Operand::Constant(index) = index else { return None };
    index.as_fixnum()?.try_into().ok()
}

impl Emitter<'_> {
    pub(super) fn inline(&mut self, call: &InlineCall, use_: Use) {
        if let (Inline::Null, Use::Branch { yes, no }) = (call.inline, use_) {
            let argument = &call.arguments[0].node;
            if !argument.is_quiet {
                self.within(call.builtin, Value::NIL);
            }
            return self.emit(argument, Use::Branch { yes: no, no: yes });
        }
        let head = if call.inline == Inline::List { &forms::LIST } else { call.builtin };
        let head = (Action::AfterForm, head.value());
        let mut operands =
            self.arguments(head, &call.arguments, &|this, node, _, rest_is_quiet| {
                this.operand(node, rest_is_quiet)
            });
        let inline = match call.inline {
            Inline::Against(operator, constant) => {
                operands.push(Operand::Constant(i32::from(constant).into()));
                Inline::Number(operator)
            }
            Inline::Number(Operator::Subtract) if operands.len() == 1 => {
                Inline::Unary(Unary::Negate)
            }
            Inline::Wrapping(operator) => Inline::Integer(operator),
            other => other,
        };
        let integers_only = matches!(inline, Inline::Integer(_));
        let n = call.index | if integers_only { inlined::INTEGERS_ONLY } else { 0 };
        match inline {
            Inline::Number(operator) | Inline::Integer(operator) if !operator.is_comparison() => {
                self.fold(operator, n, &operands, use_);
            }
            Inline::Car => self.select(Op::Car, n, operands[0], 0, use_),
            Inline::Cdr => self.select(Op::Cdr, n, operands[0], 0, use_),
            Inline::Path(path) => self.select(Op::Path, n, operands[0], path.into(), use_),
            Inline::Cons => self.list(&operands, true, use_),
            Inline::List => self.list(&operands, spreads(&call.arguments), use_),
            Inline::Unary(function) => {
                self.select(Op::Unary, n, operands[0], function as u16, use_)
            }
            Inline::Element => match small_index(operands[1]) {
                Some(index) => self.select(Op::ElementAt, n, operands[0], index, use_),
                None => self.on_registers(Op::Element, n, &operands, use_),
            },
            Inline::Character => self.on_registers(Op::Character, n, &operands, use_),
            Inline::Modulo => self.on_registers(Op::Modulo, n, &operands, use_),
            Inline::Minimum | Inline::Maximum => {
                let op = if inline == Inline::Minimum { Op::Minimum } else { Op::Maximum };
                let (&last, others) =
                    operands[1..].split_last().expect("the analyzer has seen two");
                let partial = self.reserve(1);
                let best = others.iter().fold(operands[0], |best, &next| {
                    self.on_registers(op, n, &[best, next], Use::Register(partial));
                    self.next_register = partial + 1;
                    Operand::Register(partial)
                });
                self.on_registers(op, n, &[best, last], use_);
            }
            Inline::Bits(operator) => self.on_registers(bitwise(operator), n, &operands, use_),
            Inline::SetElement => {
                let [vector, value] = [0, 2].map(|position| self.in_register(operands[position]));
                let (op, index) = match small_index(operands[1]) {
                    Some(index) => (Op::SetElementAt, index),
                    None => (Op::SetElement, self.in_register(operands[1])),
                };
                self.code.add(op, n, [vector, index, value]);
                self.deliver(Operand::Register(value), use_);
            }
            Inline::Field | Inline::SetField => self.field(call, &operands, use_),
            Inline::Entry => self.entry(n, &operands, use_),
            Inline::SetEntry => {
                let [value, table] = [1, 2].map(|position| self.in_register(operands[position]));
                let (op, key) = self.key([Op::SetEntry, Op::SetEntryConstant], operands[0]);
                self.code.add(op, n, [value, key, table]);
                self.deliver(Operand::Register(value), use_);
            }
            Inline::Checked => match operands[..] {
                [_, _, Operand::Constant(value)] if value.as_fixnum().is_some() => {
                    self.deliver(operands[2], use_)
                }
                [Operand::Constant(function), Operand::Constant(position), value] => {
                    let constants = [function, position].map(|it| self.code.constant(it));
                    self.select(Op::Checked, n, value, constants[0], use_);
                }
                _ => unreachable!("the analyzer has seen two constants"),
            },
            _ => self.predicate(inline, n, &operands, use_),
        }
    }

    fn field(&mut self, call: &InlineCall, operands: &[Operand], use_: Use) {
        let (descriptor, index) =
            known_field(call.inline, &call.arguments).expect("the analyzer has seen the field");
        let descriptor = self.code.constant(descriptor.into());
        if call.inline == Inline::Field {
            return self.select(Op::Field, index, operands[2], descriptor, use_);
        }
        let [record, value] = [1, 2].map(|position| self.in_register(operands[position]));
        self.code.add(Op::SetField, index, [record, descriptor, value]);
        self.deliver(Operand::Register(value), use_);
    }

    fn entry(&mut self, n: u8, operands: &[Operand], use_: Use) {
        let table = self.in_register(operands[1]);
        let (op, key, to) = if let Some(&default) = operands.get(2) {
            let (key, to) = (self.in_register(operands[0]), self.reserve(1));
            self.deliver(default, Use::Register(to));
            (Op::EntryOr, key, to)
        } else {
            let (op, key) = self.key([Op::Entry, Op::EntryConstant], operands[0]);
            (op, key, self.destination(use_))
        };
        self.code.add(op, n, [to, key, table]);
        self.deliver(Operand::Register(to), use_);
    }

    /// Like [`Self::right_operand`], with room for a constant's position in a table.
    fn key(&mut self, twins: Twins, key: Operand) -> (Op, u16) {
        let chosen = self.right_operand(twins, key);
        if chosen.0 == twins[1] {
            self.code.constant(0.into());
        }
        chosen
    }

    /// The instruction of `twins` that suits `right`, and its operand.
    fn right_operand(&mut self, twins: Twins, right: Operand) -> (Op, u16) {
        match right {
            Operand::Register(register) => (twins[0], register),
            Operand::Constant(value) => (twins[1], self.code.constant(value)),
        }
    }

    fn binary(&mut self, twins: Twins, n: u8, to: Register, left: Operand, right: Operand) {
        let free = self.next_register;
        let (left, (op, right)) = (self.in_register(left), self.right_operand(twins, right));
        self.code.add(op, n, [to, left, right]);
        self.next_register = free;
    }

    fn fold(&mut self, operator: Operator, n: u8, operands: &[Operand], use_: Use) {
        let partial = self.reserve(1);
        let mut result = operands[0];
        for (index, &next) in operands.iter().enumerate().skip(1) {
            let to = match use_ {
                Use::Register(register) if index + 1 == operands.len() => register,
                _ => partial,
            };
            let (operator, n, left, right) = arranged(operator, n, result, next);
            self.binary(arithmetic(operator), n, to, left, right);
            result = Operand::Register(to);
        }
        self.deliver(result, use_);
    }

    fn select(&mut self, op: Op, n: u8, whole: Operand, part: u16, use_: Use) {
        let (from, to) = (self.in_register(whole), self.destination(use_));
        self.code.add(op, n, [to, from, part]);
        self.deliver(Operand::Register(to), use_);
    }

    /// For an instruction that has no twin for a constant.
    fn on_registers(&mut self, op: Op, n: u8, operands: &[Operand], use_: Use) {
        let right = self.in_register(operands[1]);
        self.select(op, n, operands[0], right, use_);
    }

    fn list(&mut self, operands: &[Operand], last_is_tail: bool, use_: Use) {
        let (mut result, elements) = match operands.split_last() {
            Some((&tail, elements)) if last_is_tail => (tail, elements),
            _ => (Operand::Constant(Value::NIL), operands),
        };
        let partial = self.reserve(1);
        for (index, &element) in elements.iter().enumerate().rev() {
            let to = match use_ {
                Use::Register(register) if index == 0 => register,
                _ => partial,
            };
            self.binary([Op::Cons, Op::ConsConstant], 0, to, element, result);
            result = Operand::Register(to);
        }
        self.deliver(result, use_);
    }

    fn predicate(&mut self, inline: Inline, n: u8, operands: &[Operand], use_: Use) {
        if let Use::Branch { yes, no } = use_ {
            self.test(inline, n, operands, yes);
            return self.code.jump(no);
        }
        let (yes, end) = (self.code.label(), self.code.label());
        self.test(inline, n, operands, yes);
        self.deliver(Operand::Constant(Value::NIL), use_);
        self.code.jump(end);
        self.code.bind(yes);
        self.deliver(Operand::Constant(Value::T), use_);
        self.code.bind(end);
    }

    /// Goes to `yes` if the predicate holds.
    fn test(&mut self, inline: Inline, n: u8, operands: &[Operand], yes: Label) {
        let &[left, right] = operands else {
            let (op, tags) = match inline {
                Inline::Null => (Op::IfNil, 0),
                Inline::Tags(tags) => (Op::IfTag, tags.into()),
                _ => (Op::IfPair, 0),
            };
            let from = self.in_register(operands[0]);
            return self.code.add(op, n, [from, tags, yes.0]);
        };
        let operator = match inline {
            Inline::Number(operator) | Inline::Integer(operator) => operator,
            _ => Operator::Equal,
        };
        let (operator, n, left, right) = arranged(operator, n, left, right);
        let is_symbol = matches!(right, Operand::Constant(value) if value.as_symbol().is_some());
        let twins = match (inline, operator) {
            (Inline::Eq, _) if !is_symbol => [Op::IfEq, Op::IfEqConstant],
            (Inline::Eq | Inline::Same, _) => [Op::IfSame, Op::IfSameConstant],
            (_, Operator::Less) => [Op::IfLess, Op::IfLessConstant],
            (_, Operator::LessOrEqual) => [Op::IfAtMost, Op::IfAtMostConstant],
            (_, Operator::Greater) => [Op::IfGreaterConstant; 2],
            (_, Operator::GreaterOrEqual) => [Op::IfAtLeastConstant; 2],
            _ => [Op::IfEqual, Op::IfEqualConstant],
        };
        let (left, (op, right)) = (self.in_register(left), self.right_operand(twins, right));
        self.code.add(op, n, [left, right, yes.0]);
    }
}
