//! From Lorentz structures to straight-line arithmetic, in spinor brackets or in components.

pub(crate) mod brackets;
pub(crate) mod components;
pub(crate) mod currents;
pub(crate) mod kernel;
pub(crate) mod numeric;
pub(crate) mod program;
pub(crate) mod tensors;
