//! From Lorentz structures to straight-line arithmetic.

pub(crate) mod colour;
mod fierz;
pub(crate) mod kernel;
pub(crate) mod program;
pub(crate) mod tensor;
