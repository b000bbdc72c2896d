//! Unweighted events in the form that suits four fermions.

use itertools::Itertools;

use super::labels::{LabelledEvent, Mother};
use crate::kinematics::Event;

/// An event of unit weight, with particles in the order of the process.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct UnweightedEvent {
    /// The momenta.
    pub event: Event,
    /// ±1, for the positron, the electron and the final state.
    pub helicities: [i8; 6],
    /// The two pairs within which colour is connected, if they are quarks.
    pub colour_pairs: [[usize; 2]; 2],
    /// The PDG code and the daughters of each resonance.
    pub resonances: Vec<(i32, [usize; 2])>,
    /// Whether this is a further copy of a point whose weight exceeded the ceiling.
    pub is_repeat: bool,
}

/// Events in the order in which they were drawn, and what it took.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EventBatch {
    /// The events.
    pub events: Vec<UnweightedEvent>,
    /// The points tried.
    pub trials: u64,
    /// Those with a negative or not finite weight, which give no event.
    pub unusable: u64,
}

impl UnweightedEvent {
    /// `places` has the place in the process of each final leg of the kernel, where fermions and antifermions take
    /// turns. `None` unless the event has four final particles.
    pub(super) fn new(labelled: &LabelledEvent, places: &[usize]) -> Option<Self> {
        let event = labelled.point.event()?;
        let final_helicities = labelled.helicities.iter().map(|helicity| helicity.unwrap_or(0));
        let helicities = labelled.beam_helicities.into_iter().chain(final_helicities).collect_array()?;

        let [straight, crossed] =
            [[[0, 1], [2, 3]], [[0, 3], [2, 1]]].map(|pairs| pairs.map(|pair| pair.map(|leg| places[leg])));
        let is_singlet = |[i, j]: [usize; 2]| labelled.colours[i] == [labelled.colours[j][1], labelled.colours[j][0]];
        let colour_pairs = if straight.into_iter().all(is_singlet) { straight } else { crossed };

        let of_pair = |mother: &Mother| Some((mother.code, mother.products.places().collect_array()?));
        let resonances = labelled.mothers.iter().filter_map(of_pair).collect();
        Some(Self { event, helicities, colour_pairs, resonances, is_repeat: labelled.is_repeat })
    }
}
