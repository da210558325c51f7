//! Cuts a failing program down to what it takes to fail.

use crate::object::Object;

/// The smallest form of `object` found for which `fails` still holds.
pub fn shrink(object: &Object, fails: &mut dyn FnMut(&Object) -> bool) -> Object {
    let (mut elements, end) = object.split();
    let mut run = elements.len() / 2;
    while run > 0 {
        for start in (0..elements.len()).step_by(run).rev() {
            let shorter =
                [&elements[..start], &elements[elements.len().min(start + run)..]].concat();
            if fails(&Object::dotted(&shorter, end.clone())) {
                elements = shorter;
            }
        }
        run /= 2;
    }
    for index in 0..elements.len() {
        let mut trial = elements.clone();
        let mut fails_with = |element: &Object| {
            trial[index] = element.clone();
            fails(&Object::dotted(&trial, end.clone()))
        };
        while let Some(part) = parts(&elements[index]).into_iter().find(&mut fails_with) {
            elements[index] = part;
        }
        elements[index] = shrink(&elements[index], &mut fails_with);
    }
    Object::dotted(&elements, end)
}

/// What a list might be replaced by: a constant, its operands, and theirs.
fn parts(list: &Object) -> Vec<Object> {
    let Object::Pair(pair) = list else { return Vec::new() };
    let operands = pair.cdr.split().0;
    let inner =
        list.split().0.into_iter().flat_map(|element| element.split().0.into_iter().skip(1));
    [Object::Integer(1)].into_iter().chain(operands).chain(inner).collect()
}
