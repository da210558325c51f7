//! The languages that a new host can ask for.

use super::{CURRENT, Dialect};
use crate::builtins::POSIX;
use crate::vm::Standard;

pub(crate) static EMBEDDED_FLISP: Dialect = Dialect {
    prepare: |vm| {
        vm.extend(&POSIX);
        let errors = vm.heap.intern(vm.stream(Standard::Error).path());
        vm.set_global(errors, vm.standard(Standard::Error))
    },
    ..Dialect::like_flisp("flisp", &CURRENT)
};

static EMBEDDABLE: &[&Dialect] = &[
    &EMBEDDED_FLISP,
    #[cfg(feature = "languages")]
    &super::l1::dialect::DIALECT,
    #[cfg(feature = "languages")]
    &super::clisp::dialect::DIALECT,
    #[cfg(feature = "languages")]
    &super::lips::dialect::DIALECT,
];

pub(crate) fn embeddable(name: &[u8]) -> Option<&'static Dialect> {
    EMBEDDABLE.iter().copied().find(|dialect| dialect.name.as_bytes() == name)
}
