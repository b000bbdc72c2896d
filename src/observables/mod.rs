//! The `[observables]` tables: what is measured, how it is summed, and how the sums become results.

mod density;
pub(crate) mod expression;
mod recorder;

use wto_runtime::Pin;

pub(crate) use density::pin;
use expression::Expression;
pub(crate) use recorder::Recorder;

#[derive(Clone, Debug)]
pub(crate) struct Observable {
    pub name: String,
    pub kind: Kind,
    /// Its keys as they were given.
    pub definition: serde_json::Map<String, serde_json::Value>,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// ∫ dσ xⁿ, over σ if it is normalised.
    Moment {
        of: Expression,
        order: i32,
        normalised: bool,
    },
    Histogram {
        of: Expression,
        edges: Vec<f64>,
    },
    /// dσ/dx: an integral of its own with a δ function, and the Jacobian from the pinned variable to x.
    Density {
        at: f64,
        pin: Pin,
        jacobian: f64,
    },
    /// The derivative of σ by a number of the model, or by the energy.
    Derivative {
        by: &'static str,
    },
}
