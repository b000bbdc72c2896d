//! A kernel together with the couplings of one process.

mod assembly;
mod interpreter;
#[doc(hidden)]
pub mod kernel;
mod numbers;
#[doc(hidden)]
pub mod outputs;
mod part;
mod process;
mod propagator;
mod skeleton;
#[doc(hidden)]
pub mod stages;
mod term;
mod theory;
mod ward;

use itertools::Itertools;
use num_complex::Complex64;
use wto_gen::internal::{Flow, Helicities, RuleKernel, Species};

pub use process::Process;
pub use propagator::Line;
pub(crate) use propagator::{NARROW, Propagator};
pub(crate) use skeleton::Skeleton;
pub(crate) use term::Term;
pub use theory::Theory;

use crate::Error;
use crate::kinematics::{Collision, Event, InvariantBlock, LegSet, Masses, Needs, OnPeak, Points};
use crate::simd::{BLOCK, Column, Isa};
use part::Part;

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
    /// Further subsets, in all of which a diagram must be: by name, or written out.
    #[doc(hidden)]
    pub subsets: Vec<String>,
    /// Limits on coupling orders, as in `NP<=1 NP^2==1`.
    #[doc(hidden)]
    pub orders: String,
    /// The places of some final particles, each with the only helicity that counts.
    #[doc(hidden)]
    pub final_helicities: Vec<(usize, i8)>,
    /// Whether the light fermions have their masses.
    #[doc(hidden)]
    pub fermion_masses: bool,
    /// Inputs, and parameters of a whole model, that a study takes to other values. Their diagrams stay even where they are zero.
    #[doc(hidden)]
    pub varied: Vec<String>,
    /// The particles whose `width(X)` is not computed, each with its width.
    #[doc(hidden)]
    pub held_widths: Vec<(Species, f64)>,
    /// Whether a state comes from the Feynman rules even if the kernel of its charge conjugate would serve.
    #[doc(hidden)]
    pub without_cp_images: bool,
}

/// |M|² of one process in one model.
#[derive(Clone)]
pub struct Amplitude {
    pub(crate) process: Process,
    parts: Vec<Part>,
    /// The same |M|² as a sum of terms; empty if nothing is worth splitting off.
    terms: Vec<Term>,
    /// Another such sum, which is better if the masses of the legs are far below all scales of the cuts.
    terms_for_light_masses: Vec<Term>,
    pub(crate) isa: Isa,
    /// In the order of the kernel.
    pub(crate) masses: Masses,
    /// The propagators of each diagram that contributes.
    pub(crate) diagrams: Vec<Vec<Propagator>>,
    /// The lines on which a light fermion with this mass could be real.
    pub(crate) decays: Vec<(LegSet, f64)>,
    pub(crate) beam_decays: Vec<propagator::BeamDecay>,
    /// Whether a beam exchanges a photon whose Ward identity fails. It is tested only with masses.
    #[doc(hidden)]
    pub breaks_ward_identity: bool,
    values: Vec<Complex64>,
    family_subsets: Option<u64>,
}

impl Amplitude {
    /// Finds the diagrams, and forms their couplings.
    pub fn new(process: Process, physics: &Physics) -> Result<Self, Error> {
        if physics.polarisation.iter().any(|degree| !(-1.0..=1.0).contains(degree)) {
            return Err(Error::BadValue("a polarisation must lie between -1 and 1".into()));
        }
        assembly::Assembly::new(process, physics)?.amplitude()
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
        Skeleton::of(self).vanishes()
    }

    /// The same for the collisions in which the positive and the negative beam have these helicities; 0 stands for
    /// both. An unpolarised beam becomes a fully polarised one.
    pub(crate) fn with_helicities(&self, helicities: [i8; 2]) -> Self {
        let mut amplitude = self.clone();
        let parts_of_terms =
            amplitude.terms.iter_mut().chain(&mut amplitude.terms_for_light_masses).flat_map(|term| &mut term.parts);
        for part in amplitude.parts.iter_mut().chain(parts_of_terms) {
            for leg in 0..2 {
                let beam = self.process.to_user.leg(leg);
                // A right-handed field annihilates a right-handed electron and a left-handed positron.
                if helicities[beam] != 0 {
                    part.polarise(leg, (helicities[beam] > 0) != self.process.beams()[beam].is_anti);
                }
            }
        }
        amplitude
    }

    /// Whether limits on the orders of |M|² have left out some of its terms, so that it may be negative.
    #[doc(hidden)]
    pub fn is_signed(&self) -> bool {
        self.rule_kernel().is_some_and(RuleKernel::is_signed)
    }

    /// Whether a coupling, a mass or a width in it may depend on a named value. A computed width depends on all.
    #[doc(hidden)]
    pub fn depends_on(&self, name: &str) -> bool {
        let model = self.process.theory.model();
        let lines = self.diagrams.iter().flatten().filter_map(|line| line.particle).map(Species);
        let particles =
            lines.chain(self.process.incoming()).map(|own| model.particles.either(own)).unique().collect_vec();
        let poles =
            particles.iter().map(|&own| &model.particles[own]).flat_map(|own| [own.mass, own.light_mass, own.width]);
        let couplings =
            self.parts.iter().flat_map(|part| part.recipe.products.iter()).flat_map(|own| own.slots.clone());
        let is_needed = model.values.needed_by(couplings.chain(poles.flatten()));
        particles.iter().any(|own| model.computed_widths().contains(own))
            || model.values.named.get_index_of(name).is_some_and(|slot| is_needed[slot])
    }

    /// The same with no width in any propagator.
    #[doc(hidden)]
    pub fn without_widths(&self) -> Self {
        let mut amplitude = Self { terms: Vec::new(), terms_for_light_masses: Vec::new(), ..self.clone() };
        for part in &mut amplitude.parts {
            let stable = |pole: kernel::Pole| {
                if pole.mass == 0.0 { pole } else { kernel::Pole { constant: 0.0, slope: 0.0, ..pole } }
            };
            part.couplings.poles = part.couplings.poles.map(stable).into();
        }
        amplitude
    }

    /// The value of an input, a parameter or a `let` of the diagram files.
    pub fn value(&self, name: &str) -> Option<Complex64> {
        self.process.theory.model().values.named.get_index_of(name).map(|slot| self.values[slot])
    }

    /// The value of each slot of the theory's model.
    #[doc(hidden)]
    pub fn values(&self) -> &[Complex64] {
        &self.values
    }

    /// Its process, with the legs and the family that its kernels have.
    #[doc(hidden)]
    pub fn process(&self) -> Process {
        self.process
    }

    /// The bits of the subsets that select among the diagrams of its family. `None` if all come from the rules.
    #[doc(hidden)]
    pub fn family_subsets(&self) -> Option<u64> {
        self.family_subsets
    }

    /// Its kernel from the Feynman rules, if it has one.
    #[doc(hidden)]
    pub fn rule_kernel(&self) -> Option<&RuleKernel> {
        self.parts.iter().find_map(|part| part.recipe.from_rules.as_deref()).map(|own| &own.rules)
    }

    /// What its kernels read.
    pub(crate) fn needs(&self) -> Needs {
        self.parts.iter().map(|part| part.recipe.code.needs).collect()
    }

    /// Forms what its kernels read from some points.
    pub(crate) fn fill(&self, invariants: &mut InvariantBlock, points: &Points) {
        invariants.fill(points, &self.masses, &self.needs(), self.isa);
    }

    /// Whether both have the same couplings and poles.
    #[doc(hidden)]
    pub fn same_as(&self, other: &Self) -> bool {
        let peaks =
            |amplitude: &Self| amplitude.diagrams.iter().flatten().map(|line| (line.mass, line.width)).collect_vec();
        let alike = |(a, b): (&Part, &Part)| {
            a.couplings.constants == b.couplings.constants && a.couplings.weights == b.couplings.weights
        };
        self.masses == other.masses && peaks(self) == peaks(other) && self.parts.iter().zip(&other.parts).all(alike)
    }

    /// |M|² in GeV⁻⁴, summed over final helicities and colours, averaged over the beams', with the factor for
    /// identical particles.
    pub fn m2(&self, events: &[Event]) -> Vec<f64> {
        self.m2_at(&events.iter().copied().map(Collision::from).collect_vec())
    }

    /// [`Self::m2`] for any number of final particles. Each point must have as many as the process.
    #[doc(hidden)]
    pub fn m2_at(&self, events: &[Collision]) -> Vec<f64> {
        let to_kernel = self.process.to_user.inverse();
        self.in_own_order(&events.iter().map(|event| to_kernel.apply(event)).collect_vec())
    }

    /// For events in the kernel's order.
    pub(crate) fn in_own_order(&self, events: &[Collision]) -> Vec<f64> {
        let mut results = Vec::with_capacity(events.len());
        self.blockwise(events, &[], |invariants, count| results.extend(&self.evaluate(invariants, count).0[..count]));
        results
    }

    /// `on_peaks` is empty, or has the precise squared masses of each event.
    fn blockwise(&self, events: &[Collision], on_peaks: &[&[OnPeak]], mut work: impl FnMut(&InvariantBlock, usize)) {
        let mut points = Points::new(self.process.final_count());
        let mut invariants = InvariantBlock::default();
        for (block, first) in events.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
            points.count = block.len();
            block.iter().enumerate().for_each(|(point, event)| points.set_collision(point, event));
            self.fill(&mut invariants, &points);
            for (point, squares) in on_peaks.iter().skip(first).take(BLOCK).enumerate() {
                squares.iter().for_each(|&square| invariants.set_on_peak(point, square));
            }
            work(&invariants, block.len());
        }
    }

    /// For each event in the kernel's order, a helicity set and a colour flow. `choose` picks one of some shares.
    pub(crate) fn draw_helicities(
        &self,
        events: &[Collision],
        on_peaks: &[&[OnPeak]],
        mut choose: impl FnMut(&[f64]) -> usize,
    ) -> Vec<(Helicities, Flow)> {
        let sets =
            self.parts.iter().flat_map(|part| part.recipe.sets.iter().map(|&set| (set, &part.recipe.colour.flows)));
        let sets = sets.collect_vec();
        let mut drawn = Vec::with_capacity(events.len());
        let mut shares = Vec::new();
        self.blockwise(events, on_peaks, |invariants, count| {
            let squares = self.parts.iter().flat_map(|part| part.squares(self.isa, invariants, count)).collect_vec();
            for point in 0..count {
                shares.clear();
                shares.extend(squares.iter().map(|own| own.total.0[point]));
                let place = choose(&shares);
                let (set, flows) = sets[place];
                shares.clear();
                shares.extend(squares[place].flows.iter().map(|flow| flow.0[point]));
                drawn.push((set, flows[if flows.iter().all_equal() { 0 } else { choose(&shares) }]));
            }
        });
        drawn
    }

    pub(crate) fn evaluate(&self, invariants: &InvariantBlock, count: usize) -> Column {
        let mut m2 = Column::default();
        for part in &self.parts {
            m2.combine(&part.evaluate(self.isa, invariants, count), |sum, part| sum + part);
        }
        m2
    }
}
