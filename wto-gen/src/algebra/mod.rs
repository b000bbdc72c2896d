//! From Lorentz structures to straight-line arithmetic, in spinor brackets or in components.

pub(crate) mod brackets;
pub(crate) mod components;
pub(crate) mod currents;
pub(crate) mod kernel;
pub(crate) mod numeric;
mod polynomials;
pub(crate) mod program;
