//! Finds the relabellings that change neither |M|² nor the cuts, so that their channels are integrated only once.

use itertools::Itertools;

use crate::amplitude::Amplitude;
use crate::kinematics::Relabelling;
use crate::phase_space::Cuts;

/// Identical particles, equal couplings and CP are all found in one way: by trying them on a few generic points.
pub(crate) fn symmetries(amplitudes: &[&Amplitude], cuts: &Cuts, energy: f64) -> Vec<Relabelling> {
    let masses = amplitudes[0].masses;
    let events = (0..4).map(|number| masses.generic_event(number, energy)).collect_vec();
    let m2 = |relabelling: Relabelling| {
        let images = events.iter().map(|event| relabelling.apply(event)).collect_vec();
        amplitudes.iter().flat_map(move |amplitude| amplitude.in_own_order(&images))
    };
    let original = m2(Relabelling::IDENTITY).collect_vec();
    let resonances =
        amplitudes.iter().flat_map(|amplitude| amplitude.diagrams.iter().flatten()).filter(|line| line.is_resonance());
    let resonances = resonances.unique_by(|line| (line.legs, line.mass.to_bits())).collect_vec();
    let holds = |&relabelling: &Relabelling| {
        // A narrow resonance is too small to be seen at a generic point.
        let keeps_resonances = resonances.iter().all(|line| {
            let legs = crate::kinematics::Legs::of(line.legs.iter().map(|leg| relabelling.leg(leg)));
            resonances.iter().any(|other| (other.legs, other.mass) == (legs, line.mass))
        });
        let equal = |(a, b): (f64, &f64)| (a - b).abs() < 1e-11 * b;
        keeps_resonances
            && masses.relabelled(relabelling) == masses
            && cuts.relabelled(relabelling).is_like(cuts)
            && m2(relabelling).zip(&original).all(equal)
    };
    let found =
        Relabelling::all().filter(|candidate| *candidate == Relabelling::IDENTITY || holds(candidate)).collect_vec();
    // Folding needs a group, and rounding might have hidden one of its elements.

    let closed =
        found.iter().cartesian_product(&found).map(|(a, b)| a.then(*b)).all(|product| found.contains(&product));
    if closed { found } else { vec![Relabelling::IDENTITY] }
}
