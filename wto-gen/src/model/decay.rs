//! The decays of a particle, as a model keeps them once they are computed.

use std::sync::{Mutex, PoisonError};

use num_complex::Complex64;
use rustc_hash::FxHashMap;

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

/// Some particles, and the bits of the couplings and masses that a result for them depends on.
type Key = (Vec<Species>, Vec<u64>);

/// Results that are computed only the first time. Scans and expansions ask for the same ones again and again.
pub(crate) struct Known<T>(Mutex<FxHashMap<Key, T>>);

impl<T> Default for Known<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Clone> Known<T> {
    pub fn recall(
        &self,
        particles: &[Species],
        numbers: impl Iterator<Item = Complex64>,
        compute: impl FnOnce() -> T,
    ) -> T {
        let bits = numbers.flat_map(|number| [number.re, number.im]).map(f64::to_bits).collect();
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if known.len() >= MOST_REMEMBERED {
            known.clear();
        }
        known.entry((particles.into(), bits)).or_insert_with(compute).clone()
    }
}
