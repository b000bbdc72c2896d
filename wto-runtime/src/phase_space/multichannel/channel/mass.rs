//! The step that draws the squared mass of a cluster, within what the clusters before it have left.

use crate::amplitude::Propagator;
use crate::kinematics::LegSet;
use crate::phase_space::multichannel::draft::{FIRST, Kinematics};
use crate::phase_space::multichannel::maps::{Interval, LIGHTEST, MassMap};
use crate::phase_space::{Bounds, CutSet};
use crate::simd::Lanes;

pub(super) struct Mass {
    pub cluster: usize,
    pub map: MassMap,
    /// Of its square; and of that together with what the beams have lost.
    pub range: Bounds,
    pub recoil: Bounds,
    /// Its legs, if it follows a very narrow peak.
    pub narrow: Option<LegSet>,
    /// The smallest cluster around it whose mass is known; `None` for the whole final state.
    pub within: Option<usize>,
    /// What it holds, and what else that larger cluster holds.
    pub inside: Content,
    pub outside: Content,
    pub soft: Option<Soft>,
}

/// Some clusters whose masses are known, and further particles.
#[derive(Default)]
pub(super) struct Content {
    pub clusters: Vec<usize>,
    /// The least that the further particles add to the sum of the masses, and to the sum of their squares.
    pub mass: f64,
    pub square: f64,
}

/// A peak where some radiation is soft. It takes the place of the map.
#[derive(Clone, Copy)]
pub(super) enum Soft {
    /// The cluster is the second of two pairs. The first has at least this share of the energy.
    Pair(f64),
    /// The radiation, of at least this energy, is all that [`Mass::within`] holds besides. The cluster has a pole of
    /// its own at the squared mass −`offset`.
    Outside { energy: f64, offset: f64 },
    /// The radiation is all that the cluster holds besides a particle or a cluster.
    Inside { energy: f64, other: usize },
}

impl Mass {
    /// A cluster that has only the whole final state around it, and nothing known inside or beside it.
    pub fn new(cluster: usize, line: Option<&Propagator>, range: Bounds, offset: f64) -> Self {
        Self {
            cluster,
            map: MassMap::new(line, range, offset),
            range,
            recoil: Bounds::POSITIVE,
            narrow: line.filter(|line| line.is_very_narrow()).map(|line| line.legs),
            within: None,
            inside: Content::default(),
            outside: Content::default(),
            soft: None,
        }
    }

    /// Without a propagator the points follow 1/(s + `scale`). `s` is the largest ŝ.
    pub fn of_pair(
        cluster: usize,
        line: Option<&Propagator>,
        [i, j]: [usize; 2],
        cuts: &CutSet,
        s: f64,
        scale: f64,
    ) -> Self {
        let range = Bounds { min: cuts.pair_threshold(i, j), max: cuts.mass[cuts.pair(i, j)].max.powi(2).min(s) };
        let offset = match line {
            None => scale,
            Some(_) if range.min > 0.0 => 0.0,
            // With a least angle only a soft particle makes the pair light, and those add little.
            Some(_) => s * if cuts.angle[cuts.pair(i, j)].min > 0.0 { 1e-9 } else { 1e-18 },
        };
        Self { recoil: cuts.recoil[cuts.pair(i, j)].squared(), ..Self::new(cluster, line, range, offset) }
    }

    #[inline(always)]
    pub fn sample<L: Lanes>(&self, k: &mut Kinematics<'_, L>, u: L) {
        let mut jacobian = k.jacobian();
        let whole = match self.within {
            Some(cluster) => k.s(cluster),
            None => k.s_hat(),
        };
        let mut range = self.limits(k, whole);
        let is_confined = self.recoil != Bounds::POSITIVE;
        if is_confined {
            self.confine(&mut range, k);
        }
        let s = match self.soft {
            // ŝ + m² − s is 2√ŝ times the energy of the first pair.
            Some(Soft::Pair(least)) => {
                let mirrored = Interval { low: -range.high, high: -range.low };
                (-mirrored.pole(whole * (1.0 + least) + k.s(FIRST), u, &mut jacobian)).max(range.low)
            }
            Some(Soft::Outside { energy, offset }) => {
                let scale = whole.recip();
                let shares = Interval { low: range.low * scale, high: range.high * scale };
                jacobian.times(whole);
                shares.two_poles([scale * offset, scale.sqrt() * (2.0 * energy)], u, &mut jacobian) * whole
            }
            Some(Soft::Inside { energy, other }) => {
                let own = k.s(other);
                range.pole((own.sqrt() * 2.0 + energy) * energy - own, u, &mut jacobian)
            }
            None => {
                let starts_with_range = self.inside.clusters.is_empty() && !is_confined;
                let square = self.map.sample(range, starts_with_range, u, &mut jacobian);
                if self.narrow.is_some() {
                    k.draft.set_on_peak(k.at, self.cluster - FIRST, square);
                }
                square.rounded
            }
        };
        k.set_s(self.cluster, s);
        k.finish(jacobian);
    }

    /// The masses of the parts of a cluster add up to less than its own, and so do their squares.
    #[inline(always)]
    fn limits<L: Lanes>(&self, k: &Kinematics<'_, L>, whole: L) -> Interval<L> {
        let mut range = Interval::new(whole, self.range.min.max(LIGHTEST), self.range.max);
        if !self.inside.clusters.is_empty() {
            range.low = range.low.max(self.inside.squares(k));
            if self.inside.clusters.len() > 1 || self.inside.mass > 0.0 {
                let least = self.inside.masses(k);
                range.low = range.low.max(least * least);
            }
        }
        range.high = range.high.min(whole - self.outside.squares(k));
        if !self.outside.clusters.is_empty() || self.outside.mass > 0.0 {
            let left = whole.sqrt() - self.outside.masses(k);
            range.high = range.high.min(left * left.abs());
        }
        range
    }

    /// Keeps the squares at which some direction gives a recoil within the bounds.
    #[inline(always)]
    fn confine<L: Lanes>(&self, range: &mut Interval<L>, k: &Kinematics<'_, L>) {
        // The cluster has from none to all of each beam.
        let (zero, lost, all) = (k.at.zero, k.lost(), k.along(1, k.at.zero.splat(1.0), k.at.zero.splat(1.0)));
        let (square, first, second) = (lost.plus * lost.minus, lost.plus * all.minus, lost.minus * all.plus);
        let (least, most) = (square + first.min(zero) + second.min(zero), square + first.max(zero) + second.max(zero));
        if self.recoil.min > 0.0 {
            range.low = range.low.max(-most + self.recoil.min);
        }
        range.high = range.high.min(-least + self.recoil.max);
    }
}

impl Content {
    #[inline(always)]
    fn squares<L: Lanes>(&self, k: &Kinematics<'_, L>) -> L {
        let mut sum = k.at.zero.splat(self.square);
        for &cluster in &self.clusters {
            sum = sum + k.s(cluster);
        }
        sum
    }

    #[inline(always)]
    fn masses<L: Lanes>(&self, k: &Kinematics<'_, L>) -> L {
        let mut sum = k.at.zero.splat(self.mass);
        for &cluster in &self.clusters {
            sum = sum + k.s(cluster).sqrt();
        }
        sum
    }
}
