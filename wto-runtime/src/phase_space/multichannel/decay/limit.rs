//! Cuts that are linear in the momentum of a daughter, as limits of the angles of a decay.
//!
//! In the parent's rest frame each leaves a cap of the sphere. No limit removes a point that passes the cuts.

use crate::kinematics::LightCone;
use crate::phase_space::CutSet;
use crate::phase_space::cuts::{Bilinear, Linear};
use crate::phase_space::multichannel::draft::Kinematics;
use crate::phase_space::multichannel::maps::Interval;
use crate::simd::Lanes;

#[derive(Clone, Copy)]
enum Condition {
    Alone(Linear),
    /// With a particle that is already there.
    With(usize, Bilinear),
}

#[derive(Clone, Copy)]
struct Limit {
    daughter: usize,
    condition: Condition,
}

impl Limit {
    /// How much the condition gains if the first daughter takes this step, and the second the opposite one.
    #[inline(always)]
    fn slope<L: Lanes>(self, k: &Kinematics<'_, L>, step: LightCone<L>) -> L {
        let slope = self.of(k, step);
        if self.daughter == 0 { slope } else { -slope }
    }

    /// By how much the daughters meet it.
    #[inline(always)]
    fn margin<L: Lanes>(self, k: &Kinematics<'_, L>, daughters: &[LightCone<L>; 2]) -> L {
        let (Condition::Alone(Linear { bound, .. }) | Condition::With(_, Bilinear { bound, .. })) = self.condition;
        self.of(k, daughters[self.daughter % 2]) - bound
    }

    #[inline(always)]
    fn of<L: Lanes>(self, k: &Kinematics<'_, L>, q: LightCone<L>) -> L {
        match self.condition {
            Condition::Alone(linear) => linear.of(q),
            Condition::With(leg, bilinear) => bilinear.of(k.p(leg), q),
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Limits(Vec<Limit>);

impl Limits {
    pub fn new(conditions: [Vec<Linear>; 2]) -> Self {
        let each = conditions.into_iter().enumerate();
        let limits = |(daughter, own): (usize, Vec<Linear>)| {
            own.into_iter().map(move |linear| Limit { daughter, condition: Condition::Alone(linear) })
        };
        Self(each.flat_map(limits).collect())
    }

    /// Adds the cuts on each of these daughters together with `leg`.
    pub fn with_pairs(mut self, daughters: [usize; 2], leg: usize, cuts: &CutSet) -> Self {
        for (daughter, own) in daughters.into_iter().enumerate() {
            let limit = |bilinear| Limit { daughter, condition: Condition::With(leg, bilinear) };
            self.0.extend(cuts.on_pair(own, leg).into_iter().map(limit));
        }
        self
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The x from −1 to 1 that can pass, where the daughters are `centres ± (x · step + y · across)` and |y| ≤ 1.
    #[inline(always)]
    pub fn cosines<L: Lanes>(
        &self,
        k: &Kinematics<'_, L>,
        centres: &[LightCone<L>; 2],
        step: LightCone<L>,
        across: Option<LightCone<L>>,
    ) -> Interval<L> {
        let mut range = Interval::new(k.at.zero, -1.0, 1.0);
        for limit in &self.0 {
            let mut margin = limit.margin(k, centres);
            if let Some(across) = across {
                margin = margin + limit.of(k, across).abs();
            }
            range.narrow(margin, limit.slope(k, step));
        }
        range
    }

    /// The cos θ at which each limit is met at some azimuth, where the daughters are
    /// `centres ± (cos θ · ahead + sin θ (cos φ · aside + sin φ · across))`.
    #[inline(always)]
    pub fn reach<L: Lanes>(
        &self,
        k: &Kinematics<'_, L>,
        centres: &[LightCone<L>; 2],
        ahead: LightCone<L>,
        aside: LightCone<L>,
        across: Option<LightCone<L>>,
    ) -> Interval<L> {
        let mut range = Interval::new(k.at.zero, -1.0, 1.0);
        for limit in &self.0 {
            let side = limit.of(k, aside);
            let mut swing = side * side;
            if let Some(across) = across {
                let side = limit.of(k, across);
                swing = side.mul_add(side, swing);
            }
            range.narrow_to_cap(limit.margin(k, centres), limit.slope(k, ahead), swing);
        }
        range
    }
}
