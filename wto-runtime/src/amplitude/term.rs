//! |M|² as a sum of terms, each of which can be integrated on points of its own.
//!
//! That pays for a term that is small and costly, since few points then give it the absolute error of the rest.

use super::part::Part;
use super::{Amplitude, Propagator};

/// One term of |M|². It may be negative. Channels are folded only by the symmetries that every term has.
#[derive(Clone)]
pub(crate) struct Term {
    /// Terms of the same name in different models are integrated on the same points.
    pub(super) name: String,
    /// Its kernels. One that is [negated](Part::negated) is subtracted.
    pub(super) parts: Vec<Part>,
    /// The diagrams whose peaks it has.
    pub(super) diagrams: Vec<Vec<Propagator>>,
    /// The time of a point, in units of one of the leading term.
    pub(super) cost: f64,
}

impl Term {
    /// The name of the term that has the bulk of |M|². An amplitude that is not split has only this term.
    pub const LEADING: &str = "leading";

    pub(super) fn new(name: &str, parts: Vec<Part>, diagrams: Vec<Vec<Propagator>>) -> Self {
        Self { name: name.into(), parts, diagrams, cost: 1.0 }
    }
}

impl Amplitude {
    /// The names of the terms that add up to |M|², the leading one first.
    pub(crate) fn term_names(&self) -> impl Iterator<Item = &str> {
        let others = self.terms.iter().map(|term| term.name.as_str()).filter(|&name| name != Term::LEADING);
        std::iter::once(Term::LEADING).chain(others)
    }

    /// The diagrams of the leading term that [`Self::take_masses_as_light`] would give, if there is one.
    pub(crate) fn massless_diagrams(&self) -> Option<&[Vec<Propagator>]> {
        self.terms_for_light_masses.first().map(|leading| &leading.diagrams[..])
    }

    /// Splits |M|² into what massless fermions give, and the rest.
    pub(crate) fn take_masses_as_light(&mut self) {
        self.terms.clone_from(&self.terms_for_light_masses);
    }

    /// The time of a point of one term, in units of one of the leading term.
    pub(crate) fn cost_of(&self, name: &str) -> f64 {
        self.terms.iter().find(|term| term.name == name).map_or(1.0, |term| term.cost)
    }

    /// One term, as an amplitude with the kernels and the diagrams of that term. It is zero if there is no such term.
    pub(crate) fn term(&self, name: &str) -> Self {
        let mut amplitude = self.clone();
        let terms = std::mem::take(&mut amplitude.terms);
        if terms.is_empty() && name == Term::LEADING {
            return amplitude;
        }
        let term = terms.into_iter().find(|term| term.name == name);
        (amplitude.parts, amplitude.diagrams) = term.map(|term| (term.parts, term.diagrams)).unwrap_or_default();
        amplitude
    }
}
