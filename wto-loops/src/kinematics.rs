//! The momenta of a point to all digits, and the waves of its legs.

use itertools::Itertools;
use num_complex::Complex64;
use wto_integrals::{Point, Real, Vector, Wide};

use crate::trees::Wave;

/// The point with the directions of the first beam and of the final particles as they are given. The mass shells and
/// the balance hold exactly. All legs are incoming.
pub(crate) fn exact(momenta: &[[f64; 4]], squared_masses: &[f64]) -> Point<Wide> {
    let dot = |a: [Wide; 4], b: [Wide; 4]| a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3];
    let on_shell = |(momentum, &squared_mass): (&[f64; 4], &f64)| {
        let [_, x, y, z] = momentum.map(Wide::from);
        ([(x * x + y * y + z * z + Wide::from(squared_mass)).root(), x, y, z], squared_mass)
    };
    let mut legs: Vec<([Wide; 4], f64)> = momenta.iter().zip(squared_masses).map(on_shell).collect();
    let total = [0, 1, 2, 3].map(|k| legs[2..].iter().fold(Wide::ZERO, |sum, leg| sum + leg.0[k]));
    let share = dot(total, total) / (Wide::from(2.0) * dot(total, legs[0].0));
    legs[0].0 = legs[0].0.map(|component| component * share);
    legs[1].0 = [0, 1, 2, 3].map(|k| total[k] - legs[0].0[k]);
    legs[2..].iter_mut().for_each(|leg| leg.0 = leg.0.map(|component| -component));
    Point::new(&legs)
}

/// The momenta, each moved by a share of its energy in a direction of no special kind. [`exact`] mends the balance.
pub(crate) fn displaced(momenta: &[[f64; 4]], share: f64) -> Vec<[f64; 4]> {
    let direction = |leg: usize, k: usize| ((4 * leg + k) as f64 * 1.7).powi(2).sin();
    let moved = |(leg, momentum): (usize, &[f64; 4])| {
        [0, 1, 2, 3].map(|k| momentum[k] + share * momentum[0] * direction(leg, k))
    };
    momenta.iter().enumerate().map(moved).collect()
}

/// Whether two massless particles are collinear, or one is soft, to all digits.
pub(crate) fn is_singular(momenta: &[[f64; 4]]) -> bool {
    let is_on_the_cone = |p: &[f64; 4]| p[0] - p[1].hypot(p[2]).hypot(p[3]) < 1e-6 * p[0];
    let are_collinear = |(p, q): (&[f64; 4], &[f64; 4])| {
        (1..4).all(|k| (p[k] * q[0] - q[k] * p[0]).abs() < 1e-14 * momenta[0][0] * momenta[1][0])
    };
    momenta.iter().filter(|p| is_on_the_cone(p)).tuple_combinations().any(are_collinear)
}

/// The columns of a massless fermion with negative and with positive helicity, up to their phases.
pub(crate) fn spinors(momentum: &Vector<f64>) -> [Wave; 2] {
    let [plus, minus, across, conjugate] = *momentum;
    let (zero, length) = (Complex64::ZERO, plus.re.abs().max(minus.re.abs()).sqrt());
    let columns = match plus.re.abs() > minus.re.abs() {
        true => [[-conjugate, plus, zero, zero], [zero, zero, plus, across]],
        false => [[-minus, across, zero, zero], [zero, zero, conjugate, minus]],
    };
    columns.map(|column| column.map(|entry| entry / length))
}
