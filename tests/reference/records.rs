//! The reference's records.

use crate::object::Object::{self, *};
use crate::object::{self, Descriptor, Operation, Scope};
use crate::outcome::{Outcome, fail, name_of};
use std::rc::Rc;

/// `names` are those of the record and of its fields.
pub fn define(names: &[Object], scope: &Scope) -> Outcome {
    let descriptor: Descriptor =
        names.iter().map(|name| name_of(name).cloned()).collect::<Outcome<_>>()?;
    let define = |name: String, operation| {
        scope.home(&name).bind(&name.into(), OnRecords(descriptor.clone(), operation));
    };
    let name = &descriptor[0];
    define(format!("make-{name}"), Operation::Make);
    define(format!("{name}-p"), Operation::Recognize);
    for (index, field) in descriptor[1..].iter().enumerate() {
        define(format!("{name}-{field}"), Operation::Read(index));
    }
    Ok(names[0].clone())
}

fn of_kind<'a>(descriptor: &Descriptor, value: &'a Object) -> Outcome<&'a object::Record> {
    match value {
        Record(record) if record.descriptor == *descriptor => Ok(record),
        _ => fail("wrong-type-argument", value),
    }
}

pub fn call(descriptor: &Descriptor, operation: Operation, args: &[Object]) -> Outcome {
    Ok(match (operation, args) {
        (Operation::Make, _) if args.len() + 1 == descriptor.len() => {
            let (descriptor, fields) = (descriptor.clone(), args.to_vec().into());
            Record(Rc::new(object::Record { descriptor, fields }))
        }
        (Operation::Recognize, [value]) => of_kind(descriptor, value).is_ok().into(),
        (Operation::Read(index), [value]) => {
            of_kind(descriptor, value)?.fields.borrow()[index].clone()
        }
        _ => return fail("wrong-number-of-arguments", &OnRecords(descriptor.clone(), operation)),
    })
}

pub fn store(accessor: &Object, record: &Object, value: Object) -> Outcome {
    let OnRecords(descriptor, Operation::Read(index)) = accessor else {
        return fail("wrong-type-argument", accessor);
    };
    of_kind(descriptor, record)?.fields.borrow_mut()[*index] = value.clone();
    Ok(value)
}
