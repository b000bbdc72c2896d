//! A kernel together with the couplings of one process.

#[doc(hidden)]
pub mod kernel;
mod process;
mod propagator;
#[doc(hidden)]
pub mod stages;
#[doc(hidden)]
pub mod tables;

use itertools::Itertools;
use num_complex::Complex64;

pub use process::Process;
pub use propagator::Line;
pub(crate) use propagator::{NARROW, Propagator};

use crate::Error;
use crate::kinematics::{Event, InvariantBlock, Legs, Masses, Points, generic_event};
use crate::simd::{BLOCK, Column, Isa};
use kernel::{Batch, Couplings, Pole, Weight};
use tables::{Graph, Spin, ValueKind, Variant};

/// How widths enter the propagators.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Widths {
    /// i M Γ in every propagator.
    #[default]
    Fixed,
    /// i s Γ / M in timelike vector propagators, nothing in spacelike ones.
    Running,
}

/// What turns a process into an [`Amplitude`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Physics {
    /// Inputs and parameters that differ from their defaults in the diagram files.
    pub values: Vec<(String, f64)>,
    /// A subset of the diagrams, by name.
    pub subset: Option<String>,
    /// The treatment of widths.
    pub widths: Widths,
    /// The mean helicities of the positron and the electron, from −1 to 1.
    pub polarisation: [f64; 2],
    /// The instruction set.
    pub isa: Isa,
    /// Further subsets, in all of which a diagram must be.
    #[doc(hidden)]
    pub subsets: Vec<String>,
}

/// |M|² of one process in one model.
#[derive(Clone)]
pub struct Amplitude {
    pub(crate) process: Process,
    pub(crate) couplings: Couplings,
    pub(crate) isa: Isa,
    /// In the order of the kernel.
    pub(crate) masses: Masses,
    /// The propagators of each diagram that contributes.
    pub(crate) diagrams: Vec<Vec<Propagator>>,
    variant: &'static Variant,
    values: Vec<Complex64>,
}

impl Amplitude {
    /// Forms the coupling products, and picks the smallest kernel that has all those which are not zero.
    pub fn new(process: Process, physics: &Physics) -> Result<Self, Error> {
        let theory = process.theory;
        let settable =
            |name: &str| theory.named.iter().any(|&(other, kind)| other == name && kind != ValueKind::Derived);
        if let Some((name, _)) = physics.values.iter().find(|(name, _)| !settable(name)) {
            return Err(Error::UnknownParameter(name.clone()));
        }
        if physics.polarisation.iter().any(|degree| !(-1.0..=1.0).contains(degree)) {
            return Err(Error::BadValue("a polarisation must lie between -1 and 1".into()));
        }
        let bit = |name: &String| {
            let place = theory.subsets.iter().position(|other| other == name);
            place.map(|place| 1_u64 << place).ok_or_else(|| Error::UnknownSubset(name.clone()))
        };
        let subset = physics.subset.iter().chain(&physics.subsets).map(bit).fold_ok(0, |mask, bit| mask | bit)?;
        let values =
            (theory.evaluate)(&|name| physics.values.iter().rfind(|(other, _)| other == name).map(|&(_, value)| value));
        let weights = weights(&process, physics.polarisation);

        let candidates =
            process.family.variants.iter().map(|variant| (variant, products(&process, variant, &values, subset)));
        let (variant, products) =
            candidates.rev().max_by_key(|(_, products)| products.len()).expect("a family has a kernel");
        let mut constants = vec![Complex64::ZERO; variant.constants];
        products.iter().for_each(|&(constant, product)| constants[constant] += product);
        if !constants.iter().all(|constant| constant.is_finite()) {
            return Err(Error::BadValue("a coupling is not finite: check the parameters of the model".into()));
        }
        let is_coupled =
            |&vertex: &usize| theory.vertices[vertex].iter().any(|&(_, slot)| values[slot] != Complex64::ZERO);
        let in_subset = |graph: &&Graph| process.family.diagrams[graph.0].subsets & subset == subset;
        let graphs = process.state.graphs.iter().filter(in_subset).filter(|graph| graph.1.iter().all(is_coupled));
        let diagrams: Vec<_> = graphs.map(|graph| propagators(&process, graph, &values)).try_collect()?;
        if products.is_empty() {
            return Err(Error::NoDiagrams(process.to_string()));
        }

        let mut poles = Box::new([Pole::default(); 256]);
        for &Propagator { mass, width, particle, .. } in diagrams.iter().flatten().filter(|line| line.mass > 0.0) {
            let Some(particle) = particle else { continue };
            let runs = physics.widths == Widths::Running && theory.particles[particle].spin == Spin::Vector;
            let (constant, slope) = if runs { (0.0, width / mass) } else { (mass * width, 0.0) };
            poles[particle.min(theory.particles[particle].anti)] = Pole { mass_squared: mass * mass, constant, slope };
        }
        // The kernel still evaluates the propagators of absent diagrams, and multiplies them by zero.
        poles.iter_mut().filter(|pole| pole.mass_squared == 0.0).for_each(|pole| pole.constant = 1.0);
        Ok(Self {
            process,
            couplings: Couplings { constants, weights, poles },
            isa: physics.isa,
            masses: Masses::default(),
            diagrams,
            variant,
            values,
        })
    }

    /// The number of diagrams that contribute.
    pub fn diagram_count(&self) -> usize {
        self.diagrams.len()
    }

    /// In the order of the process.
    #[doc(hidden)]
    pub fn masses(&self) -> Masses {
        self.masses.relabelled(self.process.to_user)
    }

    /// The lines inside each diagram.
    #[doc(hidden)]
    pub fn lines(&self) -> Vec<Vec<Line>> {
        self.diagrams
            .iter()
            .map(|lines| lines.iter().filter_map(|line| line.in_process(&self.process)).collect())
            .collect()
    }

    /// Whether no diagram couples to beams of these polarisations, so that |M|² is zero everywhere.
    pub fn vanishes(&self) -> bool {
        self.m2(&[generic_event(0, 200.0)]) == [0.0]
    }

    /// The value of an input, a parameter or a `let` of the diagram files.
    pub fn value(&self, name: &str) -> Option<Complex64> {
        self.process.theory.named.iter().position(|(other, _)| *other == name).map(|slot| self.values[slot])
    }

    /// The kernel in use.
    #[doc(hidden)]
    pub fn variant(&self) -> &'static Variant {
        self.variant
    }

    /// Whether both have the same couplings and poles.
    #[doc(hidden)]
    pub fn same_as(&self, other: &Self) -> bool {
        self.couplings == other.couplings
    }

    /// |M|² in GeV⁻⁴, summed over final helicities and colours, averaged over the beams', with the factor for
    /// identical particles.
    pub fn m2(&self, events: &[Event]) -> Vec<f64> {
        let to_kernel = self.process.to_user.inverse();
        self.m2_with(&self.couplings, &events.iter().map(|event| to_kernel.apply(event)).collect_vec())
    }

    /// For events in the kernel's order.
    pub(crate) fn m2_with(&self, couplings: &Couplings, events: &[Event]) -> Vec<f64> {
        let (mut points, mut invariants, mut m2) = <(Points, InvariantBlock, Column)>::default();
        let mut results = Vec::with_capacity(events.len());
        for block in events.chunks(BLOCK) {
            points.count = block.len();
            block.iter().enumerate().for_each(|(point, event)| points.set_event(point, event));
            invariants.fill(&points, self.isa);
            (self.variant.run)(self.isa, Batch { invariants: &invariants, count: block.len(), couplings, m2: &mut m2 });
            results.extend(&m2.0[..block.len()]);
        }
        results
    }

    pub(crate) fn by_helicity(&self, events: &[Event]) -> Vec<HelicityShare> {
        self.couplings
            .weights
            .iter()
            .enumerate()
            .map(|(set, &weight)| {
                let only = |kept| {
                    let mut weights = vec![Weight::default(); self.couplings.weights.len()];
                    weights[set] = kept;
                    self.m2_with(&Couplings { weights, ..self.couplings.clone() }, events)
                };
                let flows = [[1.0, 0.0], [0.0, 1.0]].map(|flows| {
                    if self.process.quark_lines() == 2 { only(Weight { flows, interference: 0.0 }) } else { Vec::new() }
                });
                HelicityShare {
                    hands: Hands(
                        self.process.family.helicities[set]
                            .chars()
                            .enumerate()
                            .map(|(leg, hand)| u8::from(hand == 'R') << leg)
                            .sum(),
                    ),
                    m2: only(weight),
                    flows,
                }
            })
            .collect()
    }

    pub(crate) fn evaluate(&self, invariants: &InvariantBlock, count: usize, m2: &mut Column) {
        (self.variant.run)(self.isa, Batch { invariants, count, couplings: &self.couplings, m2 });
    }
}

/// The coupling products that are not zero, each with its constant.
fn products(process: &Process, variant: &Variant, values: &[Complex64], subset: u64) -> Vec<(usize, Complex64)> {
    let mut products = Vec::new();
    for &(constant, diagram, factor, couplings) in variant.shares {
        if process.family.diagrams[diagram].subsets & subset != subset {
            continue;
        }
        for graph in process.state.graphs.iter().filter(|graph| graph.0 == diagram) {
            let coupling = |(&vertex, name): (&usize, &str)| {
                process.theory.vertices[vertex].iter().find(|(other, _)| *other == name).map(|&(_, slot)| values[slot])
            };
            let product: Option<Complex64> = graph.1.iter().zip(couplings).map(coupling).product();
            products.extend(
                product.filter(|&product| product != Complex64::ZERO).map(|product| (constant, factor * product)),
            );
        }
    }
    products
}

fn propagators(
    process: &Process,
    &(diagram, _, inner): &Graph,
    values: &[Complex64],
) -> Result<Vec<Propagator>, Error> {
    let diagram = &process.family.diagrams[diagram];
    let bosons = diagram.branches.iter().map(|&(boson, line)| (Legs::of(line), boson));
    let fermion = diagram
        .emitter
        .zip(inner)
        .map(|([first, _], inner)| (Legs::of(diagram.branches[0].1.into_iter().chain([first])), inner));
    let propagator = |(legs, particle): (Legs, usize)| {
        let declared = &process.theory.particles[particle];
        let [mass, width] = [declared.mass, declared.width].map(|slot| slot.map(|slot| values[slot].re));
        let positive = |value: f64| value > 0.0 && value.is_finite();
        let unregulated = mass.is_some() && width.is_none() && legs.is_timelike();
        if !mass.is_none_or(positive) || !width.is_none_or(positive) || unregulated {
            return Err(Error::BadValue(format!(
                "the mass and the width of {} must be positive and finite",
                declared.name
            )));
        }
        Ok(Propagator { legs, mass: mass.unwrap_or(0.0), width: width.unwrap_or(0.0), particle: Some(particle) })
    };
    bosons.chain(fermion).map(propagator).collect()
}

fn weights(process: &Process, [positron, electron]: [f64; 2]) -> Vec<Weight> {
    let identical: usize =
        process.particles.iter().counts().values().map(|&count| (1..=count).product::<usize>()).product();
    let colours = 3_f64.powi(process.quark_lines());
    // A left-handed field annihilates a left-handed electron and a right-handed positron.
    let left = [(1.0 + positron) / 2.0, (1.0 - electron) / 2.0];
    let weight = |set: &&str| {
        let share = |(leg, hand): (usize, char)| {
            if hand == 'L' { left[process.to_user.leg(leg)] } else { 1.0 - left[process.to_user.leg(leg)] }
        };
        let factor = colours * set.chars().take(2).enumerate().map(share).product::<f64>() / identical as f64;
        Weight { flows: [factor; 2], interference: if process.quark_lines() == 2 { factor / 3.0 } else { factor } }
    };
    process.family.helicities.iter().map(weight).collect()
}

#[derive(Clone, Copy)]
pub(crate) struct Hands(u8);
impl Hands {
    pub fn is_right(self, leg: usize) -> bool {
        self.0 >> leg & 1 == 1
    }
}
pub(crate) struct HelicityShare {
    pub hands: Hands,
    pub m2: Vec<f64>,
    pub flows: [Vec<f64>; 2],
}
