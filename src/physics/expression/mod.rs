//! Expressions over masses, energies, angles and transverse momenta, for observables and cuts.

mod condition;
mod flight;
mod form;
mod measure;
mod object;
mod resolve;
mod vocabulary;

use wto_gen::internal::Unit;
use wto_runtime::Events;
use wto_runtime::simd::{BLOCK, Column};

pub(crate) use condition::Condition;
pub(crate) use flight::{Flight, Lifetime, Projection, Slices, Stretch};
pub(crate) use form::Form;
pub(crate) use measure::{Measure, NominalBeams};
use object::{Frame, Object, ObjectMeasure};
pub(crate) use resolve::{Mistake, Reader};
pub(crate) use vocabulary::Vocabulary;

use crate::physics::model::Parameters;
use crate::physics::model::numbers::Number;

pub(crate) const Q2_IS_UNSAFE: &str =
    "q2 needs the beam after its collinear photons, and no angle divides those from the others; use theta or pt";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Unary {
    Sqrt,
    Abs,
    Log,
    Exp,
    Cos,
    Sin,
    Acos,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Binary {
    Min,
    Max,
    Chebyshev,
    Power,
    Atan2,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expression {
    Number(f64),
    /// A number of the model or of `[define]`, or `sqrt_s`, until [`Self::bound`] gives it its value.
    Parameter(Number),
    /// Of the particles in these places, in the laboratory. Only this kind can become a limit of integration.
    Measure(Measure, Vec<usize>),
    /// Of particles that are chosen point by point, or in another frame.
    ObjectMeasure(Box<ObjectMeasure>),
    /// Of particles that are chosen point by point, given the charge in each place.
    Charge(Object, Vec<f64>),
    DecayLength(Flight, Projection),
    Sum(Vec<(f64, Self)>),
    /// Each factor with whether it divides.
    Product(Vec<(bool, Self)>),
    Unary(Unary, Box<Self>),
    Binary(Binary, Box<[Self; 2]>),
    /// The first where the condition holds, and else the second.
    If(Box<Condition>, Box<[Self; 2]>),
}

/// A block of points, with all that expressions need to know of it.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub events: &'a Events<'a>,
    pub nominal: &'a NominalBeams,
    /// Where each long-lived particle decays.
    pub stretches: &'a [Stretch<'a>],
}

/// Gives the value of an expression that [is measured](Expression::is_measured).
type Measured<'a> = &'a dyn Fn(&Expression) -> Column;

impl<'a> Scene<'a> {
    pub fn new(events: &'a Events<'a>, nominal: &'a NominalBeams) -> Self {
        Self { events, nominal, stretches: &[] }
    }

    fn measured(&self, expression: &Expression) -> Column {
        match expression {
            Expression::Measure(measure, places) => measure.of(places, self.events, self.nominal),
            Expression::ObjectMeasure(measured) => measured.at(self),
            Expression::Charge(object, charges) => object.charge(charges, self),
            Expression::DecayLength(flight, projection) => {
                let stretch = self.stretches.iter().find(|stretch| stretch.lifetime.flight == *flight);
                stretch.expect("a decay length is evaluated in the slices of its flight").length(*projection)
            }
            other => other.at(self),
        }
    }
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
            Self::Acos => values.iter_mut().for_each(|x| *x = rounded_cosine(*x).acos().to_degrees()),
        }
    }
}

/// Takes a cosine back that rounding has put just beyond ±1.
fn rounded_cosine(x: f64) -> f64 {
    if x.abs() < 1.0 + 1e-12 { x.clamp(-1.0, 1.0) } else { x }
}

impl Binary {
    fn of(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Chebyshev => (a * b.clamp(-1.0, 1.0).acos()).cos(),
            Self::Power if b == 2.0 => a * a,
            Self::Power => a.powf(b),
            Self::Atan2 => a.atan2(b).to_degrees(),
        }
    }
}

impl Expression {
    fn difference(first: Self, second: Self) -> Self {
        Self::Sum(vec![(1.0, first), (-1.0, second)])
    }

    fn parts(&self) -> Vec<&Self> {
        match self {
            Self::ObjectMeasure(measured) => measured.scores(),
            Self::Charge(object, _) => object.scores(),
            Self::Sum(terms) => terms.iter().map(|term| &term.1).collect(),
            Self::Product(factors) => factors.iter().map(|factor| &factor.1).collect(),
            Self::Unary(_, argument) => vec![argument],
            Self::Binary(_, arguments) => arguments.iter().collect(),
            Self::If(condition, cases) => cases.iter().chain(condition.expressions()).collect(),
            Self::Number(_) | Self::Parameter(_) | Self::Measure(..) | Self::DecayLength(..) => Vec::new(),
        }
    }

    /// Whether it, or any part of it, passes a test.
    pub fn has(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.has(test))
    }

    /// The first answer that it or one of its parts gives.
    pub fn find<T>(&self, ask: &dyn Fn(&Self) -> Option<T>) -> Option<T> {
        ask(self).or_else(|| self.parts().into_iter().find_map(|part| part.find(ask)))
    }

    /// The number of its parts, with theirs and itself.
    fn size(&self) -> usize {
        1 + self.parts().into_iter().map(Self::size).sum::<usize>()
    }

    /// Whether its value comes straight from the point, and not from arithmetic.
    pub fn is_measured(&self) -> bool {
        matches!(self, Self::Measure(..) | Self::ObjectMeasure(_) | Self::Charge(..) | Self::DecayLength(..))
    }

    pub fn is_decay_length(&self) -> bool {
        matches!(self, Self::DecayLength(..))
    }

    /// Whether it changes as the whole event turns around the beams.
    pub fn is_azimuthal(&self) -> bool {
        match self {
            Self::Measure(measure, _) => measure.is_azimuthal(),
            Self::ObjectMeasure(measured) => {
                measured.measure.is_azimuthal() && !matches!(measured.frame, Frame::Helicity(_))
            }
            _ => false,
        }
    }

    /// Why a soft or a collinear photon can change it by much, if it can. The state has so many particles.
    pub fn infrared_danger(&self, count: usize) -> Option<&'static str> {
        const OF_NOTHING: &str = "the direction of all particles together, or of what they miss, is that of an arbitrarily soft \
                                  photon; use an energy or a transverse momentum";
        match self {
            Self::Measure(Measure::PhotonEnergy | Measure::SqrtSHat, _) => Some(
                "photon_energy and sqrt_s_hat tell the photons of the structure function from the real one, however near that is \
                 to a beam; use the mass or the energy of the final particles",
            ),
            Self::Measure(Measure::Q2(_), _) => Some(Q2_IS_UNSAFE),
            Self::Measure(measure, places) if measure.is_direction() && !measure.is_between_two() => {
                (places.len() == count).then_some(OF_NOTHING)
            }
            Self::ObjectMeasure(measured) => {
                let is_missing = |object: &Object| matches!(object, Object::Recoil(_)) && object.is_whole(count);
                let needs_direction =
                    measured.measure.is_direction() && measured.objects.iter().any(|own| own.is_whole(count));
                let has_no_frame = match &measured.frame {
                    Frame::Laboratory => {
                        measured.measure == Measure::Rapidity && measured.objects.iter().any(is_missing)
                    }
                    Frame::AtRest(origin) => is_missing(origin),
                    Frame::Helicity(origin) => origin.is_whole(count),
                };
                (needs_direction || has_no_frame).then_some(OF_NOTHING)
            }
            _ => None,
        }
    }

    /// With the values of one row in place of the parameters, and constant parts worked out. Parameters that the row
    /// lacks give NaN.
    pub fn with_values(&self, parameters: &Parameters) -> Self {
        let both = |pair: &[Self; 2]| Box::new(pair.each_ref().map(|own| own.with_values(parameters)));
        let bound = match self {
            Self::Parameter(number) => Self::Number(parameters.get(*number).unwrap_or(f64::NAN)),
            Self::ObjectMeasure(measured) => Self::ObjectMeasure(measured.with_values(parameters).into()),
            Self::Charge(object, charges) => Self::Charge(object.with_values(parameters), charges.clone()),
            Self::Sum(terms) => {
                Self::Sum(terms.iter().map(|(sign, term)| (*sign, term.with_values(parameters))).collect())
            }
            Self::Product(factors) => Self::Product(
                factors.iter().map(|(divides, factor)| (*divides, factor.with_values(parameters))).collect(),
            ),
            Self::Unary(function, argument) => Self::Unary(*function, argument.with_values(parameters).into()),
            Self::Binary(function, arguments) => Self::Binary(*function, both(arguments)),
            Self::If(condition, cases) => {
                let condition = condition.with_values(parameters);
                match condition.constant() {
                    Some(holds) => cases[usize::from(!holds)].with_values(parameters),
                    None => Self::If(condition.into(), both(cases)),
                }
            }
            Self::Number(_) | Self::Measure(..) | Self::DecayLength(..) => self.clone(),
        };
        if bound.has(&Self::is_measured) { bound } else { Self::Number(bound.at_value(0.0)) }
    }

    /// What it measures, if that is plain to see.
    pub fn unit(&self) -> Option<Unit> {
        match self {
            Self::Measure(measure, _) => Some(measure.unit()),
            Self::ObjectMeasure(measured) => Some(measured.measure.unit()),
            Self::DecayLength(..) => Some(Unit::Millimetre),
            Self::Unary(Unary::Acos, _) | Self::Binary(Binary::Atan2, _) => Some(Unit::Degree),
            Self::If(_, cases) => cases.iter().find_map(Self::unit),
            Self::Sum(_) | Self::Unary(Unary::Abs, _) | Self::Binary(Binary::Min | Binary::Max, _) => {
                self.parts().into_iter().find_map(Self::unit)
            }
            _ => None,
        }
    }

    /// At each point of a block.
    pub fn at(&self, scene: &Scene<'_>) -> Column {
        self.with(&|part| scene.measured(part))
    }

    /// The value if everything that it measures is `value`.
    pub fn at_value(&self, value: f64) -> f64 {
        self.with(&|_| Column([value; BLOCK])).0[0]
    }

    fn with(&self, measured: Measured<'_>) -> Column {
        let constant = |value: f64| Column([value; BLOCK]);
        match self {
            Self::Number(value) => constant(*value),
            Self::Parameter(_) => constant(f64::NAN),
            Self::Measure(..) | Self::ObjectMeasure(_) | Self::Charge(..) | Self::DecayLength(..) => measured(self),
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
            Self::If(condition, cases) => {
                let holds = condition.with(measured);
                let [first, second] = cases.each_ref().map(|case| case.with(measured));
                Column(std::array::from_fn(|point| match holds.0[point] {
                    1.0 => first.0[point],
                    0.0 => second.0[point],
                    undefined => undefined,
                }))
            }
        }
    }
}
