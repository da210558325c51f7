//! The replacement texts of `regex-replace`.

use super::program::Program;
use crate::builtins::arguments::Arg;
use crate::builtins::prelude::*;

pub(super) enum Piece<'a> {
    Text(&'a [u8]),
    Group(usize),
}

pub(super) fn parse<'a>(
    heap: &mut Heap,
    program: &Program,
    template: &'a Str,
) -> Result<Vec<Piece<'a>>> {
    let refuse = |complaint: &str| Arg("regex-replace", 2).invalid((*template).into(), complaint);
    let (mut pieces, mut rest) = (Vec::new(), template.bytes());
    while !rest.is_empty() {
        let run = |from: usize, test: fn(&u8) -> bool| {
            from + rest[from..].iter().take_while(|&byte| test(byte)).count()
        };
        let group = |name: &[u8]| {
            let unknown = || refuse(&format!("names no group of the pattern: {}", Lossy(name)));
            group_called(program, name).map(Piece::Group).ok_or_else(unknown)
        };
        let (piece, length) = match rest {
            [b'$', b'$', ..] => (Piece::Text(b"$"), 2),
            [b'$', b'0'..=b'9', ..] => {
                let end = run(1, u8::is_ascii_digit);
                (group(&rest[1..end])?, end)
            }
            [b'$', b'{', ..] => match run(2, |&byte| byte != b'}') {
                end if end < rest.len() => (group(&rest[2..end])?, end + 1),
                _ => return Err(refuse("has ${ without }")),
            },
            _ => {
                let end = run(1, |&byte| byte != b'$');
                (Piece::Text(&rest[..end]), end)
            }
        };
        heap.spend(1 + (length + program.groups.len()) / 16)?;
        heap.push(&mut pieces, piece)?;
        rest = &rest[length..];
    }
    Ok(pieces)
}

fn group_called(program: &Program, name: &[u8]) -> Option<usize> {
    match str::from_utf8(name).ok().filter(|name| !name.is_empty())?.parse() {
        Ok(index) => (index < program.groups.len()).then_some(index),
        Err(_) => program.groups.iter().position(|known| known == name),
    }
}
