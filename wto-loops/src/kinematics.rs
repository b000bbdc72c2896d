//! The momenta of a point to all digits.

use itertools::Itertools;
use wto_integrals::{Point, Real, Wide};
use wto_runtime::{Collision, Momentum};

/// A point at which the mass shells and the balance hold exactly.
pub(crate) struct Exact {
    /// All legs are incoming.
    pub point: Point<Wide>,
    /// The same, rounded.
    pub collision: Collision,
    /// E, p_x, p_y and p_z of each leg.
    legs: Vec<[Wide; 4]>,
}

impl Exact {
    /// Keeps the momenta of the final particles but for the largest transverse one, and takes the beams from their sum.
    pub fn new(given: &Collision, squared_masses: &[f64]) -> Self {
        let mut finals = given.finals.iter().map(|p| [p.e, p.x, p.y, p.z].map(Wide::from)).collect_vec();
        let sum = |finals: &[[Wide; 4]], k: usize| finals.iter().fold(Wide::ZERO, |sum, p| sum + p[k]);
        let hardest = given.finals.iter().map(|p| p.x.hypot(p.y)).position_max_by(f64::total_cmp).unwrap_or(0);
        for k in [1, 2] {
            finals[hardest][k] = finals[hardest][k] - sum(&finals, k);
        }
        for ([e, x, y, z], &squared_mass) in finals.iter_mut().zip(&squared_masses[2..]) {
            *e = (*x * *x + *y * *y + *z * *z + Wide::from(squared_mass)).root();
        }
        let (energy, z, half) = (sum(&finals, 0), sum(&finals, 3), Wide::from(0.5));
        let [positive, negative] = [(energy - z) * half, (energy + z) * half];
        let beams = [[positive, Wide::ZERO, Wide::ZERO, -positive], [negative, Wide::ZERO, Wide::ZERO, negative]];
        let collision = Collision {
            beams: [positive, negative].map(Real::rounded),
            photons: [0.0; 2],
            finals: finals.iter().map(|p| Momentum::from(p.map(Real::rounded))).collect(),
        };
        let legs = beams.into_iter().chain(finals.into_iter().map(|p| p.map(|component| -component))).collect_vec();
        let point = Point::new(&legs.iter().copied().zip(squared_masses.iter().copied()).collect_vec());
        Self { point, collision, legs }
    }

    /// |2 pᵢ·pⱼ|
    pub fn product(&self, i: usize, j: usize) -> f64 {
        let (a, b) = (self.legs[i], self.legs[j]);
        2.0 * (a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3]).rounded().abs()
    }

    /// Whether two massless particles are collinear, or one is soft, to all digits.
    pub fn is_singular(&self, squared_masses: &[f64]) -> bool {
        let massless = squared_masses.iter().positions(|&square| square == 0.0).collect_vec();
        massless.into_iter().tuple_combinations().any(|(i, j)| self.product(i, j) < 1e-28 * self.product(0, 1))
    }
}

/// The point with each final momentum moved by a share of its energy, in a direction of no special kind. [`Exact`] mends
/// the balance.
pub(crate) fn displaced(point: &Collision, share: f64) -> Collision {
    let mut moved = *point;
    for (leg, p) in moved.finals.iter_mut().enumerate() {
        let [x, y, z] = [1, 2, 3].map(|k| share * p.e * ((4 * leg + 8 + k) as f64 * 1.7).powi(2).sin());
        (p.x, p.y, p.z) = (p.x + x, p.y + y, p.z + z);
    }
    moved
}
