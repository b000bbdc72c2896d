//! How much of σ comes from widths that break gauge invariance.
//!
//! The couplings of a whole model do not hold its widths. Far from every peak a width should change next to nothing. If
//! it does change |M|² there, it has spoilt a cancellation between diagrams.

use itertools::Itertools;
use wto_runtime::simd::Column;
use wto_runtime::{Events, Goal, Line, Recorder, Sink};

use super::Run;
use crate::error::Result;
use crate::report::{Cause, Doubt};

/// In widths. Beyond this, a width changes the square of a propagator by less than a thousandth.
const OFF_PEAK: f64 = 16.0;
/// As a share of s, a squared mass from momenta is no better than this. A peak may be far narrower.
const ROUNDING: f64 = 1e-12;

pub(super) fn doubt(run: &Run<'_>) -> Result<Option<Doubt>> {
    let Run { settings, tree, setup, .. } = *run;
    let has_widths = tree.features.lines().any(|line| line.width > 0.0);
    if !settings.process.theory().model().is_whole() || !has_widths {
        return Ok(None);
    }
    let peak = |line: &Line| Peak {
        places: line.products(settings.process.final_count()),
        mass: line.mass,
        reach: OFF_PEAK * line.width + ROUNDING * settings.energy.powi(2) / line.mass,
    };
    // An undecayed particle that radiates is near its pole, but never on a peak. There its width does most harm.
    let finals = settings.process.particles();
    let decays = |line: &&Line| line.finals.iter().all(|&place| finals[place].pdg.abs() != line.particle.pdg.abs());
    let peaks = tree.features.resonances().filter(decays).map(peak);
    let peaks = peaks.unique_by(|peak| (peak.places.clone(), peak.mass.to_bits())).collect();
    let mut without = setup.variation();
    without.amplitude = without.amplitude.without_widths();
    let share = run.share_beside(without, Change { peaks })?.abs();
    Ok(Some(Doubt { cause: Cause::FixedWidths, share, cut: String::new() }))
}

struct Peak {
    places: Vec<usize>,
    mass: f64,
    /// How far from the mass a point is still on it.
    reach: f64,
}

/// Sums what the widths add to the weights of the points that are far from all peaks.
struct Change {
    peaks: Vec<Peak>,
}

impl Recorder for Change {
    fn slots(&self) -> usize {
        1
    }

    fn goals(&self) -> Vec<Goal> {
        Vec::new()
    }

    fn record(&self, events: &Events<'_>, weights: &[Column], sink: &mut Sink<'_>) {
        let mut change = weights[0];
        change.combine(&weights[1], |with, without| with - without);
        for (point, change) in change.0[..events.count].iter_mut().enumerate() {
            let finals = events.collision(point).finals;
            let mass =
                |peak: &Peak| peak.places.iter().map(|&place| finals[place]).sum::<wto_runtime::Momentum>().mass();
            if !change.is_finite() || self.peaks.iter().any(|peak| (mass(peak) - peak.mass).abs() < peak.reach) {
                *change = 0.0;
            }
        }
        sink.add_all(&change.0[..events.count], 1);
    }
}
