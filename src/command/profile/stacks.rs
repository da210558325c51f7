//! The stacks that were seen, and the time of each.

use super::function::Function;
use std::collections::{HashMap, HashSet};

/// The index of a function in its profile.
pub(super) type Id = u32;

#[derive(Default)]
pub(super) struct Profile {
    pub functions: Vec<Function>,
    ids: HashMap<Function, Id>,
    /// Microseconds, by the functions in progress from the outermost. No stack is empty.
    pub times: HashMap<Vec<Id>, u64>,
    pub samples: usize,
}

impl Profile {
    pub fn id_of(&mut self, function: Function) -> Id {
        *self.ids.entry(function).or_insert_with_key(|function| {
            self.functions.push(function.clone());
            self.functions.len() as Id - 1
        })
    }

    pub fn function(&self, id: Id) -> &Function {
        &self.functions[id as usize]
    }

    pub fn total(&self) -> u64 {
        self.times.values().sum()
    }

    /// In the order of names, so that stacks with a common start are neighbours.
    pub fn sorted(&self) -> Vec<(&[Id], u64)> {
        let mut stacks: Vec<_> = self.times.iter().map(|(ids, &time)| (&ids[..], time)).collect();
        stacks.sort_by(|(left, _), (right, _)| {
            let common = common_length(left, right);
            let [left, right] = [left, right].map(|it| it.get(common).map(|&id| self.function(id)));
            left.cmp(&right)
        });
        stacks
    }

    /// As `flamegraph.pl` reads them.
    pub fn folded(&self) -> String {
        let line = |(stack, time): (&[Id], u64)| {
            let labels: Vec<_> = stack.iter().map(|&id| self.function(id).to_string()).collect();
            format!("{} {time}\n", labels.join(";"))
        };
        self.sorted().into_iter().map(line).collect()
    }
}

pub(super) fn common_length(left: &[Id], right: &[Id]) -> usize {
    left.iter().zip(right).take_while(|(left, right)| left == right).count()
}

/// Leaves out each round of a recursion that brings no new function. What remains has the same
/// functions and the same ends, and each of them has called the next.
pub(super) fn without_recursion(calls: impl Iterator<Item = Id>) -> Vec<Id> {
    let (mut stack, mut seen, mut newest) = (Vec::new(), HashSet::new(), 0);
    for id in calls {
        if let Some(at) = stack[newest..].iter().position(|&earlier| earlier == id) {
            stack.truncate(newest + at);
        } else if seen.insert(id) {
            newest = stack.len();
        }
        stack.push(id);
    }
    stack
}

#[cfg(test)]
mod tests {
    use super::without_recursion;

    #[test]
    fn recursion_is_left_out_and_no_function_or_call_is_lost_or_made_up() {
        for (calls, expected) in [
            ("maaaab", "mab"),
            ("mababab", "mab"),
            ("mabababa", "maba"),
            ("mababac", "mabac"),
            ("abcabacbabcacb", "abcb"),
        ] {
            let stack = without_recursion(calls.chars().map(u32::from));
            assert_eq!(stack, expected.chars().map(u32::from).collect::<Vec<_>>(), "{calls}");
        }
    }
}
