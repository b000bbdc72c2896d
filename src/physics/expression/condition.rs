//! Inequalities, joined by `and` and `or`.

use wto_runtime::Events;
use wto_runtime::simd::{BLOCK, Column};

use super::{Binary, Expression, Frame};
use crate::physics::model::Parameters;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Condition {
    /// The first is at most the second.
    Less([Expression; 2]),
    All(Vec<Self>),
    Any(Vec<Self>),
}

impl Condition {
    pub fn has(&self, test: &dyn Fn(&Expression) -> bool) -> bool {
        match self {
            Self::Less(sides) => sides.iter().any(|side| side.has(test)),
            Self::All(parts) | Self::Any(parts) => parts.iter().any(|part| part.has(test)),
        }
    }

    /// With the values of one row, and with `min` and `max` spelled out as several inequalities.
    pub fn bound(&self, parameters: &Parameters) -> Self {
        let all = |parts: &[Self]| parts.iter().map(|part| part.bound(parameters)).collect();
        match self {
            Self::Less([low, high]) => Self::less(low.bound(parameters), high.bound(parameters)),
            Self::All(parts) => Self::All(all(parts)),
            Self::Any(parts) => Self::Any(all(parts)),
        }
    }

    fn less(low: Expression, high: Expression) -> Self {
        let joined = |all: bool, parts: [Self; 2]| if all { Self::All(parts.into()) } else { Self::Any(parts.into()) };
        match (low, high) {
            (low @ Expression::Number(_), Expression::Binary(function @ (Binary::Min | Binary::Max), pair)) => {
                joined(function == Binary::Min, pair.map(|high| Self::less(low.clone(), high)))
            }
            (Expression::Binary(function @ (Binary::Min | Binary::Max), pair), high @ Expression::Number(_)) => {
                joined(function == Binary::Max, pair.map(|low| Self::less(low, high.clone())))
            }
            (low, high) => Self::Less([low, high]),
        }
    }

    /// The two sides of each inequality in it.
    pub fn inequalities(&self) -> Vec<&[Expression; 2]> {
        match self {
            Self::Less(sides) => vec![sides],
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::inequalities).collect(),
        }
    }

    /// The smallest parts that must all hold.
    pub fn conjuncts(self) -> Vec<Self> {
        match self {
            Self::Any(parts) if parts.len() == 1 => Self::All(parts).conjuncts(),
            Self::All(parts) => parts.into_iter().flat_map(Self::conjuncts).collect(),
            other => vec![other],
        }
    }

    /// 1 or 0 for each point, or NaN where an undefined side decides, so that the point is counted.
    pub fn at(&self, events: &Events<'_>, frame: &Frame) -> Column {
        let (parts, decisive) = match self {
            Self::Less([low, high]) => {
                let mut values = low.at(events, frame);
                let compared = |low: f64, high: f64| {
                    if low <= high {
                        1.0
                    } else if low > high {
                        0.0
                    } else {
                        f64::NAN
                    }
                };
                values.combine(&high.at(events, frame), compared);
                return values;
            }
            Self::All(parts) => (parts, 0.0),
            Self::Any(parts) => (parts, 1.0),
        };
        let mut values = Column([1.0 - decisive; BLOCK]);
        for part in parts {
            values
                .combine(&part.at(events, frame), |a, b| if a == decisive || b == decisive { decisive } else { a * b });
        }
        values
    }
}
