//! GuineaPig's `lumi.ee.out`: the energies of the electron and the positron, for one collision a line.

use std::sync::Arc;

use super::spectrum::{Design, Lines, words};

const MOST_COLLISIONS: usize = 4_000_000;

/// `line` is the first of the file.
pub(super) fn read(mut line: String, lines: &mut Lines<'_>) -> Result<Design, String> {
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
    // The file does not give its nominal energy, but a tenth of its collisions or more are in the peak there.
    let peak = collisions
        .get(collisions.len() * 19 / 20)
        .ok_or_else(|| lines.error("no line has an electron and a positron"))?;
    let (energy, highest) = ((peak[0] * peak[1]).sqrt(), collisions.as_flattened().iter().copied().fold(0.0, f64::max));
    let draw = Arc::new(move |[u, _]: [f64; 2]| {
        collisions[((u * collisions.len() as f64) as usize).min(collisions.len() - 1)]
    });
    Ok(Design { energy, tolerance: (0.01 * energy).max(1.0), is_absolute: true, highest, draw })
}
