//! All that the model decides of the weight of a point. Weights of events, scans and expansions evaluate other models
//! on the same points, and each of them brings its own corrections.

use super::BlockFunction;
use crate::amplitude::Amplitude;
use crate::kinematics::{Collision, Events, InvariantBlock, Needs, Points};
use crate::simd::Column;

/// The parts of a [`Setup`](super::Setup) that another model changes.
#[derive(Clone)]
pub struct Variation {
    /// The process in this model.
    pub amplitude: Amplitude,
    /// A constant factor.
    pub factor: f64,
    /// Each adds its function times its |M|².
    pub corrections: Vec<(Amplitude, BlockFunction)>,
    /// Factors on the sum, which depend on the point.
    pub factors: Vec<BlockFunction>,
}

impl Variation {
    pub(super) fn amplitudes(&self) -> impl Iterator<Item = &Amplitude> {
        self.corrections.iter().map(|part| &part.0).chain([&self.amplitude])
    }

    pub(super) fn amplitudes_mut(&mut self) -> impl Iterator<Item = &mut Amplitude> {
        self.corrections.iter_mut().map(|part| &mut part.0).chain([&mut self.amplitude])
    }

    /// The same model with each of its amplitudes changed.
    fn with_amplitudes(&self, change: impl Fn(&Amplitude) -> Amplitude) -> Self {
        let corrections = self.corrections.iter().map(|(amplitude, function)| (change(amplitude), function.clone()));
        Self {
            amplitude: change(&self.amplitude),
            factor: self.factor,
            corrections: corrections.collect(),
            factors: self.factors.clone(),
        }
    }

    /// The same for beams of these helicities, of which 0 stands for both.
    pub(super) fn with_helicities(&self, helicities: [i8; 2]) -> Self {
        self.with_amplitudes(|amplitude| amplitude.with_helicities(helicities))
    }

    /// One term of |M|², with its corrections.
    pub(super) fn term(&self, name: &str) -> Self {
        self.with_amplitudes(|amplitude| amplitude.term(name))
    }

    /// What its kernels read.
    pub(super) fn needs(&self) -> Needs {
        self.amplitudes().map(Amplitude::needs).collect()
    }

    /// Whether the images of a point under a symmetry of |M|² all have the same weight.
    pub(super) fn is_plain(&self) -> bool {
        self.corrections.is_empty() && self.factors.is_empty()
    }

    /// Fills each of the `weights` with the corrected |M|² of one image of a block, but for the constant factor.
    pub(super) fn weigh<'a>(
        &self,
        invariants: &InvariantBlock,
        image: impl Fn(usize) -> Events<'a>,
        weights: &mut [Column],
    ) {
        let count = image(0).count;
        weights.fill(self.amplitude.evaluate(invariants, count));
        for (amplitude, function) in &self.corrections {
            let m2 = amplitude.evaluate(invariants, count);
            for (number, column) in weights.iter_mut().enumerate() {
                let mut term = m2;
                function(&image(number), &mut term);
                column.combine(&term, |sum, term| sum + term);
            }
        }
        for factor in &self.factors {
            weights.iter_mut().enumerate().for_each(|(number, column)| factor(&image(number), column));
        }
    }

    /// The corrected |M|² of one point.
    pub fn at(&self, event: &Collision) -> f64 {
        let Amplitude { process, isa, masses, .. } = self.amplitude;
        let mut points = Points::new(process.final_count());
        points.count = 1;
        points.set_collision(0, &process.to_user.inverse().apply(event));
        let mut invariants = InvariantBlock::default();
        invariants.fill(&points, &masses, &self.needs(), isa);
        let mut weights = [Column::default()];
        self.weigh(&invariants, |_| Events::new(&points, process.to_user, isa), &mut weights);
        self.factor * weights[0].0[0]
    }
}
