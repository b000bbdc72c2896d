//! Inequalities, joined by `and` and `or`.

use itertools::Itertools;
use wto_runtime::simd::{BLOCK, Column};

use super::{Binary, Expression, Measured, Scene};
use crate::physics::model::Parameters;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Condition {
    /// The first is at most the second.
    Less([Expression; 2]),
    All(Vec<Self>),
    Any(Vec<Self>),
}

impl Condition {
    pub const FALSE: Self = Self::Any(Vec::new());
    pub const TRUE: Self = Self::All(Vec::new());

    /// Whether it holds, if that is the same for all points.
    pub fn constant(&self) -> Option<bool> {
        match self {
            Self::All(parts) if parts.is_empty() => Some(true),
            Self::Any(parts) if parts.is_empty() => Some(false),
            _ => None,
        }
    }

    pub(super) fn negated(self) -> Self {
        let each = |parts: Vec<Self>| parts.into_iter().map(Self::negated).collect();
        match self {
            Self::Less([low, high]) => Self::Less([high, low]),
            Self::All(parts) => Self::Any(each(parts)),
            Self::Any(parts) => Self::All(each(parts)),
        }
    }

    /// All or any of some parts, without those that are constant.
    fn joined(is_all: bool, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut parts = parts.into_iter().filter(|part| part.constant() != Some(is_all)).collect_vec();
        match parts.iter().position(|part| part.constant().is_some()) {
            Some(decisive) => parts.swap_remove(decisive),
            None if is_all => Self::All(parts),
            None => Self::Any(parts),
        }
    }

    pub fn has(&self, test: &dyn Fn(&Expression) -> bool) -> bool {
        self.expressions().into_iter().any(|side| side.has(test))
    }

    /// The sides of all its inequalities.
    pub fn expressions(&self) -> Vec<&Expression> {
        self.inequalities().into_iter().flatten().collect()
    }

    /// With the values of one row, and with `min`, `max` and ranks spelled out as several inequalities.
    pub fn with_values(&self, parameters: &Parameters) -> Self {
        match self {
            Self::Less([low, high]) => Self::less(low.with_values(parameters), high.with_values(parameters)),
            Self::All(parts) => Self::joined(true, parts.iter().map(|part| part.with_values(parameters))),
            Self::Any(parts) => Self::joined(false, parts.iter().map(|part| part.with_values(parameters))),
        }
    }

    fn less(low: Expression, high: Expression) -> Self {
        let at_least =
            |count: usize, parts: Vec<Self>| Self::Any(parts.into_iter().combinations(count).map(Self::All).collect());
        match (&low, &high) {
            (Expression::Number(low), Expression::Number(high)) if low <= high => Self::TRUE,
            (Expression::Number(low), Expression::Number(high)) if low > high => Self::FALSE,
            (Expression::Number(_), ranked) if ranked.as_ranked().is_some() => {
                let (all, rank) = ranked.as_ranked().unwrap_or_default();
                at_least(rank + 1, all.into_iter().map(|own| Self::less(low.clone(), own.clone())).collect())
            }
            (ranked, Expression::Number(_)) if ranked.as_ranked().is_some() => {
                let (all, rank) = ranked.as_ranked().unwrap_or_default();
                at_least(all.len() - rank, all.into_iter().map(|own| Self::less(own.clone(), high.clone())).collect())
            }
            _ => Self::Less([low, high]),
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
    pub fn at(&self, scene: &Scene<'_>) -> Column {
        self.with(&|part| scene.measured(part))
    }

    pub(super) fn with(&self, measured: Measured<'_>) -> Column {
        let (parts, decisive) = match self {
            Self::Less([low, high]) => {
                let mut values = low.with(measured);
                let compared = |low: f64, high: f64| {
                    if low <= high {
                        1.0
                    } else if low > high {
                        0.0
                    } else {
                        f64::NAN
                    }
                };
                values.combine(&high.with(measured), compared);
                return values;
            }
            Self::All(parts) => (parts, 0.0),
            Self::Any(parts) => (parts, 1.0),
        };
        let mut values = Column([1.0 - decisive; BLOCK]);
        for part in parts {
            values.combine(&part.with(measured), |a, b| if a == decisive || b == decisive { decisive } else { a * b });
        }
        values
    }
}

impl Expression {
    /// If it is the largest of some values, or the second largest and so on: those values, and how many exceed it.
    fn as_ranked(&self) -> Option<(Vec<&Self>, usize)> {
        match self {
            Self::Binary(Binary::Max, pair) => Some((pair.iter().collect(), 0)),
            Self::Binary(Binary::Min, pair) => Some((pair.iter().collect(), 1)),
            Self::ObjectMeasure(measured) => measured.as_ranked(),
            _ => None,
        }
    }
}
