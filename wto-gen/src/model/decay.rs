//! The decays of a particle, as a model keeps them once they are computed.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use num_complex::Complex64;

use super::Species;

/// The results that a model keeps. A scan needs a few for each of its rows.
const MOST_REMEMBERED: usize = 4096;

/// One way in which a particle decays.
#[derive(Clone, Debug, PartialEq)]
pub struct Decay {
    /// The outgoing particles, sorted.
    pub products: Vec<Species>,
    /// The partial width in GeV.
    pub width: f64,
}

/// The sum of some partial widths.
pub fn total_width(decays: &[Decay]) -> f64 {
    decays.iter().fold(0.0, |sum, decay| sum + decay.width)
}

/// A particle, and the bits of the couplings and masses.
type Key = (Species, Vec<u64>);

#[derive(Default)]
pub(crate) struct KnownDecays(Mutex<HashMap<Key, Arc<[Decay]>>>);

impl KnownDecays {
    /// The decays of `parent` for these couplings and masses. They are computed only the first time.
    pub fn recall(
        &self,
        parent: Species,
        numbers: impl Iterator<Item = Complex64>,
        compute: impl FnOnce() -> Vec<Decay>,
    ) -> Arc<[Decay]> {
        let bits = numbers.flat_map(|number| [number.re, number.im]).map(f64::to_bits).collect();
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if known.len() >= MOST_REMEMBERED {
            known.clear();
        }
        known.entry((parent, bits)).or_insert_with(|| compute().into()).clone()
    }
}
