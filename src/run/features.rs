//! What the diagrams of a process have that some option needs.

use itertools::Itertools;
use wto_gen::internal::Spin;
use wto_runtime::{Amplitude, CutSet, Line, Process};

use crate::input::particles::{is_fermion, is_four_fermions, is_photon};
pub(crate) use crate::physics::model::decays::{HIGGS, TOP, W, Z};

/// A process, with the lines inside each of its diagrams.
#[derive(Clone)]
pub(crate) struct Features {
    process: Process,
    diagrams: Vec<Vec<Line>>,
}

fn decays(line: &Line, pdg: i32) -> Option<[usize; 2]> {
    line.finals[..].try_into().ok().filter(|_| line.beam.is_none() && line.particle.pdg.abs() == pdg)
}

/// The beam and the particle that it becomes, if the line is a massless boson between just these two and the rest.
fn scattering(line: &Line) -> Option<(usize, usize)> {
    let [place] = line.finals[..] else { return None };
    Some((line.beam?, place)).filter(|_| line.mass == 0.0 && !is_fermion(line.particle))
}

impl Features {
    pub fn of(amplitude: &Amplitude) -> Self {
        Self { process: amplitude.process(), diagrams: amplitude.lines() }
    }

    pub fn lines(&self) -> impl Iterator<Item = &Line> {
        self.diagrams.iter().flatten()
    }

    /// The lines of each diagram.
    pub fn diagrams(&self) -> &[Vec<Line>] {
        &self.diagrams
    }

    /// The timelike lines with a width.
    pub fn resonances(&self) -> impl Iterator<Item = &Line> {
        self.lines().filter(|line| line.beam.is_none() && line.width > 0.0)
    }

    /// Whether the particle is inside a diagram or in the final state.
    pub fn has(&self, pdg: i32) -> bool {
        self.has_final(pdg) || self.lines().any(|line| line.particle.pdg.abs() == pdg)
    }

    pub fn has_final(&self, pdg: i32) -> bool {
        self.process.particles().iter().any(|particle| particle.pdg.abs() == pdg)
    }

    pub fn final_photons(&self) -> usize {
        self.process.particles().into_iter().filter(|particle| is_photon(particle)).count()
    }

    pub fn is_four_fermions(&self) -> bool {
        is_four_fermions(&self.process)
    }

    /// Whether the particle can be on its peak.
    pub fn resonates(&self, pdg: i32) -> bool {
        self.lines().any(|line| line.particle.pdg.abs() == pdg && line.beam.is_none())
    }

    /// Whether the particle is a resonance that turns into a part of the final state.
    pub fn decays(&self, pdg: i32) -> bool {
        self.resonances().any(|line| line.particle.pdg.abs() == pdg && !line.finals.is_empty())
    }

    /// The daughters of the two W's, if the state is four fermions and has W-pair diagrams.
    pub fn w_pairs(&self) -> Option<[[usize; 2]; 2]> {
        let daughters =
            |lines: &Vec<Line>| lines.iter().filter_map(|line| decays(line, W)).collect_vec().try_into().ok();
        self.diagrams.iter().find_map(daughters).filter(|_| self.is_four_fermions())
    }

    /// Whether the final state comes from W's alone: no other boson decays, and no beam runs through.
    pub fn is_w_decays_alone(&self) -> bool {
        let mut bosons = self.lines().filter(|line| line.particle.spin != Spin::Fermion && !line.finals.is_empty());
        self.w_pairs().is_some() && bosons.all(|line| decays(line, W).is_some())
    }

    /// The pairs that a boson makes.
    pub fn pairs(&self) -> Vec<[usize; 2]> {
        let is_whole_state = |line: &Line| self.process.final_count() == 2 && line.finals.is_empty();
        let pair =
            |line: &Line| if is_whole_state(line) { Some([0, 1]) } else { decays(line, line.particle.pdg.abs()) };
        self.lines().filter(|line| !is_fermion(line.particle)).filter_map(pair).sorted().dedup().collect()
    }

    /// Each beam that can scatter by a massless boson, with the particle that it becomes.
    pub fn scatterings(&self) -> Vec<(usize, usize)> {
        self.lines().filter_map(scattering).sorted().dedup().collect()
    }

    /// The [`Self::scatterings`], in one group for each photon that can be nearly real at the same time. Four fermions
    /// have a group for each beam. So has any other state in which one diagram scatters both.
    pub fn exchanged_photons(&self) -> Vec<Vec<(usize, usize)>> {
        let scatters_both = |lines: &Vec<Line>| lines.iter().filter_map(scattering).count() > 1;
        let are_apart = self.is_four_fermions() || self.diagrams.iter().any(scatters_both);
        self.scatterings().chunk_by(|a, b| !are_apart || a.0 == b.0).map(<[_]>::to_vec).collect()
    }

    /// Whether the cuts let one of those come closer to its beam than `degrees`.
    pub fn goes_forward(&self, cuts: &CutSet, degrees: f64) -> bool {
        self.scatterings().into_iter().any(|(beam, place)| cuts.clearance(&[place], beam) < degrees)
    }
}
