//! Keeps the branching ratios of the W and the Z as they are computed, although their widths are given.
//!
//! A resonance that is made and decays has a rate Γ_partial/Γ. If Γ is r times the computed one, every partial width
//! must be so too, which gives σ a factor r for each resonance. The factor multiplies the whole |M|², since a change of
//! single diagrams would break gauge invariance. Where sets of diagrams with different resonances compete, as W pairs
//! do with single W's or with Z pairs, each set has its factor in proportion to the size of its boson propagators.

use std::sync::Arc;

use itertools::Itertools;
use wto_gen::internal::Spin;
use wto_runtime::simd::{BLOCK, Column};
use wto_runtime::{BlockFunction, Events, Line};

use crate::physics::expression::{Measure, NominalBeams};
use crate::physics::model::decays::{W, Z};

/// M Γ of a weak boson is about a fortieth of its M².
const MASS_OVER_WIDTH: f64 = 40.0;
/// The squared mass in GeV² by which propagators are made pure numbers: about that of a weak boson.
const SCALE: f64 = 7000.0;
/// A Z in ŝ counts as resonant within about so many widths.
const ANNIHILATION_WINDOW: f64 = 4.0;

/// The given over the computed width, of the W and the Z.
#[derive(Clone, Copy)]
pub(crate) struct WidthRatios(pub [f64; 2]);

impl WidthRatios {
    fn of(self, line: &Line) -> f64 {
        match line.particle.pdg.abs() {
            W if line.beam.is_none() => self.0[0],
            Z if line.beam.is_none() => self.0[1],
            _ => 1.0,
        }
    }
}

/// The bosons of some diagrams, but for one in ŝ, and the factor that they ask for.
struct Pattern {
    bosons: Vec<Line>,
    factor: f64,
}

/// A constant factor, and those that depend on the point.
pub(crate) fn factors(diagrams: &[Vec<Line>], ratios: WidthRatios, nominal: NominalBeams) -> (f64, Vec<BlockFunction>) {
    let patterns = patterns(diagrams, ratios);
    let mut functions = Vec::new();
    let is_annihilation = |line: &&Line| line.beam.is_none() && line.finals.is_empty() && ratios.of(line) != 1.0;
    if let Some(line) = diagrams.iter().flatten().find(is_annihilation) {
        functions.push(of_annihilation(line.clone(), ratios.of(line), nominal));
    }
    if let Ok(factor) = patterns.iter().map(|pattern| pattern.factor).all_equal_value() {
        return (factor, functions);
    }
    functions.push(Arc::new(move |events, column| {
        let mut weighted = Column::default();
        let mut total = Column::default();
        for pattern in &patterns {
            let size = pattern.size(events, &nominal);
            weighted.combine(&size, |sum, size| sum + pattern.factor * size);
            total.combine(&size, |sum, size| sum + size);
        }
        weighted.combine(&total, |weighted, total| weighted / total);
        column.combine(&weighted, |weight, factor| weight * factor);
    }));
    (1.0, functions)
}

/// Whether the factor depends on the point. It then rests on an estimate of each set's share, and is approximate.
pub(crate) fn is_approximate(diagrams: &[Vec<Line>], ratios: WidthRatios) -> bool {
    !patterns(diagrams, ratios).iter().map(|pattern| pattern.factor).all_equal()
}

fn patterns(diagrams: &[Vec<Line>], ratios: WidthRatios) -> Vec<Pattern> {
    let is_boson = |line: &&Line| line.particle.spin != Spin::Fermion && !line.finals.is_empty();
    let label = |line: &Line| (line.particle.pdg.abs(), line.beam, line.finals.clone());
    let all = diagrams.iter().map(|lines| lines.iter().filter(is_boson).cloned().sorted_by_key(label).collect_vec());
    let all = all.unique_by(|bosons| bosons.iter().map(label).collect_vec()).collect_vec();
    // An annihilation into one boson and a pair is the tail of the diagrams in which a second boson makes that pair.
    let is_tail = |own: &[Line]| {
        let has_it = |other: &Vec<Line>| other.iter().any(|line| label(line) == label(&own[0]));
        own.len() == 1
            && all.iter().any(|other| other.len() == 2 && other.iter().all(|line| line.beam.is_none()) && has_it(other))
    };
    let pattern = |bosons: &Vec<Line>| Pattern {
        factor: bosons.iter().map(|line| ratios.of(line)).product(),
        bosons: bosons.clone(),
    };
    all.iter().filter(|bosons| !is_tail(bosons)).map(pattern).collect()
}

impl Pattern {
    /// The product of the squared propagators. Numerators cancel one power of a massless or a spacelike one.
    fn size(&self, events: &Events<'_>, nominal: &NominalBeams) -> Column {
        let mut size = Column([1.0; BLOCK]);
        for line in &self.bosons {
            let square = line.mass * line.mass;
            let measure = line.beam.map_or(Measure::Mass, Measure::Q2);
            size.combine(&measure.of(&line.finals, events, nominal), |size, x| match line.beam {
                Some(_) => size * SCALE / (x.abs() + square + 1e-30),
                None if line.width == 0.0 => size * SCALE / ((x * x - square).abs() + 1e-30),
                // Any resonance has the area of a weak boson.
                None => {
                    let breadth = line.mass * line.width;
                    size * MASS_OVER_WIDTH * SCALE * breadth / ((x * x - square).powi(2) + breadth * breadth)
                }
            });
        }
        size
    }
}

/// On its peak, a Z in ŝ has one partial width for the beams and one for its decay.
fn of_annihilation(line: Line, ratio: f64, nominal: NominalBeams) -> BlockFunction {
    Arc::new(move |events, column| {
        column.combine(&Measure::SqrtSHat.of(&[], events, &nominal), |weight, energy| {
            let resonant = (1.0 + ((energy - line.mass) / (ANNIHILATION_WINDOW * line.width)).powi(4)).recip();
            weight * (1.0 + (ratio * ratio - 1.0) * resonant)
        });
    })
}
