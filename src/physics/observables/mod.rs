//! The `[observables]` tables: what a run measures besides the cross section.

mod density;

use wto_gen::internal::Unit;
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
    /// That of its expression, or of each of the two.
    pub units: Vec<Unit>,
    /// Its keys as they were given.
    pub definition: serde_json::Map<String, serde_json::Value>,
}

impl Observable {
    /// All cases of all its expressions.
    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        self.kind.cases().into_iter().flatten().flatten()
    }

    /// Whether any part of them passes a test.
    pub fn has(&self, test: &dyn Fn(&Expression) -> bool) -> bool {
        self.expressions().any(|of| of.has(test))
    }

    /// Zero unless it is a histogram.
    pub fn bins(&self) -> usize {
        if let Kind::Histogram { edges, .. } = &self.kind { edges.iter().map(|own| own.len() - 1).product() } else { 0 }
    }

    /// About how many numbers it comes to.
    pub fn size(&self) -> usize {
        self.bins() + 1
    }
}

impl Kind {
    /// Those of a moment or a histogram.
    pub fn cases(&self) -> Option<&Vec<Vec<Expression>>> {
        if let Self::Moment { of, .. } | Self::Histogram { of, .. } = self { Some(of) } else { None }
    }
}

/// `of` has the expression on each axis, for each case of its `each`. Every event enters once for each case, and a state
/// that lacks the particles has none.
#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// ∫ dσ xⁿ, over σ if it is normalised.
    Moment { of: Vec<Vec<Expression>>, order: i32, normalised: bool },
    Histogram {
        of: Vec<Vec<Expression>>,
        /// Those of each axis.
        edges: Vec<Vec<f64>>,
    },
    /// dσ/dx: an integral of its own with a δ function, and the Jacobian from the pinned variable to x.
    Density { at: f64, pin: Pin, jacobian: f64 },
    /// The derivative of σ by a number of the model, or by the energy.
    Derivative { by: Number },
}
