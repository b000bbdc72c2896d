//! From Lorentz structures to straight-line arithmetic.

pub(crate) mod colour;
pub(crate) mod components;
pub(crate) mod currents;
mod fierz;
pub(crate) mod kernel;
pub(crate) mod numeric;
pub(crate) mod program;
pub(crate) mod scope;
pub(crate) mod tensor;
