//! A state in the model for loops.

use itertools::Itertools;
use num_complex::Complex64;
use wto_gen::internal::{Model, OneLoop, Particle, Species};
use wto_gen::{Compiled, Source};

use crate::Error;
use crate::inputs::{Order, active_slots};

pub(crate) const HIGGS: i32 = 25;

/// The Feynman rules for loops.
pub struct Rules(Compiled);

/// A process that has loops.
#[derive(Clone)]
pub struct Process {
    /// The model that its particles belong to.
    pub model: &'static Model,
    /// The particle that enters on each leg. For a final particle that is its antiparticle.
    pub incoming: Vec<Species>,
    /// Which loops are taken.
    pub order: Order,
}

impl Rules {
    /// From the text of their diagram file.
    pub fn read(text: &str) -> Result<Self, Error> {
        let compiled = Compiled::read(vec![Source::new("standard_model.wto", text)]);
        compiled.map(Self).map_err(|cause| Error::Rules(cause.to_string()))
    }

    /// `codes` are the PDG codes of the two beams, and then of the final particles.
    pub fn process(&'static self, codes: &[i32], order: Order) -> Result<Process, Error> {
        let model = self.0.model();
        let is_massless_fermion = |code: &i32| matches!(code.abs(), 1..=5 | 11..=16);
        let (fermions, others): (Vec<i32>, Vec<i32>) = codes.iter().copied().partition(is_massless_fermion);
        if !matches!((fermions.len(), &others[..]), (4 | 6, []) | (4, [HIGGS])) {
            return Err(Error::State);
        }
        let incoming = |(leg, &code): (usize, &i32)| {
            let own = model.particles.with_code(code)?;
            Some(if leg < 2 { own } else { model.particles[own].anti })
        };
        let incoming = codes.iter().enumerate().map(incoming).collect::<Option<_>>().ok_or(Error::State)?;
        Ok(Process { model, incoming, order })
    }
}

impl Process {
    /// Finds its diagrams.
    pub fn one_loop(&self) -> Result<OneLoop<'static>, Error> {
        let active = active_slots(self.model, self.order);
        let one_loop = OneLoop::new(self.model, self.incoming.clone(), active, usize::from(self.order == Order::Qcd));
        if one_loop.sets.is_empty() { Err(Error::NoBorn) } else { Ok(one_loop) }
    }

    /// The particle that enters on each leg.
    pub(crate) fn particles(&self) -> Vec<&'static Particle> {
        self.incoming.iter().map(|&species| &self.model.particles[species]).collect()
    }

    /// 1/n! for each n identical final particles.
    pub(crate) fn symmetry_factor(&self) -> f64 {
        let orders = self.incoming[2..].iter().counts().into_values().map(|count| (1..=count).product::<usize>());
        1.0 / orders.product::<usize>() as f64
    }

    /// The squared mass of each leg, for a Higgs boson with the square `h`.
    pub(crate) fn squared_masses(&self, h: Complex64) -> Vec<f64> {
        self.particles().iter().map(|particle| if particle.pdg == HIGGS { h.re } else { 0.0 }).collect()
    }
}
