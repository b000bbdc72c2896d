//! Lists of collisions: the energies of the electron and the positron, for one collision a line. GuineaPig's
//! `lumi.ee.out` has them in GeV, and WHIZARD's beam events as fractions of the nominal ones.

use std::sync::Arc;

use super::spectrum::{Design, Lines, Luminosity, words};

const MOST_COLLISIONS: usize = 4_000_000;

/// Two fractions near 1 look like a √s of 2.
const FRACTIONS: std::ops::Range<f64> = 1.8..2.1;

/// `line` is the first of the file. Without `own_energy`, its nominal √s is found from its peak.
pub(super) fn read(mut line: String, lines: &mut Lines<'_>, own_energy: Option<f64>) -> Result<Design, String> {
    let (columns, mut collisions) = (words(&line).count(), Vec::new());
    loop {
        let [electron, positron] = lines.numbers(&line, "two energies")?;
        if words(&line).count() != columns {
            return Err(
                lines.error(format!("the first line has {columns} columns, and this has not; is the file cut short?"))
            );
        }
        if electron.abs().max(positron.abs()) > 1e6 {
            return Err(lines.error("an energy is above 1e6; give GeV"));
        }
        // A negative energy marks a particle of the other charge, from a coherent pair.
        collisions.extend((electron > 0.0 && positron > 0.0).then_some([2.0 * positron, 2.0 * electron]));
        if collisions.len() > MOST_COLLISIONS {
            return Err(
                lines.error(format!("more collisions than the limit of {MOST_COLLISIONS}; keep the first so many"))
            );
        }
        let Some(next) = lines.next()? else { break };
        line = next;
    }
    // In the order of ŝ, the cross section is smooth along the coordinate that picks one.
    collisions.sort_unstable_by(|a, b| (a[0] * a[1]).total_cmp(&(b[0] * b[1])).then(a[0].total_cmp(&b[0])));
    if collisions.is_empty() {
        return Err(lines.error("no line has an electron and a positron"));
    }
    let roots: Vec<f64> = collisions.iter().map(|beams| (beams[0] * beams[1]).sqrt()).collect();
    let peak = nominal_energy(&roots);
    let energy = own_energy.or((!FRACTIONS.contains(&peak)).then_some(peak));
    collisions.as_flattened_mut().iter_mut().for_each(|twice| *twice /= energy.unwrap_or(2.0));
    let highest = collisions.as_flattened().iter().copied().fold(0.0, f64::max);
    let draw = Arc::new(move |[u, _]: [f64; 2]| {
        collisions[((u * collisions.len() as f64) as usize).min(collisions.len() - 1)]
    });
    Ok(Design { name: String::new(), energy, luminosity: Ok(Luminosity::unpolarised(highest, draw)) })
}

/// The roundest number within the peak of some rising values of √s. A machine is set to a round energy, and only its
/// spread takes collisions above that.
fn nominal_energy(roots: &[f64]) -> f64 {
    // Beamstrahlung leaves a tenth of the collisions or more in the peak. A short list needs more of them to find it.
    let count = (roots.len() / 10).max(roots.len().div_ceil(2).min(20));
    let spans = roots.windows(count).rev();
    let densest = spans.min_by(|a, b| (a[count - 1] - a[0]).total_cmp(&(b[count - 1] - b[0]))).unwrap_or(roots);
    let peak = densest[densest.len() / 2];
    let above: Vec<f64> = roots.iter().filter(|&&root| root >= peak).map(|root| (root - peak).powi(2)).collect();
    let breadth = (above.iter().sum::<f64>() / above.len() as f64).sqrt();
    let steps_per_gev = [0.1, 1.0, 2.0, 10.0, 100.0, 1e3];
    let mut rounded = steps_per_gev.into_iter().map(|steps| (peak * steps).round() / steps);
    rounded.find(|&round| round > 0.0 && (round - peak).abs() <= breadth + 1e-9 * peak).unwrap_or(peak)
}
