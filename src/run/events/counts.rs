//! What it took to make the events of a file.

use std::collections::BTreeMap;

#[derive(Clone, Debug, Default)]
pub(crate) struct Counts {
    pub events: u64,
    /// Further copies of points above the ceiling.
    pub repeats: u64,
    /// Events left out because their energy is below the sum of the masses.
    pub below_threshold: u64,
    /// Trial points with a negative or not finite weight.
    pub unusable: u64,
    /// Events with a pair too light for a shower, by the cut that removes them.
    pub too_light: BTreeMap<String, u64>,
}

impl Counts {
    pub fn add(&mut self, other: Self) {
        self.events += other.events;
        self.repeats += other.repeats;
        self.below_threshold += other.below_threshold;
        self.unusable += other.unusable;
        other.too_light.into_iter().for_each(|(cut, count)| *self.too_light.entry(cut).or_default() += count);
    }

    pub fn warnings(&self) -> Vec<String> {
        let count: u64 = self.too_light.values().sum();
        let cuts: Vec<&str> = self.too_light.keys().map(String::as_str).collect();
        let warning = || {
            format!(
                "{count} OF THE {} EVENTS ARE NOT FIT FOR A SHOWER: a pair is lighter than its real threshold, so its momenta \
                 were moved or it cannot become hadrons, and Pythia may abort. Set {}; heavy fermions get their thresholds \
                 from model.fermion_masses = true",
                self.events,
                cuts.join(" and ")
            )
        };
        (count > 0).then(warning).into_iter().collect()
    }
}

impl std::fmt::Display for Counts {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { events, repeats, below_threshold, unusable, .. } = self;
        writeln!(f, "{events} events of equal weight")?;
        writeln!(f, "{repeats} of them repeat a point above the maximum weight, as often as its weight asks for")?;
        writeln!(f, "{below_threshold} more were dropped, as they cannot be put on their mass shells")?;
        writeln!(f, "{unusable} trial points had a negative or not finite weight")
    }
}
