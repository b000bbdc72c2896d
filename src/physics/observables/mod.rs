//! The `[observables]` tables: what a run measures besides the cross section.

mod density;

use wto_runtime::Pin;

use crate::physics::expression::Expression;
use crate::physics::model::numbers::Number;
pub(crate) use density::pin;

#[derive(Clone, Debug)]
pub(crate) struct Observable {
    pub name: String,
    pub kind: Kind,
    /// The relative error that it, or each bin that is not empty, must reach.
    pub precision: Option<f64>,
    /// Its keys as they were given.
    pub definition: serde_json::Map<String, serde_json::Value>,
}

impl Observable {
    /// Whether any part of its expression passes a test.
    pub fn has(&self, test: &dyn Fn(&Expression) -> bool) -> bool {
        matches!(&self.kind, Kind::Moment { of, .. } | Kind::Histogram { of, .. } if of.iter().any(|of| of.has(test)))
    }
}

/// An expression with `each` has several cases, and every event enters once for each of them.
#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// ∫ dσ xⁿ, over σ if it is normalised.
    Moment {
        of: Vec<Expression>,
        order: i32,
        normalised: bool,
    },
    Histogram {
        of: Vec<Expression>,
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
        by: Number,
    },
}
