//! The momenta and spin states of the particles in a decay. All of them fly in the x-z plane.

use num_complex::Complex64;

use crate::algebra::components::{Four, Leg, Ring};
use crate::algebra::numeric::Numbers;
use crate::model::Particle;
use crate::syntax::Spin;

/// The momentum of either product of a two-body decay, in the rest frame of their parent.
pub(super) fn momentum(parent: f64, [a, b]: [f64; 2]) -> f64 {
    ((parent - a - b) * (parent + a + b) * (parent - a + b) * (parent + a - b)).max(0.0).sqrt() / (2.0 * parent)
}

/// A particle on its mass shell.
#[derive(Clone, Copy)]
pub(super) struct Flight {
    mass: f64,
    x: f64,
    z: f64,
    is_incoming: bool,
}

impl Flight {
    pub fn at_rest(mass: f64) -> Self {
        Self { mass, x: 0.0, z: 0.0, is_incoming: true }
    }

    pub fn outgoing(mass: f64, x: f64, z: f64) -> Self {
        Self { mass, x, z, is_incoming: false }
    }
}

fn light_cone([t, x, y, z]: [f64; 4]) -> Four<Complex64> {
    [(t + z).into(), (t - z).into(), Complex64::new(x, y), Complex64::new(x, -y)].map(Some)
}

/// Each spin state as a leg of a vertex. `particle` is what enters the vertex, so the antiparticle of a product.
/// A fermion is a column, and has a negative mass if `is_negative`.
pub(super) fn spin_states(particle: &Particle, is_negative: bool, flight: Flight) -> Vec<Leg<Complex64>> {
    let Flight { mass, x, z, is_incoming } = flight;
    let length = x.hypot(z);
    let energy = length.hypot(mass);
    let theta = x.atan2(z);
    let waves: Vec<Four<Complex64>> = match particle.spin {
        Spin::Scalar => vec![[Some(Complex64::ONE), None, None, None]],
        Spin::Vector => {
            let (sin, cos) = theta.sin_cos();
            let mut polarisations = vec![[0.0, cos, 0.0, -sin], [0.0, 0.0, 1.0, 0.0]];
            if mass > 0.0 {
                polarisations.push([length, energy * sin, 0.0, energy * cos].map(|component| component / mass));
            }
            polarisations.into_iter().map(light_cone).collect()
        }
        Spin::Fermion => {
            let (sin, cos) = (theta / 2.0).sin_cos();
            let large = (energy + length).sqrt();
            let small = if is_negative { -mass } else { mass } / large;
            let halves = [large, small].map(|omega| [cos, sin].map(|part| Some((omega * part).into())));
            [false, true].map(|is_right| Numbers.spinor(halves, is_right, !is_incoming, false)).into()
        }
    };
    let sign = if is_incoming { 1.0 } else { -1.0 };
    let momentum = light_cone([energy, x, 0.0, z].map(|component| sign * component));
    waves.into_iter().map(|wave| Leg { momentum, wave }).collect()
}
