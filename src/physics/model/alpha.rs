//! The running electromagnetic coupling.

use std::f64::consts::PI;

use wto_runtime::{ALPHA_0, ELECTRON_MASS};

use super::{MUON_MASS, TAU_MASS};
use crate::error::{Result, input};

/// The fit of Eidelman and Jegerlehner (1995) to the light hadrons: the largest √s, E₀, and c₁ to c₄.
const HADRONS: [(f64, f64, [f64; 4]); 3] = [
    (80.0, 80.0, [2.726_658_8e-2, 2.928_504_5e-3, -4.772_056_4e-3, 7.729_550_7e-4]),
    (250.0, 91.1888, [2.803_980_9e-2, 2.937_379_8e-3, -2.843_235_2e-3, -5.253_773_4e-4]),
    (1000.0, 1000.0, [4.209_226e-2, 2.923_343_8e-3, -3.296_691_3e-4, 3.432_411_7e-7]),
];

/// 1/α(s), with leptons and the top quark at one loop.
pub(super) fn running_inverse(energy: f64, mt: f64) -> Result<f64> {
    let fit = HADRONS.iter().find(|fit| (40.0..=fit.0).contains(&energy));
    let outside =
        || input!("model.alpha_inverse: \"running\" is known from 40 to 1000 GeV, not at {energy}; give a number");
    let &(_, e0, [c1, c2, c3, c4]) = fit.ok_or_else(outside)?;
    let r = (e0 / energy).powi(2);
    let hadrons = c1 + c2 * (-r.ln() + c3 * (r - 1.0) + c4 * (r * r - 1.0));
    let leptons: f64 = [ELECTRON_MASS, MUON_MASS, TAU_MASS].map(|mass| fermion_loop(energy, mass)).iter().sum();
    Ok((1.0 - leptons - 4.0 / 3.0 * fermion_loop(energy, mt) - hadrons) / ALPHA_0)
}

/// The real part of Δα from a fermion of unit charge.
fn fermion_loop(energy: f64, mass: f64) -> f64 {
    let y = (2.0 * mass / energy).powi(2);
    let root = (1.0 - y).abs().sqrt();
    let bracket = match y {
        1e4.. => -0.8 / y,
        1.0.. => (2.0 + y) * root * root.recip().atan() - y - 5.0 / 3.0,
        _ => (1.0 + y / 2.0) * root * ((1.0 + root).powi(2) / y).ln() - y - 5.0 / 3.0,
    };
    ALPHA_0 / (3.0 * PI) * bracket
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn has_the_known_values_without_the_top() {
        for (energy, expected) in [(91.1888, 128.89), (160.46, 128.07), (190.0, 127.83)] {
            assert!((running_inverse(energy, 1e6).unwrap() - expected).abs() < 0.006, "{energy}");
        }
    }

    #[test]
    fn a_loop_is_continuous_at_its_threshold_and_where_the_series_takes_over() {
        for energy in [350.0, 3.5] {
            let [below, above] = [1.0 - 1e-12, 1.0 + 1e-12].map(|factor| fermion_loop(energy * factor, 175.0));
            assert!((below / above - 1.0).abs() < 1e-3, "{below} {above}");
        }
    }
}
