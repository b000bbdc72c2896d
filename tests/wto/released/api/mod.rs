//! A client of every item that rustdoc showed at commit 9da4fdd, with a file for each crate.
//!
//! The compiler makes these checks, so most functions here are never called. If one of them stops compiling, a user's
//! program has stopped compiling too: mend the library, and leave these files as they are.
//!
//! A function is coerced to a pointer of its exact type. A function that takes or returns `impl Trait` is called from
//! a function with the same signature. Each field is compared with its type.
#![allow(dead_code, clippy::type_complexity)]

use std::panic::{RefUnwindSafe, UnwindSafe};

/// Compiles only if the type implements the traits.
macro_rules! implements {
    ($type:ty: $($traits:tt)+) => {{
        fn check<T: $($traits)+>() {}
        check::<$type>();
    }};
}

/// Compiles only if the struct has these public fields, of exactly these types.
macro_rules! has_fields {
    ($type:ty { $($field:ident: $field_type:ty),+ $(,)? }) => {
        $(let _: fn($type) -> $field_type = |value| value.$field;)+
    };
}

mod compiler;
mod program;
mod runtime;

/// The automatic traits that let a value cross threads.
trait ThreadSafe: Send + Sync + Unpin {}
impl<T: Send + Sync + Unpin> ThreadSafe for T {}

/// All five automatic traits.
trait AutoTraits: ThreadSafe + UnwindSafe + RefUnwindSafe {}
impl<T: ThreadSafe + UnwindSafe + RefUnwindSafe> AutoTraits for T {}
