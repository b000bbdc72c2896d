//! All rows of a card: its processes at each point of its scan.

use itertools::Itertools;
use wto_runtime::Theory;

use super::keys::KEYS;
use super::scan::{self, Axis, MAX_ROWS};
use super::{
    Options, Settings, define, files, interchange, observables, processes, spelling, subsets, ties, ufo, variations,
    whole_model,
};
use crate::error::{Result, input};
use crate::input::card::{Card, Entry};
use crate::physics::beams::BeamParticle;
use crate::physics::beams::spectrum::Spectrum;
use crate::physics::cuts;
use crate::physics::model::numbers::{ENERGY, Number};
use crate::physics::observables::Observable;

/// The most histogram bins in all rows together, which bounds the memory of a report.
const MAX_NUMBERS: usize = 5_000_000;
/// The most bins of one row with all its monomials, which bounds the memory of its integration.
const MAX_NUMBERS_OF_A_ROW: usize = 500_000;

pub(crate) struct Study {
    /// One for each process, at the first point of the scan.
    pub states: Vec<Settings>,
    /// If there are any, the precision is that of each, and equal states are integrated once.
    pub classes: Vec<super::Class>,
    /// About the files that it has read.
    pub warnings: Vec<String>,
    /// The numbers with several values. The last changes fastest.
    axes: Vec<Axis>,
}

impl Study {
    /// The energy is NaN if the card has none.
    pub fn read(card: &Card) -> Result<Self> {
        let files::Loaded { texts, theory, warnings } = files::read(card)?;
        // The import has taken care of the widths that are to be computed.
        let mut card = card.clone();
        let is_imported = card.get("model.ufo").is_some();
        card.entries.retain(|entry| !(is_imported && ufo::is_auto(entry)));
        let card = &card;
        whole_model::check(card, theory)?;
        spelling::check(card, theory)?;
        let mut axes = scan::axes(card, theory)?;
        let card = &scan::at_first_point(card, &axes);
        let mut options = Options { files: texts.into(), ..options(card, theory)? };
        axes.iter().for_each(|axis| options.set(axis.name, axis.values[0]));
        ties::follow(&mut options);
        options.varied = axes.iter().filter(|axis| axis.values.len() > 1).map(|axis| axis.name).collect();
        options.may_be_empty = !options.varied.is_empty();
        options.varied.extend(variations::numbers(card, theory, &options));
        let tied = options.ties.formulas().map(|(number, _)| number).collect_vec();
        options.varied.extend(tied);
        let (processes, classes) = processes::read(card, theory, &options)?;
        options.is_summed = processes.len() > 1;
        options.may_be_empty |= options.is_summed;
        cuts::keys::check_targets(card, &processes, &options.vocabulary)?;
        let observables = observables::read(card, &processes, &options.vocabulary)?;
        let state = |(process, observables)| {
            let mut own = options.clone();
            cuts::keys::read(card, &process, &options.vocabulary, &mut own.cuts)?;
            Ok(Settings { process, options: own, observables })
        };
        let states: Vec<Settings> = processes.into_iter().zip(observables).map(state).collect::<Result<_>>()?;
        let states = interchange::with_warning(card, states, &classes)?;

        let most = MAX_ROWS.min(MAX_NUMBERS / bins(&states[0]));
        let mut rows = states.len();
        for axis in &axes {
            rows = rows.saturating_mul(axis.values.len());
            if rows > most {
                return Err(axis.source.error(format!(
                    "the scan passes the limit of {MAX_ROWS} rows, or of {MAX_NUMBERS} bins in all; split it"
                )));
            }
        }
        axes.retain(|axis| axis.values.len() > 1);
        Ok(Self { states, classes, warnings, axes })
    }

    /// Refuses more bins than the limits, if each has so many monomials besides its value.
    pub fn check_size(&self, monomials: usize) -> Result<()> {
        let of_a_row = bins(&self.states[0]) * (1 + monomials);
        if of_a_row > MAX_NUMBERS_OF_A_ROW || of_a_row * self.rows() > MAX_NUMBERS {
            return Err(input!(
                "model.expand: with {monomials} monomials for each bin, the run passes the limit of \
                 {MAX_NUMBERS_OF_A_ROW} bins a row, or of {MAX_NUMBERS} in all; take fewer bins, parameters or rows"
            ));
        }
        Ok(())
    }

    pub fn rows(&self) -> usize {
        self.states.len() * self.axes.iter().map(|axis| axis.values.len()).product::<usize>()
    }

    pub fn scanned(&self) -> impl Iterator<Item = (Number, &[f64])> {
        self.axes.iter().map(|axis| (axis.name, &axis.values[..]))
    }

    /// For each axis, the place of a row's value on it and the distance to the row with the next value.
    fn places(&self, row: usize) -> impl Iterator<Item = (&Axis, usize, usize)> {
        self.axes.iter().rev().scan(self.states.len(), move |stride, axis| {
            let place = (axis, row / *stride % axis.values.len(), *stride);
            *stride *= axis.values.len();
            Some(place)
        })
    }

    pub fn row(&self, row: usize) -> Settings {
        let mut settings = self.states[row % self.states.len()].clone();
        self.places(row).for_each(|(axis, place, _)| settings.set(axis.name, axis.values[place]));
        settings
    }

    /// The row whose maps and lattices this one starts from.
    pub fn anchor(&self, row: usize) -> usize {
        row % self.states.len()
            + self.places(row).map(|(axis, place, stride)| axis.anchors[place] * stride).sum::<usize>()
    }

    /// The row with the energy of this one and the other numbers of its anchor, and all rows that have the same such row.
    pub fn siblings(&self, row: usize) -> (usize, Vec<usize>) {
        let (mut base, mut all) = (row, vec![row]);
        for (axis, place, stride) in self.places(row).filter(|(axis, ..)| axis.name != ENERGY) {
            base = base - place * stride + axis.anchors[place] * stride;
            let group = (0..axis.values.len()).filter(|&other| axis.anchors[other] == axis.anchors[place]);
            all = group.flat_map(|other| all.iter().map(move |row| row - place * stride + other * stride)).collect();
        }
        (base, all)
    }

    /// The other rows on which the plan of an anchor is tried: where its neighbourhood ends along each axis, and in the
    /// energy also half way there, since errors are largest on a threshold.
    pub fn probes(&self, anchor: usize) -> Vec<usize> {
        let probes = self.places(anchor).flat_map(|(axis, place, stride)| {
            let group = (0..axis.values.len()).filter(|&other| axis.anchors[other] == place);
            let group = group.sorted_by(|&a, &b| axis.values[a].total_cmp(&axis.values[b])).collect_vec();
            let is_long = axis.name == ENERGY && group.len() > 6;
            let shares: &[f64] = if is_long { &[0.0, 0.25, 0.75, 1.0] } else { &[0.0, 1.0] };
            let last = group.len().saturating_sub(1) as f64;
            let at = move |share: &f64| group.get((share * last).round() as usize).copied();
            shares.iter().filter_map(at).map(move |other| anchor - place * stride + other * stride)
        });
        probes.filter(|&row| row != anchor).collect()
    }
}

fn options(card: &Card, theory: &'static Theory) -> Result<Options> {
    let mut options = Options { energy: f64::NAN, ..Options::default() };
    KEYS.iter().try_for_each(|key| key.read(card, &mut options))?;
    whole_model::set_defaults(card, theory, &mut options)?;
    for (key, entry) in ufo::KEYS.into_iter().filter_map(|key| Some((key, card.get(key)?))) {
        options.ufo.push((key, entry.text()?.into()));
    }
    options.model.orders = subsets::orders(card, theory)?;
    options.model.running_alpha = card.get("model.alpha_inverse").is_some_and(scan::is_running);
    options.beams.spectrum = Spectrum::read(card, options.beams.spectrum_energy)?.map(Into::into);
    if let Some(entry) = card.get("beams.spectrum").filter(|_| options.beams.particle.are_muons()) {
        return Err(entry.error(
            "the spectra are those of electron machines, and muons have no beamstrahlung to speak of; remove it",
        ));
    }
    let is_fit = |entry: &&Entry| !entry.text().is_ok_and(|name| entry.file(name).is_file());
    if let Some(entry) =
        card.get("beams.spectrum").filter(is_fit).filter(|_| options.beams.particle != BeamParticle::Electron)
    {
        return Err(
            entry.error("the built-in spectra are those of e+ e-, and equal charges repel; give a file, or remove it")
        );
    }
    read_beam_energies(card, &mut options)?;
    define::read(card, theory, &mut options)?;
    options.ties = ties::Ties::read(card, theory, &options)?;
    options.model.expand = variations::expansion(card, theory, &options)?;
    options.events.weights = variations::weights(card, theory, &options.model)?;
    options.subsets = subsets::read(card, theory)?;
    Ok(options)
}

fn read_beam_energies(card: &Card, options: &mut Options) -> Result<()> {
    let keys = ["beams.electron_energy", "beams.positron_energy"];
    let Some(entry) = keys.into_iter().find_map(|key| card.get(key)) else { return Ok(()) };
    let energy = options.beams.energy().ok_or_else(|| entry.error(format!("give both {} and {}", keys[0], keys[1])))?;
    if let Some(entry) = card.get("energy") {
        return Err(
            entry.error(format!("the energies of the beams give √s = {energy:.4} GeV already; remove this, or those"))
        );
    }
    if let Some(entry) = card.get("beams.spectrum").filter(|_| options.beams.energies[0] != options.beams.energies[1]) {
        return Err(entry.error("a spectrum says by itself how the beams share the energy; give `energy` with it"));
    }
    options.energy = energy;
    Ok(())
}

/// The numbers that the observables of a row come to, and at least 1.
fn bins(settings: &Settings) -> usize {
    settings.observables.iter().map(Observable::size).sum::<usize>().max(1)
}
