//! The one-loop diagrams of a process, in numbers, in drawings and as code.

use std::io::{Result, Write};

use itertools::Itertools;
use wto_gen::internal::{LoopDiagram, Model, OneLoop, Species, Spin};
use wto_runtime::Process;

use super::drawing::sheet;
use super::ring::{CELL, drawing};
use crate::output::text::table;
use crate::physics::loops::name_of;

const SHAPES: [&str; 6] = ["tadpoles", "bubbles", "triangles", "boxes", "pentagons", "hexagons"];

pub(crate) struct Loops<'a> {
    process: &'a Process,
    model: &'a Model,
    order: &'static str,
    one_loop: &'a OneLoop<'a>,
    /// Those with fewer lines in their loop come first.
    diagrams: Vec<LoopDiagram>,
}

impl<'a> Loops<'a> {
    pub fn new(process: &'a Process, in_model: &wto_loops::Process, one_loop: &'a OneLoop<'a>) -> Self {
        let diagrams = one_loop.diagrams().into_iter().sorted_by_key(|diagram| diagram.ring.len()).collect();
        Self { process, model: in_model.model, order: name_of(in_model.order), one_loop, diagrams }
    }

    /// The kernel of the Born amplitudes, and that of each helicity set.
    pub fn code(&self) -> String {
        let loops = self.one_loop.sets.iter().map(|&set| self.one_loop.loop_kernel(set));
        [self.one_loop.born_kernel()].into_iter().chain(loops).map(|own| own.kernel.code(self.model)).join("\n")
    }

    pub fn describe(&self, out: &mut dyn Write) -> Result<()> {
        let [positive, negative] = self.process.beams().map(|beam| &beam.name);
        let (process, count) = (self.process, super::diagrams(self.diagrams.len()));
        writeln!(out, "{positive} {negative} -> {process}: {count} with one loop, \"{}\"", self.order)?;
        writeln!(out, "in the Feynman gauge, without loops on the legs and without counterterms\n")?;
        let is_of_fermions = |diagram: &&LoopDiagram| diagram.ring.iter().all(|own| self.spin(own.1) == Spin::Fermion);
        let mut rows = vec![["", "diagrams", "of them fermion loops", "numbers"].map(String::from).to_vec()];
        let mut first = 1;
        for alike in self.diagrams.chunk_by(|a, b| a.ring.len() == b.ring.len()) {
            let counts = [alike.len(), alike.iter().filter(is_of_fermions).count()].map(|count| count.to_string());
            let numbers = format!("{first} to {}", first + alike.len() - 1);
            rows.push([&[SHAPES[alike[0].ring.len() - 1].into()], &counts[..], &[numbers]].concat());
            first += alike.len();
        }
        table(&rows, out)?;
        let (sets, integrals) = (self.one_loop.sets.len(), self.one_loop.integrals().len());
        writeln!(
            out,
            "\ngenerated kernels for {sets} helicity sets, interpreted; they share {integrals} tensor integrals"
        )
    }

    pub fn svg(&self) -> String {
        sheet(self.process, CELL, self.diagrams.iter().map(|diagram| drawing(diagram, self.process, self.model)))
    }

    fn spin(&self, species: Species) -> Spin {
        self.model.particles[species].spin
    }
}
