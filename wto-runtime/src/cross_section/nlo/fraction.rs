//! The map of the share x of its energy that a beam keeps when it emits a photon.

use crate::cross_section::Integrand;

/// The weights of the three parts of the map: toward x = 1, even in ln x, and on a resonance in ŝ = x s.
const SHARES: [f64; 3] = [0.6, 0.15, 0.25];

/// A variable that vanishes in a soft or collinear limit, from a uniform number. Its density is [`peaked_density`]. An event
/// and its counter-event part at the edge of a cut or a bin, and a milder peak would leave that an infinite variance.
pub(super) fn peaked(uniform: f64) -> f64 {
    uniform.powi(3)
}

pub(super) fn peaked_density(value: f64) -> f64 {
    value.cbrt().powi(-2) / 3.0
}

pub(super) struct FractionMap {
    /// Minus the logarithm of the least x that passes the cuts.
    span: f64,
    /// M²/s and MΓ/s, and the ends of the angle of their Breit-Wigner map.
    resonance: [f64; 4],
    shares: [f64; 3],
}

/// One draw.
#[derive(Clone, Copy, Default)]
pub(super) struct Fraction {
    /// 1 − x
    pub lost: f64,
    pub density: f64,
}

impl FractionMap {
    /// One for each channel of a Born integrand.
    pub fn of_channels(born: &Integrand) -> Vec<Self> {
        let (beams, cuts) = (&born.setup.beams, born.setup.implied_cuts());
        let (span, s) = (-beams.smallest_tau(cuts.threshold()).ln(), beams.energy.powi(2));
        let of_route = |route: &crate::phase_space::Route| {
            let is_below = |line: &&crate::amplitude::Propagator| {
                line.is_resonance() && line.mass < beams.energy && line.mass.powi(2) > cuts.threshold()
            };
            // Two particles alone have all of their σ on the resonance. More have it only in some routes.
            let line = route.annihilation.iter().find(is_below).or_else(|| {
                born.routes.iter().flat_map(|route| &route.annihilation).find(is_below).filter(|_| cuts.count() == 2)
            });
            let [centre, width] = line.map_or([0.5; 2], |line| [line.mass.powi(2) / s, line.mass * line.width / s]);
            let shares = [SHARES[0], SHARES[1] * f64::from(span > 0.0), SHARES[2] * f64::from(line.is_some())];
            let resonance = [centre, width, (-centre / width).atan(), ((1.0 - centre) / width).atan()];
            Self { span, resonance, shares: shares.map(|share| share / shares.iter().sum::<f64>()) }
        };
        born.routes.iter().map(of_route).collect()
    }

    pub fn draw(&self, uniform: f64) -> Fraction {
        let ([soft, even, resonant], [centre, width, from, to]) = (self.shares, self.resonance);
        let lost = match uniform {
            u if u < soft => peaked(u / soft),
            u if u < soft + even || resonant == 0.0 => -(-self.span * (1.0 - (u - soft) / even)).exp_m1(),
            u => 1.0 - centre - width * (from + (to - from) * (u - soft - even) / resonant).tan(),
        };
        let lost = lost.clamp(1e-14, 1.0 - 1e-14);
        let x = 1.0 - lost;
        let of_even = if -x.ln() < self.span { even / (x * self.span) } else { 0.0 };
        let of_resonance = resonant * width / ((to - from) * ((x - centre).powi(2) + width * width));
        Fraction { lost, density: soft * peaked_density(lost) + of_even + of_resonance }
    }
}
