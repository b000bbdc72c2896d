//! The physics that the program adds to the runtime's: the parameters of the model, the beams, the corrections to the
//! tree-level weight, and the expressions of which cuts and observables are made.

pub(crate) mod beams;
pub(crate) mod corrections;
pub(crate) mod cuts;
pub(crate) mod expression;
pub(crate) mod loops;
pub(crate) mod model;
pub(crate) mod observables;
