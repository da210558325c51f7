//! What builtins are written with, here and in the libraries and the languages: values, the heap
//! and the VM.

pub(crate) use super::lists::list_of;
pub(crate) use crate::printer::Mode;
pub(crate) use crate::{heap::*, value::*, vm::*};
