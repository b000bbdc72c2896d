//! The Coulomb attraction of two unstable W's (Bardin, Beenakker and Denner, Phys. Lett. B317 (1993) 213).

use wto_runtime::tables::Complex64;
use wto_runtime::{ALPHA_0, Event};

/// δ, which multiplies |M|² of the W-pair diagrams. `pairs` are the daughters of the two W's.
pub(crate) fn delta(event: &Event, pairs: [[usize; 2]; 2], mw: f64, gamma_w: f64) -> f64 {
    let s_hat = event.s_hat();
    let [minus, plus] = pairs.map(|[i, j]| 2.0 * event.finals[i].dot(event.finals[j]) / s_hat);
    let b = ((1.0 - minus - plus).powi(2) - 4.0 * minus * plus).max(1e-30).sqrt();
    let b_m = (1.0 - 4.0 * mw * Complex64::new(mw, -gamma_w) / s_hat).sqrt();
    // π/2 − atan(x/y), in a form that stays finite as b goes to 0.
    let angle = (2.0 * b * b_m.im).atan2((b_m + (plus - minus).abs()).norm_sqr() - b * b);
    ALPHA_0 / b * angle
}
