//! What the dipoles of the beams leave: the Born term at a lower energy, folded with a function of the share x of its
//! energy that one beam keeps.
//!
//! That function is Catani and Seymour's K + P, at the scale Q of the structure function. A further term turns their
//! MS-bar scheme into the result for massive beams, less the first order of the structure function. A plus distribution
//! takes the same Born point at x and at 1.

use std::f64::consts::{PI, TAU};

use super::fraction::{Fraction, FractionMap};
use super::{Correction, Sampler, Workspace, product};
use crate::amplitude::Amplitude;
use crate::cross_section::Integrand;
use crate::integration::Block;
use crate::kinematics::Collision;
use crate::phase_space::{EMISSION, Isr};
use crate::simd::{BLOCK, Column};

/// The time of a point, in units of a Born point.
pub(super) const COST: f64 = 6.0;
/// It uses so many of the coordinates of an emission.
pub(super) const COORDINATES: usize = 1;

pub(super) struct Folded {
    beams: [Beam; 2],
    /// For each channel.
    maps: Vec<FractionMap>,
    isr: Isr,
    squared_scale: f64,
    reach: f64,
}

/// The dipoles of one beam.
struct Beam {
    /// The legs of each, and its strength.
    dipoles: Vec<([usize; 2], f64)>,
    /// The strength of the one with the other beam, and the sum of the others.
    with_beam: f64,
    with_finals: f64,
    /// For each state of the beams, the Born amplitude after a photon has flipped its helicity, if that is another.
    flipped: Vec<Option<Amplitude>>,
}

impl Beam {
    /// α Q², since the charge is conserved.
    fn strength(&self) -> f64 {
        self.with_beam + self.with_finals
    }
}

impl Folded {
    pub fn new(correction: &Correction, born: &Integrand) -> Self {
        let beam = |leg: usize| {
            let own = correction.dipoles.iter().filter(|dipole| dipole.legs.contains(&leg));
            let sum =
                |is_final: bool| own.clone().filter(|own| (own.legs[1] >= 2) == is_final).map(|own| own.strength).sum();
            let flipped = |mut helicities: [i8; 2]| {
                let amplitude =
                    if helicities[leg] != 0 { Some(&correction.born) } else { correction.flipped[leg].as_ref() };
                helicities[leg] *= -1;
                amplitude.map(|amplitude| amplitude.with_helicities(helicities))
            };
            Beam {
                dipoles: own.clone().map(|dipole| (dipole.legs, dipole.strength)).collect(),
                with_beam: sum(false),
                with_finals: sum(true),
                flipped: born.setup.beam_helicities().into_iter().map(flipped).collect(),
            }
        };
        let beams = &born.setup.beams;
        let squared_scale = beams.scale.unwrap_or(beams.energy).powi(2);
        Self {
            beams: [0, 1].map(beam),
            maps: FractionMap::of_channels(born),
            isr: beams.isr,
            squared_scale,
            reach: correction.reach,
        }
    }

    pub fn evaluate(&self, sampler: Sampler<'_>, block: &mut Block, work: &mut Workspace) {
        let (count, jacobians) = (block.count, block.values);
        let draws: [Fraction; BLOCK] =
            block.cube[EMISSION[0]].0.map(|uniform| self.maps[sampler.channel].draw(uniform));
        let mut sums = Column::default();
        // The positive beam radiates, then the negative one, and then neither.
        for radiating in [Some(0), Some(1), None] {
            let kept = |beam| Column(draws.map(|draw| if radiating == Some(beam) { 1.0 - draw.lost } else { 1.0 }));
            (block.count, block.values) = (count, jacobians);
            sampler.sample(Some([0, 1].map(kept)), block, &mut work.born);
            let mut weights = sampler.born.weigh(0, &mut work.born);
            let flips = radiating.map(|beam| self.flips(&self.beams[beam], sampler, work)).unwrap_or_default();
            let points = &work.born.points;
            let events = sampler.born.events(points, 0);
            for (point, &origin) in points.origin[..points.count].iter().enumerate() {
                let (Fraction { lost, density }, born) = (draws[origin], events.collision(point));
                let plus = |beam: &Beam| self.under_plus(beam, lost, &born) / density;
                let factor = match radiating.map(|beam| &self.beams[beam]) {
                    Some(beam) => {
                        plus(beam) + (self.regular(beam, lost) + beam.strength() * lost * flips.0[point]) / density
                    }
                    None => self.beams.iter().map(|beam| self.at_full_energy(beam) - plus(beam)).sum(),
                };
                weights.0[point] *= factor / TAU;
                sums.0[origin] += weights.0[point];
            }
            work.events.add(points, sampler.to_user(), weights, Some(points.origin));
        }
        (block.count, block.values, block.origin) = (count, sums, std::array::from_fn(|point| point));
        // The three Born points have different shares in the channels, so they tell nothing of those.
        block.shares.clear();
    }

    /// The relative change of |M|² at the points just drawn, if a beam has the other helicity. A massive beam flips in the
    /// part 1 − x of its radiation (Dittmaier, hep-ph/9904440).
    fn flips(&self, beam: &Beam, sampler: Sampler<'_>, work: &Workspace) -> Column {
        let Some(flipped) = &beam.flipped[sampler.beam_state()] else { return Column::default() };
        let (invariants, count) = (&work.born.invariants, work.born.points.count);
        let own = &sampler.born.contributions[work.born.contribution].models[0].amplitude;
        let mut changes = flipped.evaluate(invariants, count);
        changes.combine(
            &own.evaluate(invariants, count),
            |flipped, own| if own > 0.0 { flipped / own - 1.0 } else { 0.0 },
        );
        changes
    }

    /// The functions under the plus sign, at x = 1 − `lost`. Each is over 1 − x, and times a strength.
    ///
    /// - K has 2 ln((1 − x)/x) for the beam itself, −3/2 for each final partner, and 2 ln(1 − x) for the other beam.
    /// - P has −(1 + x²) ln(Q²/2p·q) for each partner.
    /// - The change of scheme has −2 (1 + x²) ln(1 − x).
    fn under_plus(&self, beam: &Beam, lost: f64, born: &Collision) -> f64 {
        let (x, log) = (1.0 - lost, lost.ln());
        let logs: f64 = beam
            .dipoles
            .iter()
            .map(|&(legs, strength)| strength * (self.squared_scale / product(born, legs)).ln())
            .sum();
        let of_k =
            2.0 * beam.strength() * (log - (-lost).ln_1p()) - 1.5 * beam.with_finals + 2.0 * beam.with_beam * log;
        let of_p = -(1.0 + x * x) * logs;
        let of_scheme = -2.0 * beam.strength() * (1.0 + x * x) * log;
        (of_k + of_p + of_scheme) / lost
    }

    /// The functions that need no plus sign: the rest of K, less the integral of the dipoles beyond their reach.
    fn regular(&self, beam: &Beam, lost: f64) -> f64 {
        let (x, reach) = (1.0 - lost, self.reach);
        let of_k = beam.strength() * (lost - (1.0 + x) * (lost / x).ln()) - beam.with_beam * (1.0 + x) * lost.ln();
        // With η in place of β, a structure function lacks this much of its hard term.
        let of_scheme = if matches!(self.isr, Isr::Eta | Isr::Mixed) { beam.strength() * (1.0 + x) } else { 0.0 };
        let mut beyond_reach =
            beam.with_finals * (2.0 / lost * ((lost + reach) / (reach * (1.0 + lost))).ln() + (1.0 + x) * reach.ln());
        if lost > reach {
            beyond_reach += beam.with_finals * (2.0 * ((1.0 + lost) / lost).ln() - 1.5) / lost
                + beam.with_beam * (1.0 + x * x) / lost * (lost / reach).ln();
        }
        of_k + of_scheme - beyond_reach
    }

    /// What multiplies δ(1 − x) in K. A structure function that is normalised with η has 3/2 more.
    fn at_full_energy(&self, beam: &Beam) -> f64 {
        let of_scheme = if self.isr == Isr::Mixed { 1.5 } else { 0.0 };
        -beam.strength() * (5.0 - PI * PI + of_scheme) - 1.5 * beam.with_finals - beam.with_beam * PI * PI / 3.0
    }
}
