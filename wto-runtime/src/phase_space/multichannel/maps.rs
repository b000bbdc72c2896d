//! Maps of one variable, between limits that differ from point to point.

use crate::kinematics::Precise;
use std::f64::consts::FRAC_PI_2;

use crate::amplitude::Propagator;
use crate::integration::Map;
use crate::phase_space::Bounds;
use crate::simd::math::{exp, exp_and_exp_m1, half_arccos, sin_cos};
use crate::simd::{Lanes, Scalar};

/// The least squared mass of a cluster. Far below a resonance its map rounds to the lower limit, and without mass there
/// is no rest frame.
pub(super) const LIGHTEST: f64 = 1e-30;

/// The Jacobian so far. Where an interval was empty, later steps give NaN, so that is remembered apart.
pub(super) struct Jacobian<L> {
    value: L,
    open: L,
}

impl<L: Lanes> Jacobian<L> {
    #[inline(always)]
    pub fn new(value: L) -> Self {
        Self { value, open: value.abs().if_below(value.splat(1e-300), value.splat(0.0), value.splat(1.0)) }
    }

    #[inline(always)]
    pub fn times(&mut self, factor: L) {
        self.value = self.value * factor;
    }

    /// Closes the points at which `length` is not positive.
    #[inline(always)]
    pub fn require(&mut self, length: L) {
        self.open = length.if_below(length.splat(1e-300), length.splat(0.0), self.open);
    }

    #[inline(always)]
    pub fn finish(self) -> L {
        self.open.if_below(self.open.splat(0.5), self.open, self.value)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Interval<L> {
    pub low: L,
    pub high: L,
}

impl<L: Lanes> Interval<L> {
    #[inline(always)]
    pub fn new(zero: L, low: f64, high: f64) -> Self {
        Self { low: zero.splat(low), high: zero.splat(high) }
    }

    /// Keeps the part where `constant + slope · x ≥ 0`.
    #[inline(always)]
    pub fn narrow(&mut self, constant: L, slope: L) {
        let (zero, root) = (slope.splat(0.0), -constant / slope);
        self.low = zero.if_below(slope, self.low.max(root), self.low);
        self.high = slope.if_below(zero, self.high.min(root), self.high);
    }

    /// Keeps the part where `constant + slope · x` lies within bounds.
    #[inline(always)]
    pub fn confine(&mut self, constant: L, slope: L, bounds: Bounds) {
        if bounds.min > 0.0 {
            self.narrow(constant - bounds.min, slope);
        }
        if bounds.max < f64::INFINITY {
            self.narrow(-constant + bounds.max, -slope);
        }
    }

    /// Keeps the cos θ at which `constant + slope · cos θ + √swing · sin θ cos φ ≥ 0` for some φ: a cap of the sphere.
    #[inline(always)]
    pub fn narrow_to_cap(&mut self, constant: L, slope: L, swing: L) {
        let (zero, one) = (slope.splat(0.0), slope.splat(1.0));
        // The roots of (constant + slope · cos θ)² = swing · sin²θ.
        let square = slope.mul_add(slope, swing) + 1e-200;
        let (scale, middle) = (square.recip(), -constant * slope);
        let spread = (swing * (square - constant * constant)).max(zero).sqrt();
        let low = (constant - slope).if_below(zero, (middle - spread) * scale, -one);
        self.intersect(Self { low, high: (constant + slope).if_below(zero, (middle + spread) * scale, one) });
    }

    /// From cos θ to v = (1 − cos θ)/2.
    #[inline(always)]
    pub fn haversines(self) -> Self {
        Self { low: self.high * -0.5 + 0.5, high: self.low * -0.5 + 0.5 }
    }

    /// Keeps the part that `other` has too.
    #[inline(always)]
    pub fn intersect(&mut self, other: Self) {
        (self.low, self.high) = (self.low.max(other.low), self.high.min(other.high));
    }

    #[inline(always)]
    pub fn flat(self, u: L, jacobian: &mut Jacobian<L>) -> L {
        let length = self.high - self.low;
        jacobian.require(length);
        jacobian.times(length);
        u.mul_add(length, self.low)
    }

    /// Flat, but leaving out `gap`.
    #[inline(always)]
    pub fn around(self, gap: Self, u: L, jacobian: &mut Jacobian<L>) -> L {
        let start = gap.low.max(self.low);
        let skipped = (gap.high.min(self.high) - start).max(u.splat(0.0));
        let x = Self { high: self.high - skipped, ..self }.flat(u, jacobian);
        x.if_below(start, x, x + skipped)
    }

    /// With the density 1/(x + offset).
    #[inline(always)]
    pub fn pole(self, offset: L, u: L, jacobian: &mut Jacobian<L>) -> L {
        jacobian.require(self.high - self.low);
        let start = self.low + offset;
        let span = ((self.high + offset) / start).ln();
        let (growth, gain) = exp_and_exp_m1(u * span);
        jacobian.times(start * growth * span);
        start.mul_add(gain, self.low)
    }

    /// With the density 1/(x + offset), but leaving out `gap`.
    #[inline(always)]
    pub fn pole_around(self, gap: Self, offset: L, u: L, jacobian: &mut Jacobian<L>) -> L {
        jacobian.require(self.high - self.low);
        let start = self.low + offset;
        let scale = start.recip();
        let all = Self { low: u.splat(0.0), high: ((self.high + offset) * scale).ln() };
        let low = ((gap.low.max(self.low) + offset) * scale).ln();
        let high = ((gap.high.max(self.low) + offset) * scale).ln();
        let (growth, gain) = exp_and_exp_m1(all.around(Self { low, high }, u, jacobian));
        jacobian.times(start * growth);
        start.mul_add(gain, self.low)
    }

    /// With the density 1/((x + offsets[0]) (1 − x + offsets[1])).
    #[inline(always)]
    pub fn two_poles(self, offsets: [L; 2], u: L, jacobian: &mut Jacobian<L>) -> L {
        jacobian.require(self.high - self.low);
        let (start, left) = (self.low + offsets[0], -self.low + 1.0 + offsets[1]);
        let span = ((self.high + offsets[0]) * left / (start * (-self.high + 1.0 + offsets[1]))).ln();
        let (growth, gain) = exp_and_exp_m1(u * span);
        let share = start.mul_add(growth, left).recip();
        let scale = start * left * share;
        jacobian.times(scale * share * (start + left) * growth * span);
        scale.mul_add(gain, self.low)
    }

    /// With the density (spread² + ξ²)^(−3/2) in ξ = asinh((x − centre)/width). That has the core of a resonance, and
    /// tails that fall like 1/x but for logarithms. `start` is [`cumulated`] at the lower limit, if that is known.
    #[inline(always)]
    fn resonance(
        self,
        [centre, width, spread]: [f64; 3],
        start: Option<f64>,
        u: L,
        jacobian: &mut Jacobian<L>,
    ) -> Precise<L> {
        jacobian.require(self.high - self.low);
        let (low, high) = ((self.low - centre) * width.recip(), (self.high - centre) * width.recip());
        let low = if let Some(start) = start { u.splat(start) } else { cumulated(low, spread) };
        let f = Self { low, high: cumulated(high, spread) }.flat(u, jacobian);
        let stretch = ((-f + 1.0) * (f + 1.0)).inverse_sqrt();
        let growth = exp(f * stretch * spread);
        let inverse = growth.recip();
        jacobian.times(stretch * stretch * stretch * (growth + inverse) * (spread * width / 2.0));
        let off_shell = (growth - inverse) * (width / 2.0);
        let rounded = (off_shell + centre).max(self.low).min(self.high);
        Precise { rounded, residue: off_shell - (rounded - centre) }
    }

    /// Takes the interval as limits on cos φ, and gives cos φ and sin φ. The Jacobian is that of φ/2π.
    #[inline(always)]
    pub fn azimuth(self, limited: bool, u: L, jacobian: &mut Jacobian<L>) -> (L, L) {
        let signed = u * 2.0 - 1.0;
        let mut half = signed.abs() * FRAC_PI_2;
        if limited {
            jacobian.require(self.high - self.low);
            half = Self { low: half_arccos(self.high), high: half_arccos(self.low) }.flat(signed.abs(), jacobian);
            jacobian.times(u.splat(FRAC_PI_2.recip()));
        }
        let (sin, cos) = sin_cos(half);
        ((cos - sin) * (cos + sin), signed.if_below(u.splat(0.0), -sin, sin) * cos * 2.0)
    }
}

/// ξ/√(spread² + ξ²), with ξ = asinh x.
#[inline(always)]
fn cumulated<L: Lanes>(x: L, spread: f64) -> L {
    let xi = (x.abs() + x.mul_add(x, x.splat(1.0)).sqrt()).ln();
    x.if_below(x.splat(0.0), -xi, xi) * xi.mul_add(xi, x.splat(spread * spread)).inverse_sqrt()
}

/// How a squared mass is distributed.
#[derive(Clone, Copy, Debug)]
pub(super) enum MassMap {
    /// The centre, the width and the spread of [`Interval::resonance`], and its start for the whole range.
    Resonance([f64; 3], f64),
    Pole {
        offset: f64,
    },
}

impl MassMap {
    /// For squared masses within `range`. `offset` tames a massless pole where the lower limit does not.
    pub fn new(line: Option<&Propagator>, range: Bounds, offset: f64) -> Self {
        let Some(line) = line.filter(|line| line.mass > 0.0) else { return Self::Pole { offset } };
        let (centre, width) = (line.mass.powi(2), line.mass * line.width);
        if width == 0.0 {
            // A stable particle is lighter than all that it can turn into.
            return Self::Pole { offset: -centre * if range.min > centre { 1.0 } else { 1.0 - 1e-12 } };
        }
        if !line.is_resonance() || centre > 3.0 * range.max {
            return Self::Pole { offset: centre };
        }
        // Far above a resonance |M|² falls like 1/s only, and the wider the range, the more lies there.
        let farthest = (range.max / width).asinh();
        let spread = (0.6 * width / centre * farthest.powi(3)).max(3.0).sqrt();
        let start = cumulated(Scalar::new((range.min.max(LIGHTEST) - centre) / width), spread);
        Self::Resonance([centre, width, spread], start.value())
    }

    /// `from_start` says that the interval begins where the whole range does.
    #[inline(always)]
    pub fn sample<L: Lanes>(
        self,
        interval: Interval<L>,
        from_start: bool,
        u: L,
        jacobian: &mut Jacobian<L>,
    ) -> Precise<L> {
        match self {
            Self::Resonance(shape, start) => interval.resonance(shape, from_start.then_some(start), u, jacobian),
            Self::Pole { offset } => {
                Precise { rounded: interval.pole(u.splat(offset), u, jacobian), residue: u.splat(0.0) }
            }
        }
    }

    /// Where adaptation starts: on the peak, to which the map of a resonance leaves too few points.
    pub fn first_map(self, range: Bounds) -> Map {
        let Self::Resonance([centre, width, spread], _) = self else { return Map::flat() };
        let [low, high] =
            [range.min, range.max].map(|s| ((s - centre) / width).asinh()).map(|xi| xi / xi.hypot(spread));
        Map::following(|u| {
            let f = low + u * (high - low);
            let stretch = (1.0 - f * f).sqrt().recip();
            stretch.powi(3) * ((spread * f * stretch).cosh().recip() + width / centre)
        })
    }
}
