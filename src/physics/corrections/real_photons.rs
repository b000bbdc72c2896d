//! A nearly real photon couples with α(0), not with the α of the scheme. The whole |M|² is scaled, which keeps it gauge
//! invariant, and is right where that photon dominates.

use std::f64::consts::PI;
use std::sync::Arc;

use wto_runtime::simd::{BLOCK, Column};
use wto_runtime::{ALPHA_0, BlockFunction, ELECTRON_MASS};

use crate::physics::expression::{Measure, NominalBeams};

/// The masses in GeV of the fermions in the loop, each with 3 N_c Q². Those of the light quarks are effective ones,
/// which give 1/α(M_Z) = 128.9.
const LOOPS: [(f64, i32); 8] =
    [(ELECTRON_MASS, 3), (0.105_7, 3), (1.777, 3), (0.066, 4), (0.066, 1), (0.15, 1), (1.5, 4), (4.7, 1)];

/// 1/α at a spacelike Q² in GeV²: one loop, exact far from each threshold on either side.
fn inverse_alpha(q2: f64) -> f64 {
    let onset = (-5.0_f64 / 3.0).exp();
    let product: f64 = LOOPS.iter().map(|&(mass, weight)| (1.0 + q2 * onset / (mass * mass)).powi(weight)).product();
    ALPHA_0.recip() - product.ln() / (9.0 * PI)
}

/// α(0)/α for each of `count` photons in the final state.
pub(crate) fn of_final_photons(count: usize, scheme_inverse: f64) -> f64 {
    (ALPHA_0 * scheme_inverse).powi(count as i32)
}

/// α(Q²)/α at both ends of each exchanged photon, as long as that is below 1. Each of the `photons` lists the beams
/// that can emit it, with the places of the particles that they then become; the least Q² of those counts.
pub(crate) fn factor(photons: Vec<Vec<(usize, usize)>>, nominal: NominalBeams, scheme_inverse: f64) -> BlockFunction {
    Arc::new(move |events, column| {
        for scatterings in &photons {
            let mut q2 = Column([f64::INFINITY; BLOCK]);
            scatterings
                .iter()
                .for_each(|&(beam, place)| q2.combine(&Measure::Q2(beam).of(&[place], events, &nominal), f64::min));
            column.combine(&q2, |weight, q2| {
                weight * (scheme_inverse / inverse_alpha(q2.clamp(0.0, 1e6))).min(1.0).powi(2)
            });
        }
    })
}

#[test]
fn alpha_runs_from_thomsons_limit_to_its_value_at_the_z() {
    assert!((inverse_alpha(1e-14) - 137.036).abs() < 1e-3);
    assert!((inverse_alpha(91.19 * 91.19) - 128.95).abs() < 0.2);
}
