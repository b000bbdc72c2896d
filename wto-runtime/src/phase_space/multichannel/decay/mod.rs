//! The decay of a cluster into two particles or clusters, with the cuts as limits of its angles.
//!
//! If the polar axis lies in the space of the cluster and the beams, q⁺ and q⁻ of both daughters are linear in cos φ.
//! So are all cuts on energies and beam angles, which then leave one interval of cos φ.

mod frame;
mod layout;
mod limit;
mod window;

use frame::Frame;
use limit::Limits;
use window::Window;

use super::draft::{FIRST, Kinematics};
use super::maps::{Interval, Jacobian, LIGHTEST, MassMap};
use crate::kinematics::LightCone;
use crate::phase_space::Bounds;
use crate::simd::Lanes;

/// The polar axis, and the peak along it. `hidden` is the sin²(θ/2) around the beam that the cuts remove.
#[derive(Clone, Copy)]
pub(super) enum Axis {
    /// The direction of flight in the laboratory. Energies depend on the polar angle alone, and so does the opening
    /// angle, of which this holds the smallest sin²(ψ/2).
    /// A daughter that has a pole where it is soft has the energy at which that is tamed. If only one does, it is the first.
    Flight { opening: f64, soft: [Option<f64>; 2] },
    /// A beam, with no peak along it.
    Beam(usize),
    /// Likewise a particle or a cluster.
    Along(usize),
    /// The particle that recoils against the cluster: a soft boson is emitted from either.
    Recoil { lone: usize },
    /// The companion in a narrow window.
    Partner,
    /// A particle with which the first daughter has a peak in its squared mass.
    Peak { leg: usize, map: MassMap, range: Bounds },
    /// The other of two light clusters. Either daughter can be soft, down to its energy in `softest`.
    Jet { other: usize, softest: [f64; 2] },
    /// A beam that turns into the first daughter, with a Q² within `transfer`.
    Scattering { beam: usize, mass_squared: f64, hidden: f64, transfer: Bounds },
    /// A beam that emits the second daughter and becomes a fermion of this squared mass; `None` if the first
    /// daughter emits it.
    /// `soft` is the least share of the energy that the second has, if it has a peak there too.
    Emission { beam: usize, mass_squared: Option<f64>, hidden: f64, soft: Option<f64> },
    /// The boson that a beam has emitted on turning into `spectator`.
    Fusion { beam: usize, spectator: usize, mass_squared: f64 },
    /// What a beam has passed on after its emissions so far, which now emits the first daughter. The other beam has
    /// emitted only `opposite`.
    Inner { beam: usize, opposite: usize, mass_squared: f64 },
}

pub(super) struct Decay {
    parent: usize,
    daughters: [usize; 2],
    axis: Axis,
    /// The particle from which the azimuth is measured, if not from the beams or a window's companion.
    meridian: Option<usize>,
    polar_limits: Limits,
    azimuth_limits: Limits,
    polar_window: Option<Window>,
    azimuth_window: Option<Window>,
    /// Whether the first daughter can have a mass.
    is_massive: bool,
    /// Whether a further step needs the square of what the beam has passed on.
    keeps_transfer: bool,
}

/// Keeps the offset of a pole where its logarithmic map is precise, also if it is 0/0.
#[inline(always)]
pub(super) fn tamed<L: Lanes>(offset: L) -> L {
    offset.splat(1e-40).max(offset).min(offset.splat(1e3))
}

/// The product of the least and the greatest t in a b → c d, with t = (a − c)² and these squared masses. It gives the
/// least |t| without a subtraction.
#[inline(always)]
pub(super) fn extremes<L: Lanes>([a, b, c, d]: [L; 4], over_s: L) -> L {
    let difference = a - c;
    // a d − b c, and a + d − b − c, so written that equal masses cancel exactly.
    let crossed = difference.mul_add(d, c * (d - b));
    difference.mul_add(b - d, (difference + (d - b)) * crossed * over_s)
}

impl Decay {
    #[inline(always)]
    pub fn sample<L: Lanes>(&self, k: &mut Kinematics<'_, L>, polar: L, azimuth: L) {
        let mut jacobian = k.jacobian();
        let (zero, one) = (polar.splat(0.0), polar.splat(1.0));
        let (parent, s, own, rest) =
            (k.p(self.parent), k.s(self.parent), k.s(self.daughters[0]), k.s(self.daughters[1]));
        let frame = Frame::new(parent, s);
        let over_s = frame.inverse_mass * frame.inverse_mass;
        let (mut lambda, share) = ((s - rest - own) * over_s, (s - rest + own) * over_s * 0.5);
        jacobian.require(lambda);
        if self.is_massive {
            let square = lambda * lambda - own * rest * over_s * over_s * 4.0;
            jacobian.require(square);
            lambda = square.abs().sqrt();
        }
        let momentum = lambda * frame.mass * 0.5;
        jacobian.times(lambda);

        let towards = match (self.polar_window, self.axis) {
            (Some(window), _) => window.companion(k).0,
            (_, Axis::Flight { .. } | Axis::Partner) => LightCone { plus: one, minus: one, x: zero, y: zero },
            (
                _,
                Axis::Along(leg) | Axis::Recoil { lone: leg } | Axis::Peak { leg, .. } | Axis::Jet { other: leg, .. },
            ) => k.p(leg),
            (_, Axis::Beam(beam) | Axis::Scattering { beam, .. } | Axis::Emission { beam, .. }) => k.beam(beam),
            (_, Axis::Fusion { beam, spectator, .. }) => k.beam(beam).add_times(-one, k.p(spectator)),
            (_, Axis::Inner { beam, opposite, .. }) => parent.add(k.p(opposite)).add_times(-one, k.beam(1 - beam)),
        };
        let [time, l, t, n] = frame.components(towards);
        let square = n.mul_add(n, l.mul_add(l, t * t));
        let over_length = square.inverse_sqrt();
        let is_flipped = matches!(self.axis, Axis::Recoil { .. } | Axis::Emission { .. });
        let unit = over_length * if is_flipped { -1.0 } else { 1.0 };
        let (l, t, n) = (l * unit, t * unit, n * unit);

        // The first daughter is centre + cos θ · ahead + sin θ (cos φ · aside + sin φ · across).
        let centres = [parent.times(share), parent.times(-share + 1.0)];
        let ahead = frame.vector(momentum * l, momentum * t, momentum * n);
        let is_tilted = self.meridian.is_some()
            || matches!(self.axis, Axis::Fusion { .. } | Axis::Inner { .. } | Axis::Partner | Axis::Peak { .. });
        let (aside, across) = if is_tilted {
            let (mut a, mut b, mut c) = (-t, l, zero);
            let meridian = match (self.azimuth_window, self.meridian) {
                (Some(window), _) => Some(window.companion(k).0),
                (_, Some(leg)) => Some(k.p(leg)),
                _ => None,
            };
            if let Some(meridian) = meridian {
                let [_, x, y, z] = frame.components(meridian);
                let along = x.mul_add(l, y.mul_add(t, z * n));
                (a, b, c) = (x - along * l, y - along * t, z - along * n);
            }
            let norm = momentum * a.mul_add(a, b.mul_add(b, c * c)).inverse_sqrt();
            let (a, b, c) = (a * norm, b * norm, c * norm);
            (frame.vector(a, b, c), frame.vector(t * c - n * b, n * a - l * c, l * b - t * a))
        } else {
            (frame.vector(-t * momentum, l * momentum, zero), frame.normal(momentum))
        };
        let range = self.polar_range(k, &centres, ahead, aside, is_tilted.then_some(across));
        let rest_frame = RestFrame { energy: share * frame.mass, momentum, time, length: square * over_length, over_s };
        let v = self.polar(k, range, ahead, rest_frame, polar, &mut jacobian);
        if let (true, Axis::Scattering { beam, .. } | Axis::Inner { beam, .. }) = (self.keeps_transfer, self.axis) {
            let transfer = self.least_transfer(k, beam, rest_frame) + v * rest_frame.momentum * rest_frame.length * 4.0;
            k.at.set(&mut k.draft.transfers[beam % 2], transfer);
        }
        let (cos, radius) = (-v * 2.0 + 1.0, (v * (-v + 1.0)).abs().sqrt() * 2.0);
        let (aside, across) = (aside.times(radius), across.times(radius));

        let circles = [centres[0].add_times(cos, ahead), centres[1].add_times(-cos, ahead)];
        let mut range = self.azimuth_limits.cosines(k, &circles, aside, is_tilted.then_some(across));
        if let Some(window) = self.azimuth_window {
            let (constant, slope) = window.along(k, self.daughters, &circles, aside);
            range.confine(constant, slope, window.bounds);
        }
        let limited = self.azimuth_window.is_some() || !self.azimuth_limits.is_empty();
        let (cos, sin) = range.azimuth(limited, azimuth, &mut jacobian);
        let mut daughters = [
            circles[0].add_times(cos, aside).add_times(sin, across),
            circles[1].add_times(-cos, aside).add_times(-sin, across),
        ];
        if self.is_massive {
            daughters[0] = on_shell(daughters[0], own, parent);
        }
        if self.is_massive || self.daughters[1] >= FIRST {
            daughters[1] = on_shell(daughters[1], rest, parent);
        }
        k.set_p(self.daughters[0], daughters[0]);
        k.set_p(self.daughters[1], daughters[1]);
        k.finish(jacobian);
    }

    /// The v = (1 − cos θ)/2 that the limits and windows leave.
    #[inline(always)]
    fn polar_range<L: Lanes>(
        &self,
        k: &Kinematics<'_, L>,
        centres: &[LightCone<L>; 2],
        ahead: LightCone<L>,
        aside: LightCone<L>,
        across: Option<LightCone<L>>,
    ) -> Interval<L> {
        let mut cosines = match self.axis {
            Axis::Flight { .. } => self.polar_limits.cosines(k, centres, ahead, None),
            _ => self.polar_limits.reach(k, centres, ahead, aside, across),
        };
        if let Some(window) = self.azimuth_window {
            cosines.intersect(window.reach(k, self.daughters, centres, ahead, aside));
        }
        if let Some(window) = self.polar_window {
            let (constant, slope) = window.along(k, self.daughters, centres, ahead);
            cosines.confine(constant, slope, window.bounds);
        }
        cosines.haversines()
    }

    /// The least −t between the side of a beam and the first daughter.
    #[inline(always)]
    fn least_transfer<L: Lanes>(&self, k: &Kinematics<'_, L>, beam: usize, frame: RestFrame<L>) -> L {
        let RestFrame { energy, momentum, time, length, over_s } = frame;
        let (own, rest) = (k.s(self.daughters[0]), k.s(self.daughters[1]));
        let incoming =
            if matches!(self.axis, Axis::Inner { .. }) { -k.transfer(beam) } else { own.splat(k.beam_square()) };
        let most = (time * energy + momentum * length) * 2.0 - incoming - own;
        extremes([incoming, -k.transfer(1 - beam), own, rest], over_s) / most
    }

    /// Samples v within `range`.
    #[inline(always)]
    fn polar<L: Lanes>(
        &self,
        k: &Kinematics<'_, L>,
        mut range: Interval<L>,
        ahead: LightCone<L>,
        frame @ RestFrame { energy, momentum, time, length, over_s }: RestFrame<L>,
        u: L,
        jacobian: &mut Jacobian<L>,
    ) -> L {
        let (parent, s, own, rest) =
            (k.p(self.parent), k.s(self.parent), k.s(self.daughters[0]), k.s(self.daughters[1]));
        let (reach, beam_square) = (momentum * length * 4.0, u.splat(k.beam_square()));
        let (gap, beam, hidden) = match self.axis {
            // The lattices were chosen with cos θ rising in u.
            Axis::Flight { opening: 0.0, soft: [None, _] } => return range.flat(-u + 1.0, jacobian),
            Axis::Flight { opening, soft } => {
                let swing = ahead.energy().abs() * 2.0 + 1e-100;
                // 4 E₁ E₂ = E² − p² cos²θ must stay below s / sin²(ψ/2).
                let closed = (parent.energy() * parent.energy() - s * opening.recip()).max(u.splat(0.0)).sqrt();
                let gap = Interval { low: -closed / swing, high: closed / swing }.haversines();
                let Some(first) = soft[0] else { return range.around(gap, -u + 1.0, jacobian) };
                // The energy of the first daughter rises with v, by `swing` in all.
                let centre = parent.energy() * energy * over_s.sqrt();
                let first = tamed(((centre - swing * 0.5).max(u.splat(0.0)) + first) / swing);
                let Some(second) = soft[1] else { return range.pole_around(gap, first, u, jacobian) };
                let second = tamed(((parent.energy() - centre - swing * 0.5).max(u.splat(0.0)) + second) / swing);
                return range.two_poles([first, second], u, jacobian);
            }
            Axis::Partner | Axis::Beam(_) | Axis::Along(_) => return range.flat(u, jacobian),
            Axis::Peak { map, range: bounds, .. } => {
                let mut masses = Interval::new(u, bounds.min.max(LIGHTEST), bounds.max);
                masses.intersect(Interval { low: range.low * reach, high: range.high * reach });
                jacobian.times(reach.recip());
                return map.sample(masses, false, u, jacobian).rounded / reach;
            }
            Axis::Jet { softest, .. } => {
                let (wide, scale) = (tamed(s / k.s_hat()), parent.energy().recip());
                return range.two_poles([wide + scale * softest[0], wide + scale * softest[1]], u, jacobian);
            }
            Axis::Recoil { .. } => (s + rest * k.s_hat() * over_s, 0, 0.0),
            Axis::Scattering { beam, mass_squared, hidden, transfer } => {
                let least = if self.is_massive { self.least_transfer(k, beam, frame) } else { u.splat(0.0) };
                range.confine(least, reach, transfer);
                (least + mass_squared, beam, hidden)
            }
            Axis::Inner { beam, mass_squared, .. } => {
                ((self.least_transfer(k, beam, frame) + mass_squared).abs(), 0, 0.0)
            }
            Axis::Emission { beam, mass_squared, hidden, .. } => {
                let most = time * (s - own + rest) * over_s * s.sqrt() + reach * 0.5 - beam_square - rest;
                let least = extremes([beam_square, -k.transfer(1 - beam), rest, own], over_s) / most;
                (if let Some(mass_squared) = mass_squared { least + mass_squared } else { least + s }, beam, hidden)
            }
            Axis::Fusion { mass_squared, .. } => {
                let least = (length - time) * (length + time) + (time * energy - length * momentum) * 2.0 - own;
                ((least + mass_squared).abs(), 0, 0.0)
            }
        };
        let mut offset = gap / reach;
        if hidden > 0.0 {
            let boost = if beam == 1 { parent.plus / parent.minus } else { parent.minus / parent.plus };
            offset = offset + boost * hidden;
        }
        match self.axis {
            Axis::Emission { soft: Some(soft), .. } => {
                range.two_poles([tamed(offset), rest * over_s + soft], u, jacobian)
            }
            _ => range.pole(tamed(offset), u, jacobian),
        }
    }
}

/// In the parent's rest frame: the first daughter's energy and momentum, those of the axis, and one over s.
#[derive(Clone, Copy)]
struct RestFrame<L> {
    energy: L,
    momentum: L,
    time: L,
    length: L,
    over_s: L,
}

/// Of q⁺ and q⁻, the one that is the smaller part of the parent's is what a subtraction has left. The mass shell gives
/// its digits back.
#[inline(always)]
fn on_shell<L: Lanes>(q: LightCone<L>, square: L, parent: LightCone<L>) -> LightCone<L> {
    let (plus, minus) = (q.plus * parent.minus, q.minus * parent.plus);
    let other = (q.transverse_squared() + square) / plus.if_below(minus, q.minus, q.plus);
    LightCone { plus: plus.if_below(minus, other, q.plus), minus: plus.if_below(minus, q.minus, other), ..q }
}
