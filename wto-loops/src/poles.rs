//! The infrared poles that every one-loop amplitude must have (Catani, Phys. Lett. B427 (1998) 161). The loops are computed
//! without them, so their difference measures the rounding of a point.

use std::f64::consts::PI;

use itertools::Itertools;
use wto_gen::internal::Particle;

use crate::inputs::{Inputs, Order};

/// The coefficient of 1/ε over the Born term, from the incoming particles and from |2 pᵢ·pⱼ|. `None` for four quarks in
/// QCD, whose colours do not factorise.
pub(crate) fn single_pole(
    particles: &[&Particle],
    order: Order,
    inputs: &Inputs,
    product: impl Fn(usize, usize) -> f64,
) -> Option<f64> {
    let (coupling, charges) = match order {
        Order::Electroweak => (inputs.alpha, particles.iter().map(|own| own.charge).collect_vec()),
        Order::Qcd if particles.iter().filter(|own| own.has_colour()).count() > 1 => return None,
        Order::Qcd => {
            let charge = |own: &&Particle| f64::from(own.has_colour()) - f64::from(own.has_anticolour());
            (4.0 / 3.0 * inputs.alpha_s, particles.iter().map(charge).collect())
        }
    };
    let charged = charges.iter().enumerate().filter(|(_, charge)| **charge != 0.0);
    let collinear: f64 = charged.clone().map(|(_, charge)| 1.5 * charge * charge).sum();
    let of_pair = |((i, a), (j, b)): ((usize, &f64), (usize, &f64))| {
        2.0 * a * b * (inputs.scale * inputs.scale / product(i, j)).ln()
    };
    Some(coupling / (2.0 * PI) * (charged.tuple_combinations().map(of_pair).sum::<f64>() - collinear))
}
