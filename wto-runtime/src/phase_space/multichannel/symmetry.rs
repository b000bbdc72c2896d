//! Finds the relabellings that change neither |M|² nor the cuts, so that their channels are integrated only once.

use itertools::Itertools;

use crate::event::{Relabelling, generic_event};
use crate::{Amplitude, Cuts};

/// Identical particles, equal couplings and CP are all found in one way: by trying them on a few generic points.
pub(crate) fn symmetries(amplitude: &Amplitude, cuts: &Cuts, energy: f64) -> Vec<Relabelling> {
    let events = (0..4).map(|number| generic_event(number, energy)).collect_vec();
    let m2 = |relabelling: Relabelling| {
        amplitude.m2_with(&amplitude.couplings, &events.iter().map(|e| relabelling.apply(e)).collect_vec())
    };
    let original = m2(Relabelling::IDENTITY);
    let resonances =
        amplitude.diagrams.iter().flatten().filter(|line| line.mass > 0.0 && line.legs.is_timelike()).collect_vec();
    let holds = |&relabelling: &Relabelling| {
        // A narrow resonance is too small to be seen at a generic point.
        let keeps_resonances = resonances.iter().all(|line| {
            let legs = crate::invariants::Legs::of(line.legs.iter().map(|leg| relabelling.leg(leg)));
            resonances.iter().any(|other| (other.legs, other.mass) == (legs, line.mass))
        });
        let equal = |(a, b): (f64, &f64)| (a - b).abs() < 1e-11 * b;
        keeps_resonances
            && cuts.relabelled(relabelling) == *cuts
            && m2(relabelling).into_iter().zip(&original).all(equal)
    };
    let orders = (0..4).permutations(4).filter_map(|places| places.into_iter().collect_array());
    let candidates = orders.cartesian_product([false, true]).map(|(places, mirrored)| Relabelling { places, mirrored });
    let found = candidates.filter(|candidate| *candidate == Relabelling::IDENTITY || holds(candidate)).collect_vec();
    // Folding needs a group, and rounding might have hidden one of its elements.
    let compose = |(a, b): (&Relabelling, &Relabelling)| Relabelling {
        places: a.places.map(|place| b.places[place]),
        mirrored: a.mirrored != b.mirrored,
    };
    let closed = found.iter().cartesian_product(&found).map(compose).all(|product| found.contains(&product));
    if closed { found } else { vec![Relabelling::IDENTITY] }
}
