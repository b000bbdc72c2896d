//! Boosts in light-cone components, which lose no digits along the beams.

use crate::kinematics::LightCone;
use crate::simd::Lanes;

/// A cluster's rest frame, reached by a boost along the beams and then one across. Its axes are longitudinal (l),
/// along the transverse momentum (t), and normal to both (n).
pub(super) struct Frame<L> {
    pub mass: L,
    pub inverse_mass: L,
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
    pub fn new(p: LightCone<L>, s: L) -> Self {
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
    pub fn components(&self, q: LightCone<L>) -> [L; 4] {
        let (forward, backward) = (q.plus * self.minus * 0.5, q.minus * self.plus * 0.5);
        let (time, t) = (forward + backward, q.x.mul_add(self.x, q.y * self.y));
        [
            time * self.cosh - t * self.sinh,
            forward - backward,
            t * self.cosh - time * self.sinh,
            q.y * self.x - q.x * self.y,
        ]
    }

    /// The vector of this length along n, in the laboratory.
    #[inline(always)]
    pub fn normal(&self, n: L) -> LightCone<L> {
        LightCone { x: -n * self.y, y: n * self.x, ..LightCone::zero(n.splat(0.0)) }
    }

    /// A spatial vector of this frame, in the laboratory.
    #[inline(always)]
    pub fn vector(&self, l: L, t: L, n: L) -> LightCone<L> {
        let (time, t) = (t * self.sinh, t * self.cosh);
        LightCone {
            plus: (time + l) * self.plus,
            minus: (time - l) * self.minus,
            x: t * self.x - n * self.y,
            y: t.mul_add(self.y, n * self.x),
        }
    }
}
