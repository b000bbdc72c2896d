//! What the diagrams of a process have that some option needs.

use wto_runtime::Process;
use wto_runtime::tables::Diagram;

use crate::settings::Settings;
use crate::theory::THEORY;

const HIGGS: i32 = 25;

fn diagrams(process: &Process, subset: Option<&str>) -> impl Iterator<Item = &'static Diagram> + use<> {
    let bit = subset.map(|name| THEORY.subsets.iter().position(|other| *other == name));
    let (family, state) = process.tables();
    let is_in = move |diagram: &&Diagram| bit.is_none_or(|bit| bit.is_some_and(|bit| diagram.subsets >> bit & 1 == 1));
    state.graphs.iter().map(|graph| &family.diagrams[graph.0]).filter(is_in)
}

pub(crate) fn has_higgs(settings: &Settings) -> bool {
    let mut branches = diagrams(&settings.process, settings.subset.as_deref()).flat_map(|diagram| diagram.branches);
    branches.any(|&(boson, _)| THEORY.particles[boson].pdg == HIGGS)
}

/// The daughters of the two W's, if the process has W-pair diagrams.
pub(super) fn w_pairs(process: &Process) -> Option<[[usize; 2]; 2]> {
    let (legs, _) = process.legs();
    let decays = diagrams(process, Some("cc03")).next()?.branches.iter().filter(|(_, line)| line[0] >= 2);
    decays.map(|(_, line)| line.map(|leg| legs[leg] - 2)).collect::<Vec<_>>().try_into().ok()
}

pub(super) fn has_fermion_loop(process: &Process) -> bool {
    process.tables().0.variants.iter().any(|variant| variant.options.contains(&"fermion_loop"))
}

/// Whether a beam can scatter by a photon into less than `degrees`.
pub(super) fn has_forward_electron(settings: &Settings, degrees: f64) -> bool {
    let (legs, _) = settings.process.legs();
    let branches = diagrams(&settings.process, settings.subset.as_deref()).flat_map(|diagram| diagram.branches);
    branches.filter(|&&(boson, _)| THEORY.particles[boson].mass.is_none()).any(|(_, line)| {
        match [legs[line[0]].min(legs[line[1]]), legs[line[0]].max(legs[line[1]])] {
            [0, leg @ 2..6] => 180.0 - settings.cuts.theta[leg - 2].max < degrees,
            [1, leg @ 2..6] => settings.cuts.theta[leg - 2].min < degrees,
            _ => false,
        }
    })
}
