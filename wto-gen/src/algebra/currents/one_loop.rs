//! The kernels of a process at one loop: one for its Born amplitudes, and one for the numerators of each helicity set.
//!
//! All loops with the same denominators share one numerator. It is summed over flavours and colours, and has the conjugate
//! Born amplitude as a factor. So the interference is the sum of the integrals of those numerators.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::evaluation::Evaluation;
use super::fields::Fields;
use super::open_loops::OpenLoops;
use super::{Constant, Gauge, Request};
use crate::algebra::components::Ring;
use crate::algebra::kernel::Kernel;
use crate::algebra::polynomials::{Polynomial, unpacked};
use crate::algebra::program::{Program, Value};
use crate::graph::loops::{BORN, CUT, FIRST_LOOP, LoopGraph, RATIONAL};
use crate::graph::{ColourBasis, Flow, LoopDiagram, LoopLine, colour};
use crate::model::{Helicities, LegSet, Model, Species};
use crate::syntax::Spin;

/// What a kernel of [`OneLoop`] gives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Output {
    /// A Born amplitude, by its places in [`OneLoop::sets`] and [`OneLoop::colour`].
    Born { set: usize, flow: usize },
    /// The trees with one rational vertex, times the conjugate Born amplitude.
    Rational,
    /// What multiplies some powers of the light-cone components of q in one of [`OneLoop::integrals`].
    Numerator { integral: usize, powers: [usize; 4] },
}

pub struct LoopKernel {
    pub kernel: Kernel,
    /// The slot of the model that each of its constants is.
    pub slots: Vec<usize>,
    pub outputs: Vec<Output>,
}

/// A process with its loops, in a model that has Goldstone bosons, ghosts and rational vertices.
pub struct OneLoop<'a> {
    model: &'a Model,
    request: Request,
    graph: LoopGraph,
    fields: Fields<'a>,
    /// Those in which the Born amplitude does not vanish.
    pub sets: Vec<Helicities>,
    /// That of the Born amplitude.
    pub colour: ColourBasis,
}

/// The polynomials of one numerator, each with the terms of its coefficient.
type Numerator = IndexMap<Polynomial, Vec<Value>, FxBuildHasher>;

impl<'a> OneLoop<'a> {
    /// The trees without gluons, and their loops with so many `gluons`. `active` tells for each slot whether its terms count.
    pub fn new(model: &'a Model, incoming: Vec<Species>, active: Vec<bool>, gluons: usize) -> Self {
        let request = Request { gauge: Gauge::WithGoldstones, ..Request::new(incoming, active) };
        let graph = LoopGraph::new(model, &request.incoming, |own, rules| request.takes(own, rules, model), gluons);
        let fields = Fields::new(&graph.graph, &request.active, model);
        let flows = fields.amplitudes.iter().map(|own| own.0).filter(|own| own.0 == BORN).map(|own| own.1).collect();
        let colour = ColourBasis::new(flows, &request.incoming, model);
        let mut own = Self { model, request, graph, fields, sets: Vec::new(), colour };
        let (mut trees, mut sets) = (own.evaluation(), own.request.sets(own.legs(), model));
        sets.retain(|&set| own.born(&mut trees, set).iter().any(Option::is_some));
        own.sets = sets;
        own
    }

    /// The denominators of each integral.
    pub fn integrals(&self) -> &[Vec<LoopLine>] {
        &self.graph.integrals
    }

    /// Each loop diagram once.
    pub fn diagrams(&self) -> Vec<LoopDiagram> {
        self.graph.diagrams(self.model)
    }

    fn legs(&self) -> LegSet {
        LegSet::all(self.request.incoming.len())
    }

    fn evaluation(&self) -> Evaluation<'_> {
        Evaluation::new(self.model, &self.request, &self.graph.graph, &self.fields, LegSet::default())
    }

    fn born(&self, trees: &mut Evaluation<'_>, set: Helicities) -> Vec<Option<Value>> {
        self.fields.amplitudes[..self.colour.flows.len()].iter().map(|own| trees.amplitude(&own.1, set)).collect()
    }

    /// The kernel of the Born amplitudes of all sets.
    pub fn born_kernel(&self) -> LoopKernel {
        let (mut trees, mut outputs) = (self.evaluation(), Vec::new());
        for (set, &helicities) in self.sets.iter().enumerate() {
            let flows = self.born(&mut trees, helicities).into_iter().enumerate();
            outputs.extend(flows.filter_map(|(flow, value)| Some((Output::Born { set, flow }, value?))));
        }
        self.kernel("The Born amplitudes".into(), trees, outputs)
    }

    /// The kernel of the numerators and the rational term of one set.
    pub fn loop_kernel(&self, set: Helicities) -> LoopKernel {
        let mut trees = self.evaluation();
        let born = self.born(&mut trees, set);
        let mut open = OpenLoops::new(trees, set);
        let mut numerators = vec![Numerator::default(); self.integrals().len()];
        let mut rational = Vec::new();
        for ((class, flow), amplitude) in &self.fields.amplitudes[born.len()..] {
            if *class == RATIONAL {
                let weight = self.conjugate_born(&mut open.trees.program, &born, &[(*flow, 1.0)]);
                rational.push((1.0, weight, open.trees.amplitude(amplitude, set)));
                continue;
            }
            let own = &self.graph.loops[class - FIRST_LOOP];
            let cut = &self.model.particles[own.cut];
            let flows = colour::through_cut(*flow, CUT, cut);
            let Some(weight) = self.conjugate_born(&mut open.trees.program, &born, &flows) else { continue };
            for column in 0..if cut.spin == Spin::Scalar { 1 } else { 4 } {
                for (coefficient, [polynomial, ..]) in open.sum(&amplitude.contractions, column) {
                    let term = open.trees.program.product(coefficient, weight).scaled(own.factor);
                    numerators[own.integral]
                        .entry(polynomial.expect("a closed loop is a scalar"))
                        .or_default()
                        .push(term);
                }
            }
        }
        let mut outputs = Vec::from_iter(open.trees.program.bilinear(rational).map(|sum| (Output::Rational, sum)));
        for (integral, numerator) in numerators.into_iter().enumerate() {
            let terms = multiplied_out(numerator, &mut open);
            outputs.extend(terms.into_iter().map(|(powers, value)| (Output::Numerator { integral, powers }, value)));
        }
        self.kernel(format!("The loops of the helicities {}", set.label(self.legs())), open.trees, outputs)
    }

    /// The conjugate Born amplitude, summed over colours with some flows. `None` if that vanishes.
    fn conjugate_born(&self, program: &mut Program, born: &[Option<Value>], flows: &[(Flow, f64)]) -> Option<Value> {
        let term = |(&other, amplitude): (&Flow, &Option<Value>)| {
            let overlap: f64 = flows.iter().map(|&(flow, factor)| factor * colour::overlap(flow, other, &[])).sum();
            // The factors are ratios of small numbers, so one this small is a rounded zero.
            amplitude.filter(|_| overlap.abs() > 1e-12).map(|own| program.conj(own).scaled(overlap))
        };
        let terms = self.colour.flows.iter().zip(born).filter_map(term).collect();
        program.sum(terms)
    }

    fn kernel(&self, what: String, trees: Evaluation<'_>, outputs: Vec<(Output, Value)>) -> LoopKernel {
        let mut kernel = Kernel::new(format!("{what} of {}", self.request.title(self.model)), self.legs());
        let slot = |constant: &Constant| match *constant {
            Constant::Slot(slot) => slot,
            Constant::Switch(..) => unreachable!("no helicity of a loop is set at run time"),
        };
        let slots = trees.constants.keys().map(slot).collect();
        (kernel.program, kernel.legend) = (trees.program, trees.constants.into_values().collect());
        kernel.outputs = outputs.iter().map(|own| own.1).collect();
        LoopKernel { kernel, slots, outputs: outputs.into_iter().map(|own| own.0).collect() }
    }
}

/// What multiplies each power of q in a numerator.
fn multiplied_out(numerator: Numerator, open: &mut OpenLoops<'_>) -> Vec<([usize; 4], Value)> {
    let (program, mut terms) = (&mut open.trees.program, Vec::new());
    for (polynomial, coefficients) in numerator {
        let Some(coefficient) = program.sum(coefficients) else { continue };
        terms.extend(open.store.terms(polynomial).map(|(powers, own)| (powers, program.product(coefficient, own))));
    }
    terms.sort_by_key(|term| term.0);
    let sum =
        |alike: &[(_, Value)]| Some((unpacked(alike[0].0), program.sum(alike.iter().map(|own| own.1).collect())?));
    terms.chunk_by(|a, b| a.0 == b.0).filter_map(sum).collect_vec()
}
