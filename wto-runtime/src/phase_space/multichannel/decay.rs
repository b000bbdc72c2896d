//! The decay of a cluster into a massless particle and the rest, with the cuts as limits of its angles.
//!
//! If the polar axis lies in the space of the cluster and the beams, q⁺ and q⁻ of both daughters are linear in cos φ.
//! So are all cuts on energies and beam angles, which then leave one interval of cos φ.

use super::maps::{Interval, Jacobian};
use crate::Cuts;
use crate::cuts::{Linear, haversine, pair};
use crate::points::LightCone;
use crate::simd::Lanes;

/// A point under construction: four particles and two clusters.
pub(super) struct Kinematics<L> {
    pub beams: [L; 2],
    pub s_hat: L,
    pub s: [L; 6],
    pub p: [LightCone<L>; 6],
}

impl<L: Lanes> Kinematics<L> {
    /// The sum of the share `own` of a beam and the share `other` of the opposite one.
    #[inline(always)]
    pub fn along(&self, beam: usize, own: L, other: L) -> LightCone<L> {
        let (positron, electron) = if beam == 0 { (own, other) } else { (other, own) };
        LightCone { plus: self.beams[1] * electron, minus: self.beams[0] * positron, ..LightCone::zero(own.splat(0.0)) }
    }
}

/// The polar axis, and the peak along it. `hidden` is the sin²(θ/2) around the beam that the cuts remove.
#[derive(Clone, Copy)]
pub(super) enum Axis {
    /// The direction of flight in the laboratory. Energies depend on the polar angle alone, and so does the opening
    /// angle, of which this holds the smallest sin²(ψ/2).
    Flight { opening: f64 },
    /// The particle that recoils against the cluster: a soft boson is emitted from either.
    Recoil { lone: usize },
    /// A beam that turns into the massless daughter.
    Scattering { beam: usize, mass_squared: f64, hidden: f64 },
    /// A beam that emits the heavy daughter and becomes a fermion of this squared mass; `None` if the massless
    /// daughter emits it.
    Emission { beam: usize, mass_squared: Option<f64>, hidden: f64 },
    /// The boson that a beam has emitted on turning into `spectator`.
    Fusion { beam: usize, spectator: usize, mass_squared: f64 },
}

pub(super) struct Decay {
    parent: usize,
    /// The massless daughter, and the other.
    daughters: [usize; 2],
    axis: Axis,
    polar_limits: [Vec<Linear>; 2],
    azimuth_limits: [Vec<Linear>; 2],
}

/// Keeps the offset of a pole where its logarithmic map is precise.
#[inline(always)]
pub(super) fn tamed<L: Lanes>(offset: L) -> L {
    offset.max(offset.splat(1e-14)).min(offset.splat(1e3))
}

impl Decay {
    pub fn new(parent: usize, massless: usize, other: usize, axis: Axis, azimuth_limits: [Vec<Linear>; 2]) -> Self {
        Self { parent, daughters: [massless, other], axis, polar_limits: Default::default(), azimuth_limits }
    }

    pub fn in_flight(parent: usize, legs @ [i, j]: [usize; 2], cuts: &Cuts) -> Self {
        let axis = Axis::Flight { opening: haversine(cuts.angle[pair(i, j)].min) };
        let polar_limits = legs.map(|leg| cuts.on_energy(&[leg]));
        Self { polar_limits, ..Self::new(parent, i, j, axis, legs.map(|leg| cuts.on_direction(&[leg]))) }
    }

    #[inline(always)]
    pub fn sample<L: Lanes>(&self, k: &mut Kinematics<L>, polar: L, azimuth: L, jacobian: &mut Jacobian<L>) {
        let (zero, one) = (polar.splat(0.0), polar.splat(1.0));
        let (s, rest) = (k.s[self.parent], k.s[self.daughters[1]]);
        let frame = Frame::new(k.p[self.parent], s);
        let lambda = (s - rest) * frame.inverse_mass * frame.inverse_mass;
        let energy = lambda * frame.mass * 0.5;
        jacobian.require(lambda);
        jacobian.times(lambda);

        let towards = match self.axis {
            Axis::Flight { .. } => LightCone { plus: one, minus: one, x: zero, y: zero },
            Axis::Recoil { lone } => k.p[lone],
            Axis::Scattering { beam, .. } | Axis::Emission { beam, .. } => k.along(beam, one, zero),
            Axis::Fusion { beam, spectator, .. } => k.along(beam, one, zero).add_times(-one, k.p[spectator]),
        };
        let [time, l, t, n] = frame.components(towards);
        let square = n.mul_add(n, l.mul_add(l, t * t));
        let over_length = square.inverse_sqrt();
        let is_flipped = matches!(self.axis, Axis::Recoil { .. } | Axis::Emission { .. });
        let unit = over_length * if is_flipped { -1.0 } else { 1.0 };
        let (l, t, n) = (l * unit, t * unit, n * unit);

        // The massless daughter is centre + cos θ · ahead + sin θ (cos φ · aside + sin φ · across).
        let centres = [
            LightCone::zero(zero).add_times(lambda * 0.5, k.p[self.parent]),
            LightCone::zero(zero).add_times(-lambda * 0.5 + 1.0, k.p[self.parent]),
        ];
        let ahead = frame.vector(energy * l, energy * t, energy * n);
        let v = self.polar(k, &centres, ahead, [energy, time, square * over_length], polar, jacobian);
        let (cos, sin) = (-v * 2.0 + 1.0, (v * (-v + 1.0)).abs().sqrt() * 2.0);
        let radius = energy * sin;
        let (aside, across) = if matches!(self.axis, Axis::Fusion { .. }) {
            let norm = radius * l.mul_add(l, t * t).inverse_sqrt();
            (
                frame.vector(-t * norm, l * norm, zero),
                frame.vector(-l * n * norm, -t * n * norm, l.mul_add(l, t * t) * norm),
            )
        } else {
            (frame.vector(-t * radius, l * radius, zero), frame.vector(zero, zero, radius))
        };

        let circles = [centres[0].add_times(cos, ahead), centres[1].add_times(-cos, ahead)];
        let range = narrowed(Interval::new(zero, -1.0, 1.0), &self.azimuth_limits, &circles, aside);
        let limited = !self.azimuth_limits[0].is_empty() || !self.azimuth_limits[1].is_empty();
        let (cos, sin) = range.azimuth(limited, azimuth, jacobian);
        k.p[self.daughters[0]] = circles[0].add_times(cos, aside).add_times(sin, across);
        k.p[self.daughters[1]] = circles[1].add_times(-cos, aside).add_times(-sin, across);
    }

    /// Samples v = (1 − cos θ)/2. The triple holds, in the rest frame, the daughter's energy and that and the length
    /// of the axis.
    #[inline(always)]
    fn polar<L: Lanes>(
        &self,
        k: &Kinematics<L>,
        centres: &[LightCone<L>; 2],
        ahead: LightCone<L>,
        [energy, time, length]: [L; 3],
        u: L,
        jacobian: &mut Jacobian<L>,
    ) -> L {
        let (parent, s, rest) = (k.p[self.parent], k.s[self.parent], k.s[self.daughters[1]]);
        let reach = energy * length * 4.0;
        let (gap, beam, hidden) = match self.axis {
            Axis::Flight { opening } => {
                let range = narrowed(Interval::new(u, -1.0, 1.0), &self.polar_limits, centres, ahead);
                // 4 E₁ E₂ = E² − p² cos²θ must stay below s / sin²(ψ/2).
                let closed =
                    (parent.energy() * parent.energy() - s * opening.max(1e-200).recip()).max(u.splat(0.0)).sqrt();
                let edge = closed / (ahead.energy().abs() * 2.0 + 1e-100);
                jacobian.times(u.splat(0.5));
                return range.around(Interval { low: -edge, high: edge }, u, jacobian) * -0.5 + 0.5;
            }
            Axis::Recoil { .. } => (s + rest * k.s_hat / s, 0, 0.0),
            Axis::Scattering { beam, mass_squared, hidden } => (u.splat(mass_squared), beam, hidden),
            Axis::Emission { beam, mass_squared, hidden } => {
                let t_min = rest * (time * 2.0 * s.inverse_sqrt() - 1.0).abs();
                (if let Some(mass_squared) = mass_squared { t_min + mass_squared } else { t_min + s }, beam, hidden)
            }
            Axis::Fusion { mass_squared, .. } => {
                (((length - time) * (length + time - energy * 2.0)).abs() + mass_squared, 0, 0.0)
            }
        };
        let mut offset = gap / reach;
        if hidden > 0.0 {
            let boost = if beam == 1 { parent.plus / parent.minus } else { parent.minus / parent.plus };
            offset = offset + boost * hidden;
        }
        Interval::new(u, 0.0, 1.0).pole(tamed(offset), u, jacobian)
    }
}

/// Narrows the range of x, where the daughters are `centres ± x · step`.
#[inline(always)]
fn narrowed<L: Lanes>(
    mut range: Interval<L>,
    limits: &[Vec<Linear>; 2],
    centres: &[LightCone<L>; 2],
    step: LightCone<L>,
) -> Interval<L> {
    for (daughter, sign) in [1.0, -1.0].into_iter().enumerate() {
        for limit in &limits[daughter] {
            range.narrow(limit.of(centres[daughter]) - limit.bound, limit.of(step) * sign);
        }
    }
    range
}

/// A cluster's rest frame, reached by a boost along the beams and then one across. Its axes are longitudinal (l),
/// along the transverse momentum (t), and normal to both (n).
struct Frame<L> {
    mass: L,
    inverse_mass: L,
    /// e^(±rapidity)
    plus: L,
    minus: L,
    /// m_T/m and p_T/m
    cosh: L,
    sinh: L,
    /// The direction of the transverse momentum.
    x: L,
    y: L,
}

impl<L: Lanes> Frame<L> {
    #[inline(always)]
    fn new(p: LightCone<L>, s: L) -> Self {
        let p = LightCone { x: p.x + 1e-100, ..p };
        let (transverse_squared, transverse_mass_squared) = (p.transverse_squared(), p.plus * p.minus);
        let (inverse_mass, over_transverse) = (s.inverse_sqrt(), transverse_squared.inverse_sqrt());
        let over_transverse_mass = transverse_mass_squared.inverse_sqrt();
        Self {
            mass: s * inverse_mass,
            inverse_mass,
            plus: p.plus * over_transverse_mass,
            minus: p.minus * over_transverse_mass,
            cosh: transverse_mass_squared * over_transverse_mass * inverse_mass,
            sinh: transverse_squared * over_transverse * inverse_mass,
            x: p.x * over_transverse,
            y: p.y * over_transverse,
        }
    }

    /// Time, l, t and n in this frame.
    #[inline(always)]
    fn components(&self, q: LightCone<L>) -> [L; 4] {
        let (forward, backward) = (q.plus * self.minus * 0.5, q.minus * self.plus * 0.5);
        let (time, t) = (forward + backward, q.x.mul_add(self.x, q.y * self.y));
        [
            time * self.cosh - t * self.sinh,
            forward - backward,
            t * self.cosh - time * self.sinh,
            q.y * self.x - q.x * self.y,
        ]
    }

    /// A spatial vector of this frame, in the laboratory.
    #[inline(always)]
    fn vector(&self, l: L, t: L, n: L) -> LightCone<L> {
        let (time, t) = (t * self.sinh, t * self.cosh);
        LightCone {
            plus: (time + l) * self.plus,
            minus: (time - l) * self.minus,
            x: t * self.x - n * self.y,
            y: t.mul_add(self.y, n * self.x),
        }
    }
}
