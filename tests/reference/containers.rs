//! The reference's vectors, tables and strings.

use crate::numbers::integer;
use crate::object::Object::{self, *};
use crate::outcome::{Outcome, Stop, fail};
use crate::primitives::is_one;
use std::rc::Rc;

pub const NAMES: &str = "hash-table gethash puthash remhash hash-table-count hash-table->alist \
    string-append string-length string-ref char-code vector vector-length vector-ref vector-set";

const LONGEST_TEXT: usize = 2000;

pub fn call(name: &str, args: &[Object]) -> Outcome {
    Ok(match (name, args) {
        ("vector", _) => Vector(Rc::new(args.to_vec().into())),
        ("vector-length", [Vector(elements)]) => Integer(elements.borrow().len() as i64),
        ("vector-ref" | "vector-set", [Vector(elements), index, value @ ..]) => {
            let mut elements = elements.borrow_mut();
            let Some(element) = elements.get_mut(integer(index)? as usize) else {
                return fail("range-error", index);
            };
            value.iter().for_each(|value| *element = value.clone());
            element.clone()
        }
        ("string-length", [Text(text)]) => Integer(text.chars().count() as i64),
        ("string-append", [Text(front), Text(back)]) if front.len() < LONGEST_TEXT => {
            Text(format!("{front}{back}").into())
        }
        ("char-code", [Text(text)]) => Integer(text.chars().next().unwrap() as i64),
        ("string-ref", [Text(text), index]) => match integer(index)? {
            from_start @ 0.. => text.chars().nth(from_start as usize),
            from_end => text.chars().nth_back(!from_end as usize),
        }
        .map_or_else(|| fail("range-error", index), |it| Ok(Text(it.to_string().into())))?,
        ("hash-table", _) => {
            let table = Table(Rc::default());
            for entry in args.chunks(2) {
                call("puthash", &[entry, std::slice::from_ref(&table)].concat())?;
            }
            table
        }
        ("hash-table-count", [Table(entries)]) => Integer(entries.borrow().len() as i64),
        ("hash-table->alist", [Table(entries)]) => {
            let entries = entries.borrow().clone().into_iter();
            Object::list(&Vec::from_iter(entries.map(|(key, value)| Object::cons(key, value))))
        }
        ("gethash", [key, Table(entries), default @ ..]) => match position(key, &entries.borrow())?
        {
            Some(position) => entries.borrow()[position].1.clone(),
            None => default.first().cloned().unwrap_or(Nil),
        },
        ("puthash", [key, value, Table(entries)]) => {
            let mut entries = entries.borrow_mut();
            match position(key, &entries)? {
                Some(position) => entries[position].1 = value.clone(),
                None => entries.push((key.clone(), value.clone())),
            }
            value.clone()
        }
        ("remhash", [key, Table(entries)]) => {
            let mut entries = entries.borrow_mut();
            position(key, &entries)?.map(|position| entries.remove(position)).is_some().into()
        }
        ("vector-ref" | "vector-length" | "string-ref", [culprit, ..])
        | ("gethash", [_, culprit]) => {
            return fail("wrong-type-argument", culprit);
        }
        _ => return Err(Stop::Undecided),
    })
}

fn position(key: &Object, entries: &[(Object, Object)]) -> Outcome<Option<usize>> {
    for (position, (known, _)) in entries.iter().enumerate() {
        if is_one(key, known, true)? {
            return Ok(Some(position));
        }
    }
    Ok(None)
}
