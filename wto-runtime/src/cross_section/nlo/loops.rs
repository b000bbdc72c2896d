//! The loops together with the integrated dipoles, whose poles cancel theirs.

use std::f64::consts::PI;

use itertools::Itertools;

use super::{Correction, Sampler, WeightedEvents, Workspace, product};
use crate::integration::Block;
use crate::kinematics::Collision;
use crate::phase_space::EMISSION;

pub(super) struct Loops(Correction);

impl Loops {
    pub fn new(correction: &Correction) -> Self {
        Self(correction.clone())
    }

    pub fn cost(&self) -> f64 {
        self.0.cost
    }

    pub fn evaluate(&self, sampler: Sampler<'_>, block: &mut Block, work: &mut Workspace) {
        sampler.sample(None, block, &mut work.born);
        block.values = sampler.born.weigh(0, &mut work.born);
        let events = sampler.born.events(&work.born.points, 0);
        let values = &mut block.values.0[..block.count];
        if block.is_pilot {
            // The loops follow the Born term closely. So that adapts their maps, with a scatter like theirs.
            let noise = |origin: usize| 12_f64.sqrt() * (block.cube[EMISSION[0]].0[origin] - 0.5);
            values.iter_mut().zip(block.origin).for_each(|(value, origin)| *value *= self.0.size * noise(origin));
        } else {
            let points = (0..block.count).map(|point| events.collision(point)).collect_vec();
            let ratios = (self.0.loops)(&points, sampler.born.setup.beam_helicities()[sampler.beam_state()]);
            for ((value, point), ratio) in values.iter_mut().zip(&points).zip(ratios) {
                *value *= ratio + self.integrated_dipoles(point);
            }
        }
        work.events.push(WeightedEvents::new(&work.born.points, sampler.to_user(), block.values));
    }

    /// The finite part of Catani and Seymour's operator I. Each leg of a dipole is its emitter once.
    fn integrated_dipoles(&self, point: &Collision) -> f64 {
        let Correction { scale, reach, .. } = self.0;
        let beyond_reach = reach.ln().powi(2) - 1.5 * (reach - 1.0 - reach.ln());
        let of_dipole = |dipole: &super::Dipole| {
            let log = (scale * scale / product(point, dipole.legs)).ln();
            // What a dipole with a beam has beyond its reach is folded.
            let lacking = if dipole.legs[0] < 2 { 0.0 } else { beyond_reach };
            dipole.strength / PI * (0.5 * log * log + 1.5 * log + 5.0 - PI * PI / 2.0 - lacking)
        };
        self.0.dipoles.iter().map(of_dipole).sum()
    }
}
