//! The partition of unity: channel c takes the share α_c g_c / Σ α g of the integrand.
//!
//! g is a product with a factor for each propagator. It is close to the density of the channel's own points,
//! so no channel gets a share where it has no points.

use itertools::Itertools;

use super::tree::Tree;
use super::{CutSet, Jets, Route};
use crate::amplitude::{NARROW, Propagator};
use crate::integration::Block;
use crate::kinematics::{InvariantBlock, LegSet, MAX_FINALS, Points, column};
use crate::simd::{At, Column, Isa, Job, Lanes, Twice};

/// A squared propagator, of which the numerators cancel one power far from the pole.
#[derive(Clone, PartialEq)]
struct Peak {
    column: usize,
    /// The squared masses of the particles that do not resonate.
    poles: Vec<f64>,
    /// M², (MΓ)² and the height of those that do.
    resonances: Vec<[f64; 3]>,
    /// Whether it fades with the radiated energy, as the points of a return to a resonance do against the others.
    returns: bool,
    radiation: Option<Radiation>,
    /// Whether it counts to the power 3/2; see [`is_steep`].
    is_steep: bool,
    /// Whether it fades outside a range of ŝ.
    jets: Option<Jets>,
}

/// The part that a line has in soft radiation from a beam. Each holds the columns of the transfers from both beams to
/// the radiation, whose sum goes with its energy.
#[derive(Clone, Copy, PartialEq)]
enum Radiation {
    /// The line is the radiation, and peaks where that is soft.
    Itself([usize; 2]),
    /// The line is a resonance beside it, and fades there.
    Beside([usize; 2]),
}

impl Peak {
    fn new(lines: &[Propagator]) -> Self {
        let resonates = |line: &&Propagator| line.legs.is_timelike() && line.width > 0.0;
        // A narrow resonance gets the area of a W, and leaves its far tails to other channels.
        let height = |line: &Propagator| (line.width / (5.0 * NARROW * line.mass)).min(1.0);
        let resonance = |line: &Propagator| [line.mass.powi(2), (line.mass * line.width).powi(2), height(line)];
        Self {
            column: column(lines[0].legs),
            poles: lines.iter().filter(|line| !resonates(line)).map(|line| line.mass.powi(2)).collect(),
            resonances: lines.iter().filter(resonates).map(resonance).collect(),
            returns: false,
            jets: None,
            radiation: None,
            is_steep: false,
        }
    }

    fn of_annihilation(route: &Route, cuts: &CutSet, energy: f64) -> Option<Self> {
        // A route that leaves a resonance to the radiative return has few points near it, however far below s that is.
        let is_left = |line: &Propagator| line.particle.is_none() && !cuts.are_four_fermions();
        let line = |line: &Propagator| if is_left(line) { Propagator::flat(line.legs, energy) } else { *line };
        let lines = route.annihilation.iter().map(line).collect_vec();
        (!lines.is_empty()).then(|| Self::new(&lines))
    }

    #[inline(always)]
    fn at<L: Lanes>(&self, at: At<L>, invariants: &InvariantBlock, points: &Points) -> L {
        let (s, mut value) = (at.get(&invariants.s[self.column]), at.zero);
        let s_hat = at.get(invariants.square(LegSet::BEAMS));
        for &mass_squared in &self.poles {
            value = value + ((s - mass_squared).abs() + 1e-60).recip();
        }
        for &[mass_squared, width, height] in &self.resonances {
            let off_shell = invariants.precise(at, self.column).minus(mass_squared);
            value = off_shell.mul_add(off_shell, s.splat(width)).recip().mul_add((s + mass_squared) * height, value);
        }
        if self.is_steep {
            value = value * (value * s_hat).sqrt();
        }
        if let Some(radiation @ (Radiation::Itself([first, second]) | Radiation::Beside([first, second]))) =
            self.radiation
        {
            let sum = at.get(&invariants.s[first]).abs() + at.get(&invariants.s[second]).abs();
            value = if matches!(radiation, Radiation::Itself(_)) { value * s_hat / sum } else { value * sum / s_hat };
        }
        if let Some(jets) = self.jets {
            value = value * jets.fading(s_hat);
        }
        if self.returns {
            let lost = at.get(&points.photons[0]) + at.get(&points.photons[1]);
            value = value * lost / (lost + s_hat.sqrt());
        }
        value
    }
}

/// Whether the peak of a line needs more than one power in the partition.
fn is_steep(line: &Propagator, cuts: &CutSet) -> bool {
    let fermions = line.legs.without(cuts.bosons).len();
    // Else a channel keeps too much of the soft pairs near other legs.
    let is_stable_fermion = fermions == 3 && line.width == 0.0;
    // Where massive bosons fuse, no numerator cancels a power, and the annihilation would keep some of their peak.
    // Four fermions have their own channels for fusion.
    let is_massive_exchange =
        fermions.is_multiple_of(2) && !line.legs.is_timelike() && line.mass > 0.0 && line.particle.is_some();
    is_stable_fermion || (is_massive_exchange && !cuts.are_four_fermions())
}

pub(crate) struct Partition {
    peaks: Vec<Peak>,
    /// The peaks of all members of each class, one member after another. The first member is the one that is sampled.
    classes: Vec<Vec<u16>>,
    /// The number of propagators in a diagram.
    depth: usize,
}

impl Partition {
    pub fn new(classes: &[Vec<Route>], cuts: &CutSet, energy: f64) -> Self {
        let leg_count = cuts.masses.finals.len() + 2;
        let mut peaks = Vec::new();
        let mut index = |peak: Peak| {
            peaks.iter().position(|known| *known == peak).unwrap_or_else(|| {
                peaks.push(peak);
                peaks.len() - 1
            }) as u16
        };
        let mut member = |route: &Route| {
            let annihilation = Peak::of_annihilation(route, cuts, energy);
            let transfers =
                |pair: LegSet| [0, 1].map(|beam| column((pair | LegSet::single(beam)).shorter_side(leg_count)));
            let soft = route.soft_pair(cuts, energy).map(|soft| soft.0);
            let beside_radiation = (!cuts.are_four_fermions()).then(|| {
                let tree = Tree::new(&route.lines, cuts.count());
                let [resonance, radiation] = tree.resonance_beside_radiation(cuts)?;
                Some((tree.nodes[resonance].line?.legs, tree.nodes[radiation].legs))
            });
            let peak = |line: &Propagator| {
                // What recoils against a soft pair has nearly all of ŝ.
                if route.is_soft && line.particle.is_none() && line.legs.is_timelike() {
                    return Peak::new(&[Propagator { legs: LegSet::BEAMS, mass: 0.0, width: 0.0, particle: None }]);
                }
                let itself = soft.filter(|&pair| pair == line.legs).map(|pair| Radiation::Itself(transfers(pair)));
                let beside = beside_radiation.flatten().filter(|&(resonance, _)| resonance == line.legs);
                let radiation = itself.or(beside.map(|(_, legs)| Radiation::Beside(transfers(legs))));
                Peak { radiation, is_steep: is_steep(line, cuts), ..Peak::new(&[*line]) }
            };
            let mut all = route.lines.iter().map(peak).chain(annihilation).collect_vec();
            if let Some(last) = all.last_mut() {
                last.jets = route.jets;
                last.returns = route.needs_radiation();
            }
            all.into_iter().map(&mut index).collect_vec()
        };
        let classes = classes.iter().map(|class| class.iter().flat_map(&mut member).collect()).collect();
        Self { peaks, classes, depth: cuts.count() - 1 }
    }

    /// Multiplies the weights by the share of the sampled class, and tells the block the shares of all.
    pub fn apply(&self, class: usize, alphas: &[f64], work: Work<'_>, isa: Isa) {
        work.peaks.resize(self.peaks.len(), Column::default());
        work.block.shares.resize(self.classes.len(), Column::default());
        let partition = self;
        // With a known depth the products are unrolled.
        match self.depth {
            1 => isa.run(Apply::<1> { partition, class, alphas, work }),
            2 => isa.run(Apply::<2> { partition, class, alphas, work }),
            3 => isa.run(Apply::<3> { partition, class, alphas, work }),
            4 => isa.run(Apply::<4> { partition, class, alphas, work }),
            _ => isa.run(Apply::<{ MAX_FINALS - 1 }> { partition, class, alphas, work }),
        }
    }
}

/// The memory that [`Partition::apply`] works on.
pub(crate) struct Work<'a> {
    pub points: &'a mut Points,
    pub invariants: &'a InvariantBlock,
    pub block: &'a mut Block,
    pub peaks: &'a mut Vec<Column>,
}

struct Apply<'a, const DEPTH: usize> {
    partition: &'a Partition,
    class: usize,
    alphas: &'a [f64],
    work: Work<'a>,
}

#[inline(always)]
fn shape<L: Lanes, const DEPTH: usize>(at: At<L>, peaks: &[Column], member: [u16; DEPTH]) -> L {
    let mut product = at.get(&peaks[usize::from(member[0])]);
    for place in 1..DEPTH {
        product = product * at.get(&peaks[usize::from(member[place])]);
    }
    product
}

impl<const DEPTH: usize> Job for Apply<'_, DEPTH> {
    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        let Self { partition, class, alphas, work: Work { points, invariants, block, peaks } } = self;
        let members = partition.classes[class].as_chunks::<DEPTH>().0;
        for at in At::interleaved(Twice(zero, zero), points.count) {
            for (peak, column) in partition.peaks.iter().zip(peaks.iter_mut()) {
                at.set(column, peak.at(at, invariants, points));
            }
            let mut total = at.zero;
            for ((members, &alpha), column) in partition.classes.iter().zip(alphas).zip(&mut block.shares) {
                let mut sum = at.zero;
                for &member in members.as_chunks::<DEPTH>().0 {
                    sum = sum + shape(at, peaks, member);
                }
                at.set(column, sum * alpha);
                total = sum.mul_add(sum.splat(alpha), total);
            }
            let unit = total.recip();
            at.set(&mut block.share_unit, unit);
            let weight = at.get(&points.weight) * shape(at, peaks, members[0]) * unit;
            at.set(&mut points.weight, weight * (alphas[class] * members.len() as f64));
        }
    }
}
