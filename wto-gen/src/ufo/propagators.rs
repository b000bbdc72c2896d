//! Recognises the propagators that a UFO model may give to a particle: the usual ones, and their first-order change with
//! the width, by which SMEFTsim keeps its amplitudes linear in the coefficients.

use super::objects::Object;
use super::particles::Particle;
use crate::diagnostic::Error;

const DENOMINATOR: &str = "P('mu',id)*P('mu',id)-Mass(id)*Mass(id)+complex(0,1)*Mass(id)*Width(id)";
/// Of a scalar, a fermion and a vector.
const NUMERATORS: [&str; 3] = [
    "",
    "(Gamma('mu',1,2)*P('mu',id)+Mass(id)*Identity(1,2))*",
    "(-Metric(1,2)+Metric(1,'mu')*P('mu',id)*P(2,id)/Mass(id)**2)*",
];

pub(super) enum Propagator {
    Usual,
    /// The change of the usual one, with the name of δΓ.
    Shifted(String),
    Unknown,
}

pub(super) fn recognise(propagator: Object<'_>, particle: &Particle) -> Result<Propagator, Error> {
    let dense = |key| Ok::<_, Error>(propagator.text(key)?.split_whitespace().collect::<String>());
    let (numerator, denominator) = (dense("numerator")?, dense("denominator")?);
    let Some(usual) = NUMERATORS.get(particle.states as usize - 1) else { return Ok(Propagator::Unknown) };
    if denominator == format!("({DENOMINATOR})**2") {
        let shift = numerator.strip_prefix(&format!("-{usual}complex(0,1)*Mass(id)*"));
        return Ok(shift.map_or(Propagator::Unknown, |name| Propagator::Shifted(name.into())));
    }
    let bare = |text: &str| text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(text).to_owned();
    let is_usual = match particle.has_mass() || particle.states < 3 {
        true => bare(&denominator) == DENOMINATOR && bare(&numerator) == bare(usual.strip_suffix('*').unwrap_or("1")),
        false => denominator == "P('mu',id)*P('mu',id)" && numerator == "-Metric(1,2)",
    };
    Ok(if is_usual { Propagator::Usual } else { Propagator::Unknown })
}
