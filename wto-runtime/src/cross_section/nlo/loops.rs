//! The loops together with the integrated dipoles, whose poles cancel theirs.
//!
//! Their ratio to the Born term varies little. So its mean is taken out, and integrated with the Born term on many cheap
//! points. The loops then need only so many points as the scatter of that ratio asks for.

use std::f64::consts::PI;

use itertools::Itertools;

use super::{Correction, Dipole, Sampler, Workspace, product};
use crate::cross_section::Integrand;
use crate::cross_section::unweight::uniform;
use crate::integration::{Block, Function, Stream};
use crate::kinematics::Collision;
use crate::phase_space::EMISSION;
use crate::simd::{BLOCK, Column};

/// The mean and the scatter come from the loops at so many points, which are chosen by weight among so many blocks.
const PROBES: usize = 32;
const BLOCKS: usize = 128;
/// Those few points may have missed a part of the scatter.
const LEAST_SCATTER: f64 = 0.005;

/// The ratio of the loops to the Born term, as a few points show it. Any values give the same σ.
#[derive(Clone, Copy)]
pub(super) struct Typical {
    pub mean: f64,
    scatter: f64,
}

/// The loops less their mean.
pub(super) struct Loops {
    correction: Correction,
    pub typical: Typical,
}

impl Loops {
    /// `typical` is that of a similar integrand, if there is one.
    pub fn new(correction: &Correction, born: &Integrand, typical: Option<Typical>) -> Self {
        let mut own = Self { correction: correction.clone(), typical: Typical { mean: 0.0, scatter: LEAST_SCATTER } };
        own.typical = typical.or_else(|| own.probe(born)).unwrap_or(own.typical);
        own
    }

    pub fn cost(&self) -> f64 {
        self.correction.cost
    }

    /// Multiplies the Born weights of the points just drawn.
    pub fn apply(&self, sampler: Sampler<'_>, block: &mut Block, work: &Workspace) {
        let values = &mut block.values.0[..block.count];
        if block.is_pilot {
            // The Born term adapts the maps, with a scatter like that of the loops.
            let noise = |origin: usize| 12_f64.sqrt() * (block.cube[EMISSION[0]].0[origin] - 0.5);
            return values.iter_mut().zip(block.origin).for_each(|(own, at)| *own *= self.typical.scatter * noise(at));
        }
        let events = sampler.born.events(&work.born.points, 0);
        let points = (0..block.count).map(|point| events.collision(point)).collect_vec();
        let ratios = self.ratios(&points, sampler.born.setup.beam_helicities()[sampler.beam_state()]);
        values.iter_mut().zip(ratios).for_each(|(value, ratio)| *value *= ratio - self.typical.mean);
    }

    fn ratios(&self, points: &[Collision], helicities: [i8; 2]) -> Vec<f64> {
        let loops = (self.correction.loops)(points, helicities);
        points.iter().zip(loops).map(|(point, loops)| loops + self.integrated_dipoles(point)).collect()
    }

    /// The finite part of Catani and Seymour's operator I. Each leg of a dipole is its emitter once.
    fn integrated_dipoles(&self, point: &Collision) -> f64 {
        let Correction { scale, reach, ref dipoles, .. } = self.correction;
        let beyond_reach = reach.ln().powi(2) - 1.5 * (reach - 1.0 - reach.ln());
        let of_dipole = |dipole: &Dipole| {
            let log = (scale * scale / product(point, dipole.legs)).ln();
            // What a dipole with a beam has beyond its reach is folded.
            let lacking = if dipole.legs[0] < 2 { 0.0 } else { beyond_reach };
            dipole.strength / PI * (0.5 * log * log + 1.5 * log + 5.0 - PI * PI / 2.0 - lacking)
        };
        dipoles.iter().map(of_dipole).sum()
    }

    /// `None` if no point passes the cuts.
    fn probe(&self, born: &Integrand) -> Option<Typical> {
        let (mut block, mut work) = (Block::default(), Default::default());
        let (mut generator, alphas) = (Stream::Maxima { cell: 0 }.generator(0), vec![1.0; born.domain().channels()]);
        // Each point has the sum of the weights up to it.
        let (mut candidates, mut total) = (Vec::new(), 0.0);
        for channel in (0..alphas.len()).cycle().take(BLOCKS.next_multiple_of(alphas.len())) {
            (block.count, block.values) = (BLOCK, Column([1.0; BLOCK]));
            block.cube.iter_mut().for_each(|column| column.0.fill_with(|| uniform(&mut generator)));
            born.evaluate(channel, &alphas, &mut block, &mut work);
            for point in (0..block.count).filter(|&point| block.values.0[point].is_normal()) {
                total += block.values.0[point].abs();
                candidates.push((total, born.events(&work.points, 0).collision(point)));
            }
        }
        let chosen = |probe: usize| {
            let wanted = total * (probe as f64 + 0.5) / PROBES as f64;
            Some(candidates.get(candidates.partition_point(|own| own.0 < wanted))?.1)
        };
        let points: Vec<Collision> = (0..PROBES).map(chosen).collect::<Option<_>>()?;
        let ratios = self.ratios(&points, [0; 2]).into_iter().filter(|ratio| ratio.is_finite()).collect_vec();
        let mean = ratios.iter().sum::<f64>() / ratios.len() as f64;
        let variance = ratios.iter().map(|ratio| (ratio - mean).powi(2)).sum::<f64>() / ratios.len() as f64;
        mean.is_finite().then(|| Typical { mean, scatter: variance.sqrt().hypot(LEAST_SCATTER) })
    }
}
