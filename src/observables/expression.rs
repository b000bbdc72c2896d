//! Expressions over masses, energies, angles and transverse momenta, for observables and cuts.

use wto_gen::internal::{Expr, ExprKind, parse_expression, suggest};
use wto_runtime::{Event, Momentum, Process};

use crate::model::{self, Parameters};
use crate::particles::select;

const MAX_LENGTH: usize = 10_000;

/// A function of the summed momentum of some particles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Measure {
    Mass,
    Energy,
    Pt,
    Pz,
    Theta,
    CosTheta,
    Rapidity,
}

const MEASURES: [(&str, Measure); 7] = [
    ("mass", Measure::Mass),
    ("energy", Measure::Energy),
    ("pt", Measure::Pt),
    ("pz", Measure::Pz),
    ("theta", Measure::Theta),
    ("cos_theta", Measure::CosTheta),
    ("rapidity", Measure::Rapidity),
];

type Unary = fn(f64) -> f64;
type Binary = fn(f64, f64) -> f64;

const UNARY: [(&str, Unary); 6] = [
    ("sqrt", f64::sqrt),
    ("abs", f64::abs),
    ("log", f64::ln),
    ("exp", f64::exp),
    ("cos", |x| x.to_radians().cos()),
    ("sin", |x| x.to_radians().sin()),
];
const BINARY: [(&str, Binary); 3] =
    [("min", f64::min), ("max", f64::max), ("chebyshev", |order, x| (order * x.clamp(-1.0, 1.0).acos()).cos())];

#[derive(Clone, Debug)]
pub(crate) enum Expression {
    Number(f64),
    /// A number of the model, or `sqrt_s`, until [`Self::bound`] gives it its value.
    Parameter(&'static str),
    PhotonEnergy,
    SqrtSHat,
    Measure(Measure, Vec<usize>),
    Angle([usize; 2]),
    Sum(Vec<(f64, Self)>),
    Product(Vec<(bool, Self)>),
    Unary(Unary, Box<Self>),
    Binary(Binary, Box<[Self; 2]>),
}

impl Expression {
    pub fn parse(text: &str, process: &Process) -> Result<Self, String> {
        if text.len() > MAX_LENGTH {
            return Err(format!("the expression is longer than the limit of {MAX_LENGTH} characters; shorten it"));
        }
        let parsed = parse_expression(text)
            .map_err(|mistake| format!("{} in `{text:.60}`; {}", mistake.message, mistake.hint))?;
        Self::resolve(&parsed, process)
    }

    fn resolve(expr: &Expr, process: &Process) -> Result<Self, String> {
        let resolve = |expr| Self::resolve(expr, process);
        if let Some(value) = expr.constant() {
            return if value.is_finite() {
                Ok(Self::Number(value))
            } else {
                Err("a number in it is not finite".into())
            };
        }
        Ok(match &expr.kind {
            ExprKind::Name(name) => match name.key().as_str() {
                "photon_energy" => Self::PhotonEnergy,
                "sqrt_s_hat" => Self::SqrtSHat,
                "pi" => Self::Number(std::f64::consts::PI),
                key => {
                    let names = || ["photon_energy", "sqrt_s_hat", "sqrt_s"].into_iter().chain(model::number_names());
                    let unknown = || format!("unknown name `{:.30}`; {}", name.text, suggest(key, names()));
                    Self::Parameter(names().find(|known| *known == key).ok_or_else(unknown)?)
                }
            },
            ExprKind::Sum(terms) => {
                Self::Sum(terms.iter().map(|(sign, term)| Ok((*sign, resolve(term)?))).collect::<Result<_, String>>()?)
            }
            ExprKind::Product(factors) => Self::Product(
                factors
                    .iter()
                    .map(|(divides, factor)| Ok((*divides, resolve(factor)?)))
                    .collect::<Result<_, String>>()?,
            ),
            ExprKind::Power(base, exponent) => Self::Binary(f64::powf, [resolve(base)?, resolve(exponent)?].into()),
            ExprKind::Call(name, arguments) => Self::call(&name.key(), arguments, process)?,
            _ => return Err("Lorentz indices and chains belong in diagram files".into()),
        })
    }

    fn call(name: &str, arguments: &[Expr], process: &Process) -> Result<Self, String> {
        let resolve = |expr| Self::resolve(expr, process);
        let takes = |count: &str| Err(format!("`{name}` takes {count}; decimals need a point"));
        if let Some(&(_, measure)) = MEASURES.iter().find(|known| known.0 == name) {
            let places = places(arguments, process)?;
            return if measure == Measure::Mass && places.len() == 1 {
                takes("two particles or more")
            } else {
                Ok(Self::Measure(measure, places))
            };
        }
        if let Some(&(_, function)) = UNARY.iter().find(|known| known.0 == name) {
            let [argument] = arguments else { return takes("one argument") };
            return Ok(Self::Unary(function, resolve(argument)?.into()));
        }
        if let Some(&(_, function)) = BINARY.iter().find(|known| known.0 == name) {
            let [first, second] = arguments else { return takes("two arguments") };
            return Ok(Self::Binary(function, [resolve(first)?, resolve(second)?].into()));
        }
        if name == "angle" {
            return places(arguments, process)?
                .try_into()
                .map_or_else(|_| takes("two particles"), |pair| Ok(Self::Angle(pair)));
        }
        let known = MEASURES
            .map(|known| known.0)
            .into_iter()
            .chain(["angle"])
            .chain(UNARY.map(|known| known.0))
            .chain(BINARY.map(|known| known.0));
        Err(format!("unknown function `{name:.30}`; {}", suggest(name, known)))
    }

    /// With the values of one row in place of the parameters. Those that the row lacks give NaN.
    pub fn bound(&self, parameters: &Parameters) -> Self {
        match self {
            Self::Parameter(name) => Self::Number(parameters.get(name).unwrap_or(f64::NAN)),
            Self::Sum(terms) => Self::Sum(terms.iter().map(|(sign, term)| (*sign, term.bound(parameters))).collect()),
            Self::Product(factors) => {
                Self::Product(factors.iter().map(|(divides, factor)| (*divides, factor.bound(parameters))).collect())
            }
            Self::Unary(function, argument) => Self::Unary(*function, argument.bound(parameters).into()),
            Self::Binary(function, arguments) => {
                Self::Binary(*function, arguments.each_ref().map(|argument| argument.bound(parameters)).into())
            }
            other => other.clone(),
        }
    }

    pub fn at(&self, event: &Event) -> f64 {
        match self {
            Self::Number(value) => *value,
            Self::Parameter(_) => f64::NAN,
            Self::PhotonEnergy => event.photons[0] + event.photons[1],
            Self::SqrtSHat => event.s_hat().sqrt(),
            Self::Measure(measure, places) => measure.of(places.iter().map(|&place| event.finals[place]).sum()),
            Self::Angle(pair) => {
                let [p, q] = pair.map(|place| event.finals[place]);
                (p.dot3(q) / (p.length() * q.length())).clamp(-1.0, 1.0).acos().to_degrees()
            }
            Self::Sum(terms) => terms.iter().map(|(sign, term)| sign * term.at(event)).sum(),
            Self::Product(factors) => {
                factors.iter().fold(
                    1.0,
                    |product, (divides, factor)| {
                        if *divides { product / factor.at(event) } else { product * factor.at(event) }
                    },
                )
            }
            Self::Unary(function, argument) => function(argument.at(event)),
            Self::Binary(function, arguments) => function(arguments[0].at(event), arguments[1].at(event)),
        }
    }
}

impl Measure {
    fn of(self, p: Momentum) -> f64 {
        let transverse = || (p.x * p.x + p.y * p.y).sqrt();
        match self {
            Self::Mass => p.mass(),
            Self::Energy => p.e,
            Self::Pt => transverse(),
            Self::Pz => p.z,
            Self::Theta => transverse().atan2(p.z).to_degrees(),
            Self::CosTheta => p.z / p.length(),
            Self::Rapidity => (p.z / p.e).atanh(),
        }
    }
}

/// The particles that the arguments name, sorted.
fn places(arguments: &[Expr], process: &Process) -> Result<Vec<usize>, String> {
    let mut places = Vec::new();
    for argument in arguments {
        let word = match &argument.kind {
            ExprKind::Name(name) => name.text.clone(),
            ExprKind::Number(place) => place.to_string(),
            _ => {
                return Err("expected particles here: places from 1 to 4, names or classes, with commas between".into());
            }
        };
        match select(&word, process)? {
            selection if selection.places.is_empty() => return Err(format!("{process} has no {word}")),
            selection if selection.places.len() > 1 && selection.narrowness == 1 => {
                return Err(format!("{process} has two of {word}; name one by its place"));
            }
            selection => places.extend(selection.places),
        }
    }
    places.sort_unstable();
    if places.windows(2).any(|pair| pair[0] == pair[1]) {
        Err("a particle stands twice in one sum; remove one".into())
    } else {
        Ok(places)
    }
}
