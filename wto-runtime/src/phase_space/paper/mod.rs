//! The phase space of hep-ph/9602302: the seven invariants themselves are the variables.
//!
//! It shares no map with the multichannel generator, so that each checks the other. The paper has one order of the
//! particles for each process; here each set of propagators gets its own. It works a point at a time.

mod layout;
mod maps;
mod seven;

use std::f64::consts::PI;

use super::beams::StructureFunction;
use super::cuts::haversine;
use super::{Beams, Cube, CutSet, RADIATION, Route, Selection};
use crate::Error;
use crate::integration::{Axis, Map};
use crate::kinematics::{Event, Points, Relabelling};
use crate::simd::Isa;
use layout::{Layout, Peak};
use maps::{Range, Resonance};

pub use seven::Seven;

/// The coordinates of m² and t₁. Each runs through its range twice, for the signs of ε and the roots of t₃.
const PERIODIC: [usize; 2] = [4, 6];

/// A δ function that takes the place of one integration. Particles are counted from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Pin {
    /// δ(own · M(pair) + other · M(the other two) − value), with `own` not zero.
    Masses { pair: [usize; 2], own: f64, other: f64, value: f64 },
    /// δ(cos θ − cos), with θ the laboratory angle from the electron beam.
    Angle { particle: usize, cos: f64 },
}

/// The choices within the paper's phase space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct InvariantMaps {
    /// Whether to map the resonances in the pair masses (the paper's OPEAK). Narrow ones are always mapped.
    pub resonances: bool,
    /// Whether cuts are propagated backwards into the limits.
    pub backward_propagation: bool,
    /// For a differential cross section.
    pub pin: Option<Pin>,
}

impl Default for InvariantMaps {
    fn default() -> Self {
        Self { resonances: true, backward_propagation: true, pin: None }
    }
}

impl Pin {
    /// The same pin with the particles renumbered.
    pub(crate) fn relabelled(self, to: Relabelling) -> Result<Self, Error> {
        match self {
            Self::Masses { pair: pair @ [i @ 0..4, j @ 0..4], own, other, value } if i != j && own != 0.0 => {
                Ok(Self::Masses { pair: pair.map(|particle| to.places[particle]), own, other, value })
            }
            Self::Angle { particle: particle @ 0..4, cos } => {
                Ok(Self::Angle { particle: to.places[particle], cos: if to.mirrored { -cos } else { cos } })
            }
            _ => Err(Error::BadValue(
                "a pin needs different particles from 0 to 3, and a coefficient that is not zero".into(),
            )),
        }
    }
}

/// One channel.
pub(crate) struct Paper {
    /// From the order here, in which m₋ belongs to the first two particles, to the kernel's.
    to_kernel: Relabelling,
    /// The cuts that become limits.
    cuts: CutSet,
    /// Of m₋², m₊², M₀² and m₀².
    resonances: [Option<Resonance>; 4],
    peak: Peak,
    pin: Option<Pin>,
    function: Option<StructureFunction>,
    smallest_tau: f64,
}

impl Paper {
    /// The cuts and the pin are in the kernel's order.
    pub fn new(route: &Route, beams: &Beams, cuts: &CutSet, maps: InvariantMaps) -> Self {
        let Layout { places, poles, peak, pin } = Layout::new(route, maps.pin);
        let to_kernel = Relabelling { places: places.into(), mirrored: false };
        let resonances = poles.map(|line| {
            let mapped = line.filter(|line| maps.resonances || line.is_narrow() || line.mass == 0.0);
            mapped.map(|line| Resonance { mass: line.mass, width: line.width })
        });
        let cuts = if maps.backward_propagation { cuts.relabelled(to_kernel.inverse()) } else { CutSet::open(4) };
        let smallest_tau = beams.smallest_tau(cuts.threshold());
        Self { to_kernel, cuts, resonances, peak, pin, function: beams.structure_function(), smallest_tau }
    }

    pub fn axis(&self, dimension: usize, route: &Route, beams: &Beams) -> Axis {
        // ŝ/s at a value of either coordinate of the radiation, if the other beam radiates nothing.
        let tau = |beta: f64, u: f64| 1.0 - (1.0 - self.smallest_tau) * u.powf(2.0 / beta);
        let function = self.function.filter(|_| RADIATION.contains(&dimension));
        let map =
            function.map_or_else(Map::flat, |function| beams.towards(&route.annihilation, |u| tau(function.beta, u)));
        Axis { map, periodic: PERIODIC.contains(&dimension) }
    }

    /// Turns the beams and weights in `points` into whole points that have passed the cuts or have weight zero.
    pub fn sample(&self, cube: &Cube, selection: &Selection, points: &mut Points, isa: Isa) {
        for point in 0..points.count {
            let u = cube.each_ref().map(|column| column.0[point]);
            let mut weight = points.weight.0[point];
            let full = points.beams.each_ref().map(|column| column.0[point] / 2.0);
            let lost = self.function.map_or([0.0; 2], |function| {
                maps::radiation(&function, self.smallest_tau, RADIATION.map(|d| u[d]), &mut weight)
            });
            let beams = [0, 1].map(|beam| full[beam] * (1.0 - lost[beam]));
            points.weight.0[point] = 0.0;
            if let Some(seven) = self.invariants(&u, beams, &mut weight) {
                let event = Event { photons: [0, 1].map(|beam| full[beam] * lost[beam]), ..seven.event(beams) };
                points.set_collision(point, &self.to_kernel.apply(&event.into()));
                points.weight.0[point] = weight;
            }
        }
        selection.apply(points, isa);
    }

    /// `None` where the limits leave no room.
    fn invariants(&self, u: &[f64], beams: [f64; 2], weight: &mut f64) -> Option<Seven> {
        let s_hat = 4.0 * beams[0] * beams[1];
        // dΦ₄ = ŝ² / (2¹¹ π⁶) dm₋² dm₊² dM₀² dm₀² dm²/R₄, times the mean over orientations.
        *weight *= s_hat * s_hat / (2048.0 * PI.powi(6));
        let allowed = |i, j| {
            Range::new(self.cuts.pair_threshold(i, j), self.cuts.mass[self.cuts.pair(i, j)].max.powi(2))
                .scaled(1.0 / s_hat)
        };
        let below = |mass: f64| Range::new(0.0, mass * mass.abs());

        let range = allowed(0, 1).and(below(1.0 - allowed(2, 3).low.sqrt()))?;
        let minus = maps::pair_mass(range, self.resonances[0], s_hat, u[0], weight);
        let range = allowed(2, 3).and(below(1.0 - minus.sqrt()))?;
        let plus = match self.pin {
            Some(Pin::Masses { own, other, value, .. }) => {
                let mass = (value - other * (minus * s_hat).sqrt()) / own;
                *weight *= 2.0 * mass / (s_hat * own.abs());
                Some(mass * mass.abs() / s_hat).filter(|&plus| range.contains(plus))?
            }
            _ => maps::pair_mass(range, self.resonances[1], s_hat, u[1], weight),
        };

        // R₄ is real somewhere if M₀ + m₀ ≤ sum and |M₀ − m₀| ≤ difference.
        let [sum, difference] =
            [-1.0, 1.0].map(|sign| (1.0 - (minus.sqrt() + sign * plus.sqrt()).powi(2)).max(0.0).sqrt());
        let range = allowed(1, 2).and(below(((sum + difference) / 2.0).min(sum - allowed(0, 3).low.sqrt())))?;
        let big = maps::pair_mass(range, self.resonances[2], s_hat, u[2], weight);
        let geometric = Range::new(
            (big.sqrt() - difference).max(0.0).powi(2),
            (sum - big.sqrt()).min(big.sqrt() + difference).powi(2),
        );
        let small = maps::pair_mass(allowed(0, 3).and(geometric)?, self.resonances[3], s_hat, u[3], weight);

        let left = 1.0 - minus - plus - big - small;
        let mut range = allowed(0, 2).and(allowed(1, 3).reflected(left))?;
        // An energy is at most e_i times the larger beam energy, and e_i is linear in m².
        let least = |leg: usize| Range::new(self.cuts.energy[leg].min / beams[0].max(beams[1]), 1.0);
        for (leg, others) in [minus + small, minus + big, plus + big, plus + small].into_iter().enumerate() {
            let needed = least(leg).shifted(-others);
            range = range.and(if leg % 2 == 0 { needed } else { needed.reflected(left) })?;
        }
        let (u_middle, epsilon) = maps::unfold(u[4]);
        let middle = maps::elliptic(range, left, [minus * plus, big * small], u_middle, weight)?;

        let (u_azimuth, root) = maps::unfold(u[6]);
        let shape = Seven {
            m_minus2: minus,
            m_plus2: plus,
            big_m02: big,
            m02: small,
            m2: middle,
            t_w: 0.0,
            t_1: 0.0,
            root,
            epsilon,
        };
        self.orient(shape, beams, [u[5], u_azimuth], weight)
    }

    /// Chooses t_W and t₁.
    fn orient(&self, shape: Seven, beams: [f64; 2], u: [f64; 2], weight: &mut f64) -> Option<Seven> {
        let e = shape.energies();
        let t: Vec<Range> = (0..4).map(|leg| self.allowed_t(leg, e[leg], beams)).collect::<Option<_>>()?;
        // Both are (energy − momentum · cos)/2, with the angle from the positron in the centre-of-mass frame.
        let (e_w, p_w) = (e[0] + e[1], ((e[0] + e[1]).powi(2) - 4.0 * shape.m_minus2).max(0.0).sqrt());
        let between = ((e_w - 2.0 * shape.m_minus2 / e[0]) / p_w).clamp(-1.0, 1.0);
        let circle = |energy: f64, momentum: f64, cos: f64| {
            let radius = momentum * ((1.0 - cos * cos) * (1.0 - between * between)).max(0.0).sqrt() / 2.0;
            ((energy - momentum * cos * between) / 2.0, radius)
        };
        let for_w = Range::new((e_w - p_w) / 2.0, (e_w + p_w) / 2.0)
            .and(t[0].plus(t[1]))?
            .and(t[2].plus(t[3]).reflected(1.0))?;
        let first = match self.pin {
            Some(Pin::Angle { cos, .. }) => {
                let (forward, backward) = (beams[0] * (1.0 + cos), beams[1] * (1.0 - cos));
                *weight *= 2.0 * beams[0] * beams[1] / (forward + backward).powi(2);
                Some(Some(e[0] * forward / (forward + backward)).filter(|&t_1| t[0].contains(t_1))?)
            }
            // The photon's pole is in t₁, which must then be chosen before t_W.
            _ => match self.peak {
                Peak::Scattered(0) => Some(t[0].by_logarithm(u[0], weight)).inspect(|_| *weight /= e[0]),
                Peak::Scattered(_) => {
                    Some(e[0] - t[0].reflected(e[0]).by_logarithm(u[0], weight)).inspect(|_| *weight /= e[0])
                }
                _ => None,
            },
        };
        if let Some(t_1) = first {
            let t_w =
                maps::arccos(for_w.and(t[1].shifted(t_1))?, circle(e_w, p_w, 1.0 - 2.0 * t_1 / e[0]), u[1], weight)?;
            return Some(Seven { t_w, t_1, ..shape });
        }
        let t_w = match (self.peak, shape.m_minus2) {
            (Peak::Emitted(0), mass) => for_w.shifted(-mass).by_logarithm(u[0], weight) + mass,
            (Peak::Emitted(_), mass) => e_w - mass - for_w.reflected(e_w - mass).by_logarithm(u[0], weight),
            _ => for_w.flat(u[0], weight),
        };
        *weight /= p_w;
        let t_1 =
            maps::arccos(t[0].and(t[1].reflected(t_w))?, circle(e[0], e[0], (e_w - 2.0 * t_w) / p_w), u[1], weight)?;
        Some(Seven { t_w, t_1, ..shape })
    }

    /// What the cuts on a particle's angle and energy leave of its t_i.
    fn allowed_t(&self, leg: usize, e: f64, [positron, electron]: [f64; 2]) -> Option<Range> {
        let at_angle = |degrees| {
            let backward = haversine(degrees);
            e * positron * (1.0 - backward) / (positron * (1.0 - backward) + electron * backward)
        };
        let angles = Range::new(at_angle(self.cuts.theta[leg].max), at_angle(self.cuts.theta[leg].min));
        // E_i = positron · e_i + (electron − positron) t_i
        let energies = Range::new(self.cuts.energy[leg].min, self.cuts.energy[leg].max).shifted(-positron * e);
        if electron == positron {
            Some(angles).filter(|_| energies.contains(0.0))
        } else {
            angles.and(energies.scaled(1.0 / (electron - positron)))
        }
    }
}
