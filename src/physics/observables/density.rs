//! Which δ function of the paper's phase space gives a differential cross section.

use wto_runtime::Pin;

use crate::physics::expression::{Expression, Measure};

/// The δ function for `of = at`, and the Jacobian that it lacks.
pub(crate) fn pin(of: &[Expression], at: f64) -> Result<(Pin, f64), String> {
    let unfit = "a density is of pair masses, as in mass(1,2) - mass(3,4), or of one particle's theta or cos_theta; for others use a histogram";
    let mut terms = Vec::new();
    let [of] = of else { return Err(unfit.into()) };
    linear(of, 1.0, &mut terms).ok_or(unfit)?;
    match terms[..] {
        [(factor, Measure::CosTheta, &[particle])] if (at / factor).abs() < 1.0 => {
            Ok((Pin::Angle { particle, cos: at / factor }, factor.abs().recip()))
        }
        [(factor, Measure::Theta, &[particle])] if at / factor > 0.0 && at / factor < 180.0 => {
            let (sin, cos) = (at / factor).to_radians().sin_cos();
            Ok((Pin::Angle { particle, cos }, (sin / factor.abs()).to_radians()))
        }
        [(_, Measure::CosTheta | Measure::Theta, &[_])] => {
            Err(format!("`at` = {at} is not inside the range of this angle"))
        }
        [(own, Measure::Mass, &[i, j])] => Ok((Pin::Masses { pair: [i, j], own, other: 0.0, value: at }, 1.0)),
        [(own, Measure::Mass, &[i, j]), (other, Measure::Mass, rest @ &[_, _])]
            if !rest.contains(&i) && !rest.contains(&j) =>
        {
            Ok((Pin::Masses { pair: [i, j], own, other, value: at }, 1.0))
        }
        _ => Err(unfit.into()),
    }
}

/// Writes `factor · expression` as a sum of multiples of measures, if it is one.
fn linear<'a>(expression: &'a Expression, factor: f64, terms: &mut Vec<(f64, Measure, &'a [usize])>) -> Option<()> {
    match expression {
        Expression::Measure(measure, places) if factor.is_normal() => terms.push((factor, *measure, places)),
        Expression::Sum(parts) => parts.iter().try_for_each(|(sign, part)| linear(part, factor * sign, terms))?,
        Expression::Product(parts) => match &parts[..] {
            [(false, Expression::Number(number)), (false, part)] => linear(part, factor * number, terms)?,
            [(false, part), (divides, Expression::Number(number))] => {
                linear(part, if *divides { factor / number } else { factor * number }, terms)?
            }
            _ => return None,
        },
        _ => return None,
    }
    Some(())
}
