//! Expressions over masses, energies, angles and transverse momenta, for observables and cuts.

mod condition;
mod form;
mod measure;
mod resolve;

use wto_gen::internal::Unit;
use wto_runtime::Events;
use wto_runtime::simd::{BLOCK, Column};

pub(crate) use condition::Condition;
pub(crate) use form::Form;
pub(crate) use measure::{Frame, Measure};
pub(crate) use resolve::{Mistake, Reader};

use crate::physics::model::Parameters;
use crate::physics::model::numbers::Number;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Unary {
    Sqrt,
    Abs,
    Log,
    Exp,
    Cos,
    Sin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Binary {
    Min,
    Max,
    Chebyshev,
    Power,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expression {
    Number(f64),
    /// A number of the model, or `sqrt_s`, until [`Self::bound`] gives it its value.
    Parameter(Number),
    /// Of the particles in these places.
    Measure(Measure, Vec<usize>),
    Sum(Vec<(f64, Self)>),
    /// Each factor with whether it divides.
    Product(Vec<(bool, Self)>),
    Unary(Unary, Box<Self>),
    Binary(Binary, Box<[Self; 2]>),
}

impl Unary {
    fn apply(self, values: &mut [f64]) {
        match self {
            Self::Sqrt => values.iter_mut().for_each(|x| *x = x.sqrt()),
            Self::Abs => values.iter_mut().for_each(|x| *x = x.abs()),
            Self::Log => values.iter_mut().for_each(|x| *x = x.ln()),
            Self::Exp => values.iter_mut().for_each(|x| *x = x.exp()),
            Self::Cos => values.iter_mut().for_each(|x| *x = x.to_radians().cos()),
            Self::Sin => values.iter_mut().for_each(|x| *x = x.to_radians().sin()),
        }
    }
}

impl Binary {
    fn of(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Chebyshev => (a * b.clamp(-1.0, 1.0).acos()).cos(),
            Self::Power if b == 2.0 => a * a,
            Self::Power => a.powf(b),
        }
    }
}

impl Expression {
    fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Sum(terms) => terms.iter().map(|term| &term.1).collect(),
            Self::Product(factors) => factors.iter().map(|factor| &factor.1).collect(),
            Self::Unary(_, argument) => vec![argument],
            Self::Binary(_, arguments) => arguments.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// Whether it, or any part of it, passes a test.
    pub fn has(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.has(test))
    }

    /// With the values of one row in place of the parameters, and constant parts worked out. Parameters that the row
    /// lacks give NaN.
    pub fn bound(&self, parameters: &Parameters) -> Self {
        let bound = match self {
            Self::Parameter(number) => Self::Number(parameters.get(*number).unwrap_or(f64::NAN)),
            Self::Sum(terms) => Self::Sum(terms.iter().map(|(sign, term)| (*sign, term.bound(parameters))).collect()),
            Self::Product(factors) => {
                Self::Product(factors.iter().map(|(divides, factor)| (*divides, factor.bound(parameters))).collect())
            }
            Self::Unary(function, argument) => Self::Unary(*function, argument.bound(parameters).into()),
            Self::Binary(function, arguments) => {
                Self::Binary(*function, arguments.each_ref().map(|argument| argument.bound(parameters)).into())
            }
            other => other.clone(),
        };
        match bound.has(&|part| matches!(part, Self::Measure(..))) {
            true => bound,
            false => Self::Number(bound.with(&|_, _| Column::default()).0[0]),
        }
    }

    /// What it measures, if that is plain to see.
    pub fn unit(&self) -> Option<Unit> {
        match self {
            Self::Measure(measure, _) => Some(measure.unit()),
            Self::Sum(_) | Self::Unary(Unary::Abs, _) | Self::Binary(Binary::Min | Binary::Max, _) => {
                self.parts().into_iter().find_map(Self::unit)
            }
            _ => None,
        }
    }

    /// At each point of a block.
    pub fn at(&self, events: &Events<'_>, frame: &Frame) -> Column {
        self.with(&|measure, places| measure.of(places, events, frame))
    }

    /// The value if everything that it measures is `value`.
    pub fn at_value(&self, value: f64) -> f64 {
        self.with(&|_, _| Column([value; BLOCK])).0[0]
    }

    fn with(&self, measured: &dyn Fn(Measure, &[usize]) -> Column) -> Column {
        let constant = |value: f64| Column([value; BLOCK]);
        match self {
            Self::Number(value) => constant(*value),
            Self::Parameter(_) => constant(f64::NAN),
            Self::Measure(measure, places) => measured(*measure, places),
            Self::Sum(terms) => {
                let mut sum = constant(0.0);
                terms.iter().for_each(|(sign, term)| sum.combine(&term.with(measured), |sum, term| sum + sign * term));
                sum
            }
            Self::Product(factors) => {
                let mut product = constant(1.0);
                for (divides, factor) in factors {
                    product
                        .combine(&factor.with(measured), |product, x| if *divides { product / x } else { product * x });
                }
                product
            }
            Self::Unary(function, argument) => {
                let mut values = argument.with(measured);
                function.apply(&mut values.0);
                values
            }
            Self::Binary(function, arguments) => {
                let mut values = arguments[0].with(measured);
                values.combine(&arguments[1].with(measured), |a, b| function.of(a, b));
                values
            }
        }
    }
}
