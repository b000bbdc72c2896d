//! The record of every setting and derived parameter of a row, laid out like a card.

use crate::physics::model::BranchingRatios;
use itertools::Itertools;
use serde_json::{Value, json};
use wto_gen::internal::{Species, Unit};
use wto_runtime::Setup;

use super::features::{HIGGS, TOP, W, Z};
use super::setup::Tree;
use crate::physics::cuts;
use crate::physics::expression::Lifetime;
use crate::physics::model::decays::Decays;
use crate::physics::model::numbers::{GAMMA_H, GAMMA_T, SQRT_S};
use crate::settings::Settings;
use crate::settings::keys::KEYS;
use crate::settings::whole_model::applies;

pub(crate) fn record(settings: &Settings, tree: &Tree, setup: &Setup) -> Value {
    let mut inputs = json!({
        "process": settings.process.to_string(),
        "energy": settings.energy,
        "family": setup.amplitude.process().family(),
        "diagrams": if settings.subsets.is_empty() { "all".into() } else { settings.subsets.join(", ") },
        "diagram_count": setup.amplitude.diagram_count(),
    });
    let mut put = |key: &str, value: Value| *key.split('.').fold(&mut inputs, |table, part| &mut table[part]) = value;
    let mut options = settings.options.clone();
    for key in
        KEYS.iter().filter(|key| !key.name.starts_with("events.") && applies(key.name, settings.process.theory()))
    {
        key.value(&mut options).into_iter().for_each(|value| put(key.name, value));
    }
    for (number, value) in tree.parameters.0.iter().filter(|(number, _)| *number != SQRT_S) {
        put(&number.key(), json!(value));
    }
    for (number, formula) in settings.ties.formulas() {
        put(&format!("ties.{}", number.0), json!(formula));
    }
    for (name, meaning) in &settings.vocabulary.definitions {
        put(&format!("define.{name}"), json!(meaning));
    }
    for &(number, _) in &tree.derived.unconverted.0 {
        put(&format!("model.propagator_{}", number.0), json!(tree.derived.numbers[number]));
    }
    if !settings.files.is_empty() {
        let checksum = |text: &str| {
            let mut crc = flate2::Crc::new();
            crc.update(text.as_bytes());
            format!("{:08x}", crc.sum())
        };
        let name =
            |path: &str| std::path::Path::new(path).file_name().unwrap_or_default().to_string_lossy().into_owned();
        put("diagram_files", settings.files.iter().map(|file| name(&file.0)).collect());
        put("diagram_files_crc32", settings.files.iter().map(|file| checksum(&file.1)).collect());
    }
    settings.ufo.iter().for_each(|(key, value)| put(key, json!(value)));
    if !settings.model.orders.is_empty() {
        put("model.orders", json!(settings.model.orders));
    }
    if !settings.model.expand.is_empty() {
        put("model.expand", settings.model.expand.iter().map(|number| number.0).collect());
    }
    put("model.running_alpha", json!(settings.model.running_alpha));
    let higgs_width = match tree.derived.numbers[GAMMA_H] {
        0.0 => tree.derived.higgs.as_ref().map_or(0.0, Decays::total),
        width => width,
    };
    for (name, width) in tree.derived.higgs.iter().filter(|_| tree.features.has(HIGGS)).flat_map(|decays| &decays.0) {
        put(&format!("higgs_branching_ratios.{name}"), json!(width / higgs_width));
    }
    if let Some(function) = setup.beams.structure_function() {
        put("beams.beta", json!(function.beta));
        put("beams.gribov_lipatov", json!(function.normalisation));
    }
    if let Some(spectrum) = &settings.beams.spectrum {
        put("beams.spectrum", json!(spectrum.name));
        let (design, energy) = spectrum.chosen(settings.energy);
        design.into_iter().for_each(|design| put("beams.spectrum_design", json!(design)));
        energy.into_iter().for_each(|energy| put("beams.spectrum_energy", json!(energy)));
        spectrum.checksum.iter().for_each(|checksum| put("beams.spectrum_crc32", json!(checksum)));
    }
    cuts::keys::listed(&setup.cut_set).into_iter().for_each(|(key, value)| put(&key, json!(value)));
    for &(place, helicity) in &settings.cuts.helicities {
        put(&format!("cuts.helicity.{}", place + 1), json!(helicity));
    }
    // A scanned cut stands under the key that the card has for it too.
    for &number in &settings.varied {
        settings.cuts.get(number).into_iter().for_each(|value| put(number.0, json!(value)));
    }
    if let Some(invisible) = &settings.vocabulary.invisible {
        put("cuts.invisible", invisible.iter().map(|particle| particle.name.as_str()).unique().collect());
    }
    if !settings.cuts.requirements.is_empty() {
        put("cuts.where", settings.cuts.requirements.iter().map(|requirement| requirement.text.as_str()).collect());
    }
    for observable in &settings.observables {
        inputs["observables"][&observable.name] = Value::Object(observable.definition.clone());
        if observable.units.iter().any(|&unit| unit != Unit::None) {
            inputs["observables"][&observable.name]["units"] =
                observable.units.iter().map(|unit| unit.symbol()).collect();
        }
    }
    let model = settings.process.theory().model();
    for (name, slot) in model.derived_values() {
        let value = tree.amplitude.values()[slot];
        inputs["derived"][name] =
            if value.im == 0.0 { json!(value.re) } else { json!({ "re": value.re, "im": value.im }) };
    }
    for species in tree.massive_particles() {
        inputs["particles"][&model.particles[species].name] = particle(species, settings, tree);
    }
    inputs
}

/// Its mass, and if it decays its width, cτ and branching ratios. An undecayed particle is marked, and has the branching
/// ratios that it would decay with.
fn particle(species: Species, settings: &Settings, tree: &Tree) -> Value {
    let [mass, width] = tree.pole(species);
    let mut particle = json!({ "mass": mass, "width": width });
    if width > 0.0 {
        particle["ctau_mm"] = json!(Lifetime::ctau(width));
    }
    if tree.is_undecayed(species) {
        particle["undecayed"] = json!(true);
    } else if width == 0.0 {
        return particle;
    }
    let decays = tree.decays(species);
    let adds_up = match settings.process.theory().particles()[species.0].pdg {
        _ if width == 0.0 => true,
        W | Z => settings.model.branching_ratios == BranchingRatios::Fixed,
        TOP => !settings.process.theory().model().is_whole() && settings.model.given.get(GAMMA_T).is_none(),
        _ => false,
    };
    let total = if adds_up { decays.total() } else { width };
    if total > 0.0 {
        let ratios = decays.0.into_iter().map(|(products, own)| (products, json!(own / total)));
        particle["branching_ratios"] = Value::Object(ratios.collect());
    }
    particle
}
