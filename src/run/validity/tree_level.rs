//! The share of the Born term that gets no corrections: its diagrams with a gluon, a Yukawa coupling or new physics.

use wto_runtime::{Integrand, Target};

use super::Run;
use crate::error::{Error, Result};
use crate::report::{Cause, Doubt};
use crate::run::loops::nlo;

/// A share below this is rounding.
const NOTHING: f64 = 1e-12;

pub(super) fn doubt(run: &Run<'_>) -> Result<Option<Doubt>> {
    let Run { settings, tree, setup, monitor, .. } = *run;
    if !settings.corrections.nlo.is_on() {
        return Ok(None);
    }
    let (mut whole, corrected) = (setup.clone(), nlo::born(settings, tree)?);
    if corrected.diagram_count() == whole.amplitude.diagram_count() && corrected.same_as(&whole.amplitude) {
        return Ok(None);
    }
    (whole.recorder, whole.variations) = (None, Vec::new());
    let mut part = whole.clone();
    part.amplitude = corrected;
    let mut both = whole.clone();
    both.variations.push(part.variation());
    let [of_whole, of_part] = match run.glance(both) {
        Ok(estimate) => [0, 1].map(|model| estimate.of_models([(1.0, model)].into_iter(), 1).sigma().value()),
        // The two have their legs in different orders, and so cannot share points.
        Err(Error::Input(_)) => {
            let sigma =
                |own| Ok::<_, Error>(Integrand::new(own)?.integrate(Target::new(1e-3), monitor)?.sigma().value());
            [sigma(whole)?, sigma(part)?]
        }
        Err(error) => return Err(error),
    };
    let share = 1.0 - of_part / of_whole;
    Ok((share.abs() > NOTHING).then(|| Doubt { cause: Cause::TreeLevel, share, cut: String::new() }))
}
