//! What `wto check` and a build find in diagram files, beyond the names that cannot be looked up.

mod completeness;
mod helicities;
mod lints;
mod rules;

pub(crate) use completeness::missing_diagrams;
pub(crate) use helicities::check_kernels;
pub(crate) use lints::{lints, lints_of_whole_model};
