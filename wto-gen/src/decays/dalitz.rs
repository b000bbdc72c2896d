//! The integral over the phase space of a three-body decay, by Gauss's rule.
//!
//! With s the squared mass of a pair and θ the angle in its rest frame,
//! Γ = ∫ ds dcos θ |p_spectator| |p*| ⟨|M|²⟩ / (128 π³ M² √s). Each propagator has a part of the integrand, in which
//! the nodes of s follow its peak.

use std::f64::consts::{FRAC_PI_2, PI};

use super::states::{Flight, momentum};

/// The nodes on each side of a peak, and those of the angle alone or beside other peaks. They give about 1e-4.
const MASS_NODES: usize = 20;
const ANGLE_NODES: [usize; 2] = [6, 16];

/// A propagator in the squared mass of the two products other than `spectator`.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Pole {
    pub spectator: usize,
    pub mass: f64,
    pub width: f64,
}

/// What a pole looks like from within the range of its pair.
#[derive(Clone, Copy)]
struct Peak {
    spectator: usize,
    range: [f64; 2],
    centre: f64,
    breadth: f64,
}

impl Peak {
    fn new(Pole { spectator, mass, width }: Pole, parent: f64, masses: [f64; 3]) -> Self {
        let lightest = masses[(spectator + 1) % 3] + masses[(spectator + 2) % 3];
        let range = [lightest.powi(2), (parent - masses[spectator]).powi(2)];
        let centre = (mass * mass).clamp(range[0], range[1]);
        let breadth = (mass * mass - centre).hypot(mass * width).max(1e-12 * range[1]);
        Self { spectator, range, centre, breadth }
    }

    fn is_flat(&self) -> bool {
        self.breadth > self.range[1] - self.range[0]
    }

    fn height(&self, pair_masses: [f64; 3]) -> f64 {
        ((pair_masses[self.spectator] - self.centre).powi(2) + self.breadth.powi(2)).recip()
    }

    /// The values of s, each with its weight. They crowd to the ends of the range, where the integrand has roots.
    fn nodes(self) -> Vec<(f64, f64)> {
        let [low, high] = self.range.map(|s| ((s - self.centre) / self.breadth).asinh());
        let mut nodes = Vec::new();
        for (from, to) in [(low, 0.0), (0.0, high)].into_iter().filter(|(from, to)| from < to) {
            for (x, weight) in gauss(MASS_NODES) {
                let (sin, cos) = (FRAC_PI_2 * x).sin_cos();
                let xi = from + (to - from) * (1.0 + sin) / 2.0;
                let slope = (to - from) * FRAC_PI_2 * cos / 2.0;
                nodes.push((self.centre + self.breadth * xi.sinh(), weight * slope * self.breadth * xi.cosh()));
            }
        }
        nodes
    }
}

/// The width for a `square`, which is |M|² averaged over the states of the parent.
pub(super) fn width(parent: f64, masses: [f64; 3], poles: &[Pole], square: impl Fn([Flight; 3]) -> f64) -> f64 {
    let mut peaks: Vec<Peak> = poles.iter().map(|&pole| Peak::new(pole, parent, masses)).collect();
    if peaks.iter().all(Peak::is_flat) {
        peaks = vec![Peak::new(Pole { spectator: 0, mass: 10.0 * parent, width: 0.0 }, parent, masses)];
    }
    let angles = gauss(ANGLE_NODES[usize::from(peaks.len() > 1)]);
    let mut sum = 0.0;
    for peak in &peaks {
        for (s, mass_weight) in peak.nodes() {
            for &(cos, angle_weight) in &angles {
                let point = Point::new(parent, masses, peak.spectator, s, cos);
                let all: f64 = peaks.iter().map(|other| other.height(point.pair_masses)).sum();
                let share = peak.height(point.pair_masses) / all;
                sum += mass_weight * angle_weight * point.density * share * square(point.products);
            }
        }
    }
    sum / (128.0 * PI.powi(3) * parent * parent)
}

/// A point of the Dalitz plot.
struct Point {
    products: [Flight; 3],
    /// For each product, the squared mass of the other two.
    pair_masses: [f64; 3],
    /// |p_spectator| |p*| / √s
    density: f64,
}

impl Point {
    fn new(parent: f64, masses: [f64; 3], spectator: usize, s: f64, cos: f64) -> Self {
        let pair = [(spectator + 1) % 3, (spectator + 2) % 3];
        let pair_mass = s.sqrt();
        let outer = momentum(parent, [masses[spectator], pair_mass]);
        let inner = momentum(pair_mass, pair.map(|place| masses[place]));
        // The pair flies along z.
        let mut momenta = [(0.0, -outer); 3];
        for (place, sign) in pair.into_iter().zip([1.0, -1.0]) {
            let z = (outer.hypot(pair_mass) * sign * inner * cos + outer * inner.hypot(masses[place])) / pair_mass;
            momenta[place] = (sign * inner * (1.0 - cos * cos).sqrt(), z);
        }
        let energy = |place: usize| momenta[place].0.hypot(momenta[place].1).hypot(masses[place]);
        Self {
            products: [0, 1, 2].map(|place| Flight::outgoing(masses[place], momenta[place].0, momenta[place].1)),
            pair_masses: [0, 1, 2].map(|place| parent * (parent - 2.0 * energy(place)) + masses[place].powi(2)),
            density: outer * inner / pair_mass,
        }
    }
}

/// The nodes and weights of Gauss and Legendre on −1 to 1, by Newton's method.
fn gauss(count: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    let node = |index: usize| {
        let mut x = (PI * (index as f64 + 0.75) / (n + 0.5)).cos();
        let mut slope = 1.0;
        for _ in 0..6 {
            let (mut lower, mut legendre) = (1.0, x);
            for degree in (2..=count).map(|degree| degree as f64) {
                (lower, legendre) = (legendre, ((2.0 * degree - 1.0) * x * legendre - (degree - 1.0) * lower) / degree);
            }
            slope = n * (x * legendre - lower) / (x * x - 1.0);
            x -= legendre / slope;
        }
        (x, 2.0 / ((1.0 - x * x) * slope * slope))
    };
    (0..count).map(node).collect()
}
