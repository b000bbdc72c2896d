//! What the diagrams of a process have that some option needs.

use wto_runtime::tables::Spin;
use wto_runtime::{Amplitude, CutSet, Line};

pub(crate) use crate::physics::model::decays::{HIGGS, W, Z};

/// The lines inside each diagram.
#[derive(Clone)]
pub(crate) struct Features(Vec<Vec<Line>>);

fn decays(line: &Line, pdg: i32) -> Option<[usize; 2]> {
    line.finals[..].try_into().ok().filter(|_| line.beam.is_none() && line.particle.pdg.abs() == pdg)
}

impl Features {
    pub fn of(amplitude: &Amplitude) -> Self {
        Self(amplitude.lines())
    }

    pub fn lines(&self) -> impl Iterator<Item = &Line> {
        self.0.iter().flatten()
    }

    /// The lines of each diagram.
    pub fn diagrams(&self) -> &[Vec<Line>] {
        &self.0
    }

    /// The timelike lines with a width.
    pub fn resonances(&self) -> impl Iterator<Item = &Line> {
        self.lines().filter(|line| line.beam.is_none() && line.width > 0.0)
    }

    pub fn has(&self, pdg: i32) -> bool {
        self.lines().any(|line| line.particle.pdg.abs() == pdg)
    }

    /// Whether the particle can be on its peak.
    pub fn resonates(&self, pdg: i32) -> bool {
        self.lines().any(|line| line.particle.pdg.abs() == pdg && line.beam.is_none())
    }

    /// The daughters of the two W's, if there are W-pair diagrams.
    pub fn w_pairs(&self) -> Option<[[usize; 2]; 2]> {
        self.0
            .iter()
            .find_map(|lines| lines.iter().filter_map(|line| decays(line, W)).collect::<Vec<_>>().try_into().ok())
    }

    /// Whether the final state comes from W's alone: no other boson decays, and no beam runs through.
    pub fn is_w_decays_alone(&self) -> bool {
        let mut bosons = self.lines().filter(|line| line.particle.spin != Spin::Fermion && !line.finals.is_empty());
        self.w_pairs().is_some() && bosons.all(|line| decays(line, W).is_some())
    }

    /// The pairs that a boson makes.
    pub fn pairs(&self) -> Vec<[usize; 2]> {
        let mut pairs: Vec<_> = self.lines().filter_map(|line| decays(line, line.particle.pdg.abs())).collect();
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    /// Each beam that can scatter by a massless boson, with the particle that it becomes.
    pub fn scatterings(&self) -> Vec<(usize, usize)> {
        let massless = self.lines().filter(|line| line.mass == 0.0 && line.particle.spin != Spin::Fermion);
        let mut all: Vec<_> = massless.filter_map(|line| line.beam.zip(line.finals.first().copied())).collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// Whether the cuts let one of those come closer to its beam than `degrees`.
    pub fn goes_forward(&self, cuts: &CutSet, degrees: f64) -> bool {
        let clearance = |(beam, place): (usize, usize)| {
            if beam == 1 { cuts.theta[place].min } else { 180.0 - cuts.theta[place].max }
        };
        self.scatterings().into_iter().any(|scattering| clearance(scattering) < degrees)
    }
}
