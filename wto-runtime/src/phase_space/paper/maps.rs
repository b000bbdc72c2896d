//! The paper's changes of variable. Each multiplies `weight` by its Jacobian.

use std::f64::consts::PI;

use spec_math::cephes64::{ellik, ellpj};

use crate::amplitude::NARROW;
use crate::phase_space::beams::StructureFunction;

#[derive(Clone, Copy, Debug)]
pub(super) struct Range {
    pub low: f64,
    pub high: f64,
}

impl Range {
    pub fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    /// The common part, if any.
    pub fn and(self, other: Self) -> Option<Self> {
        Some(Self::new(self.low.max(other.low), self.high.min(other.high))).filter(|range| range.low < range.high)
    }

    pub fn contains(self, x: f64) -> bool {
        (self.low..=self.high).contains(&x)
    }

    pub fn plus(self, other: Self) -> Self {
        Self::new(self.low + other.low, self.high + other.high)
    }

    pub fn shifted(self, by: f64) -> Self {
        self.plus(Self::new(by, by))
    }

    pub fn scaled(self, by: f64) -> Self {
        if by > 0.0 { Self::new(self.low * by, self.high * by) } else { Self::new(self.high * by, self.low * by) }
    }

    /// The range of `total − x`.
    pub fn reflected(self, total: f64) -> Self {
        self.scaled(-1.0).shifted(total)
    }

    pub fn flat(self, u: f64, weight: &mut f64) -> f64 {
        *weight *= self.high - self.low;
        self.low + u * (self.high - self.low)
    }

    /// With the density 1/x, down to a floor that only matters if no cut is propagated.
    pub fn by_logarithm(self, u: f64, weight: &mut f64) -> f64 {
        const FLOOR: f64 = 1e-10;
        let x = Self::new((self.low + FLOOR).ln(), (self.high + FLOOR).ln()).flat(u, weight).exp();
        *weight *= x;
        (x - FLOOR).max(self.low)
    }

    /// Flat in the mass, for a range of its square.
    pub fn by_root(self, u: f64, weight: &mut f64) -> f64 {
        let root = Self::new(self.low.sqrt(), self.high.sqrt()).flat(u, weight);
        *weight *= 2.0 * root;
        root * root
    }
}

/// Runs through 0 to 1 and back, and tells which way.
pub(super) fn unfold(u: f64) -> (f64, bool) {
    ((2.0 * u - 1.0).abs(), u < 0.5)
}

/// 1 − x₊ and 1 − x₋, through the paper's u = x₋ and v = x₊x₋.
pub(super) fn radiation(function: &StructureFunction, smallest_tau: f64, u: [f64; 2], weight: &mut f64) -> [f64; 2] {
    let power = 2.0 / function.beta;
    let mut lose = |most: f64, u: f64| {
        // The integrand is constant below this, and the power would underflow.
        let u = u.max((-600.0 / power).exp());
        let lost = most * u.powf(power);
        *weight *= function.density(lost) * lost * power / u;
        lost
    };
    let electron = lose(1.0 - smallest_tau, u[0]);
    [lose(1.0 - smallest_tau / (1.0 - electron), u[1]), electron]
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Resonance {
    pub mass: f64,
    pub width: f64,
}

/// The squared mass of a pair. A photon is a resonance of mass zero.
pub(super) fn pair_mass(range: Range, resonance: Option<Resonance>, s_hat: f64, u: f64, weight: &mut f64) -> f64 {
    let Some(Resonance { mass, width }) = resonance else { return range.by_root(u, weight) };
    if mass == 0.0 {
        return range.by_logarithm(u, weight);
    }
    // The pole of a running width, 1/((z − M²)² + (z Γ/M)²).
    let ratio = width / mass;
    let centre = mass * mass / (s_hat * (1.0 + ratio * ratio));
    let phase = |z: f64| ((z / centre - 1.0) / ratio).atan();
    let phases = Range::new(phase(range.low), phase(range.high));
    // Far above the pole, or beside a narrow one, a part of the points follows 1/√ of that for the tails.
    let xi = |z: f64| ((z / centre - 1.0) / ratio).asinh();
    let (logs, tails) =
        (Range::new(xi(range.low), xi(range.high)), if ratio < NARROW || centre < 0.1 { 0.3 } else { 0.0 });
    let tangent = if u < tails {
        logs.flat(u / tails, &mut 1.0).sinh()
    } else {
        phases.flat((u - tails) / (1.0 - tails), &mut 1.0).tan()
    };
    let square = 1.0 + tangent * tangent;
    let density =
        (1.0 - tails) / (square * (phases.high - phases.low)) + tails / (square.sqrt() * (logs.high - logs.low));
    *weight *= if density.is_finite() { centre * ratio / density } else { 0.0 };
    (centre * (1.0 + ratio * tangent)).clamp(range.low, range.high)
}

/// m², with the weight dm²/R₄. `left` is m² + x₄₆, and `products` are m₋²m₊² and M₀²m₀².
///
/// With w = m² − left/2, R₄² = (a − w²)(w² − b): a Jacobi function of the new variable removes it.
pub(super) fn elliptic(range: Range, left: f64, products: [f64; 2], u: f64, weight: &mut f64) -> Option<f64> {
    let [a, b] = [-1.0, 1.0].map(|sign| left * left / 4.0 - (products[0].sqrt() + sign * products[1].sqrt()).powi(2));
    let (outer, inner) = (a.max(0.0).sqrt(), b.max(0.0).sqrt());
    let range = range.shifted(-left / 2.0);
    // Four real roots: |w| = √a dn. Two real roots: |w| = √a cn.
    let (parameter, scale) = if b > 0.0 { (1.0 - b / a, outer) } else { (a / (a - b), (a - b).sqrt()) };
    let parameter = parameter.min(1.0 - 1e-9);
    let argument = |w: f64| ellik(((a - w * w) / (a - inner * inner)).clamp(0.0, 1.0).sqrt().asin(), parameter);
    let [negative, positive] = [range.scaled(-1.0), range].map(|side| {
        side.and(Range::new(inner, outer))
            .map_or(Range::new(0.0, 0.0), |side| Range::new(argument(side.high), argument(side.low)))
    });
    let lengths = [negative, positive].map(|side| side.high - side.low);
    let along = Range::new(0.0, lengths[0] + lengths[1]).and(Range::new(0.0, f64::INFINITY))?.flat(u, weight);
    *weight /= scale;
    let (sign, argument) =
        if along < lengths[0] { (-1.0, negative.low + along) } else { (1.0, positive.high - (along - lengths[0])) };
    let sn = ellpj(argument, parameter).0;
    Some(left / 2.0 + sign * (a - (a - inner * inner) * sn * sn).max(0.0).sqrt())
}

/// t = centre + radius · cos ψ, with the weight dψ/π: this removes 1/R₂.
pub(super) fn arccos(range: Range, (centre, radius): (f64, f64), u: f64, weight: &mut f64) -> Option<f64> {
    let cosines = range.shifted(-centre).scaled(1.0 / radius).and(Range::new(-1.0, 1.0))?;
    *weight /= PI;
    Some(centre + radius * Range::new(cosines.high.acos(), cosines.low.acos()).flat(u, weight).cos())
}
