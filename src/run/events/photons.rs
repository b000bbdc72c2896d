//! The radiated photons of an event. Their transverse momenta follow WHIZARD's recipe, which changes no weight.

use std::f64::consts::TAU;

use rand_chacha::ChaCha8Rng;
use wto_runtime::{Beams, Collision, Momentum};

use super::stream::uniform;

const DIRECTIONS: [f64; 2] = [-1.0, 1.0];

fn along(beam: usize, e: f64) -> Momentum {
    Momentum { e, x: 0.0, y: 0.0, z: DIRECTIONS[beam] * e }
}

/// Those of the positive and the negative beam.
pub(super) fn collinear(event: &Collision) -> [Momentum; 2] {
    [0, 1].map(|beam| along(beam, event.photons[beam]))
}

/// The same with angles, against which the final state recoils. ŝ stays as it is.
///
/// The virtuality Q² that a photon gives its beam has the density 1/(Q² + m²), up to the kinematic limit or the square of
/// the scale of the radiation, whichever is lower.
pub(super) fn with_recoil<'a>(
    event: &Collision,
    beams: &Beams,
    generator: &mut ChaCha8Rng,
    recoiling: impl Iterator<Item = &'a mut Momentum>,
) -> [Momentum; 2] {
    let full = [0, 1].map(|beam| event.beams[beam] + event.photons[beam]);
    let (frame, s) = (along(0, full[0]) + along(1, full[1]), 4.0 * full[0] * full[1]);
    let (lost, half) = ([0, 1].map(|beam| event.photons[beam] / full[beam]), s.sqrt() / 2.0);
    let mass = beams.radiator;
    let drawn = lost.map(|lost| {
        let highest = beams.scale.map_or(lost * s, |scale| (lost * s).min(scale * scale));
        let q2 = mass * mass * (uniform(generator) * (highest / (mass * mass)).ln_1p()).exp_m1();
        (if lost > 0.0 { q2 / (lost * s) } else { 0.0 }, (TAU * uniform(generator)).sin_cos())
    });
    let (sum, product) = (lost[0] + lost[1], lost[0] * lost[1]);
    let (mut scale, mut directions) = (1.0, [Momentum::default(); 2]);
    for _ in 0..if sum > 0.0 { 12 } else { 0 } {
        directions = [0, 1].map(|beam| {
            let (share, (sin, cos)) = ((drawn[beam].0 / scale).min(1.0), drawn[beam].1);
            let across = 2.0 * (share * (1.0 - share)).sqrt();
            Momentum { e: 1.0, x: across * cos, y: across * sin, z: DIRECTIONS[beam] * (1.0 - 2.0 * share) }
        });
        // ŝ/s = 1 − ρ sum + ρ² product sin²(ψ/2) must be what it was.
        let (opening, needed) = (directions[0].dot(directions[1]) / 2.0, sum - product);
        scale = 2.0 * needed / (sum + (sum * sum - 4.0 * product * opening * needed).max(0.0).sqrt());
    }
    let photons = [0, 1].map(|beam| directions[beam] * (scale * lost[beam] * half));
    let [positive, negative] = [0, 1].map(|beam| along(beam, half) + photons[beam] * -1.0);
    let (before, after) = (along(0, event.beams[0]) + along(1, event.beams[1]), positive + negative);
    let axis = negative.seen_from(after);
    for q in recoiling {
        *q = tilted(q.seen_from(before), axis * axis.length().recip()).boosted_by(after).boosted_by(frame);
    }
    photons.map(|photon| photon.boosted_by(frame))
}

/// Turns `q` in the shortest way that takes the z axis to the unit vector `to`.
fn tilted(q: Momentum, to: Momentum) -> Momentum {
    let across = to.x * q.x + to.y * q.y;
    let shift = q.z - across / (1.0 + to.z).max(1e-300);
    Momentum { e: q.e, x: q.x + to.x * shift, y: q.y + to.y * shift, z: to.z * q.z - across }
}
