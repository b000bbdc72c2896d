//! Families: final states of four massless fermions that share one kernel.
//!
//! A family is a selection of diagrams, and a request to compile them. Its [`statements`] name states, helicity sets
//! and trees. The [`listing`] looks each tree up in the graph of each state, which gives its vertices, its colour and
//! its sign. The [`lowering`] turns the terms of the topologies into spinor brackets. What the graph has beyond the
//! listed diagrams is the [`supplement`]. [`other_beams`] have the same families, with flavours exchanged.
//!
//! Only the statements are read at once. A run does the rest for the one family that it needs.
#![allow(missing_docs)]

mod fidelity;
mod listing;
mod lowering;
mod other_beams;
mod statements;
mod supplement;

use std::sync::OnceLock;

use indexmap::IndexMap;
use itertools::Itertools;
use num_complex::Complex64;

pub use listing::{ListedDiagram, Listing, Realisation};
pub use lowering::FamilyKernel;
pub(crate) use statements::{catalogue, families};

use crate::algebra::kernel::CouplingProduct;
use crate::diagnostic::{Checked, Span};
use crate::graph::{ColourBasis, Flow};
use crate::lorentz::ENDS;
use crate::model::{Helicities, Lines, Model, Species};

/// Each option doubles the number of a family's kernels.
const MAX_OPTIONS: usize = 4;
const CHECKED: &str = "the compiler has checked this family";

pub struct Family {
    pub name: String,
    pub states: Vec<State>,
    /// Whether it also has the diagrams that the vertices allow and its lines do not list.
    pub is_complete: bool,
    /// Whether its diagrams and kernels are checked as soon as the files are read. If not, see [`Self::is_usable`].
    pub(crate) is_checked: bool,
    /// Each with the pattern that declares it; none if they are to be inferred.
    pub(crate) helicities: IndexMap<Helicities, Span>,
    pub(crate) span: Span,
    diagram_statements: Vec<statements::DiagramStatement>,
    listing: OnceLock<Checked<Listing>>,
    /// By their options.
    kernels: [OnceLock<Checked<FamilyKernel>>; 1 << MAX_OPTIONS],
}

/// Some of the options of a family, as bits in the order of [`Listing::options`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options(pub usize);

/// One final state of a family.
#[derive(Clone, Copy)]
pub struct State {
    /// The fermion whose field is on each leg. The legs are ψ̄ and ψ in turn.
    pub flavours: [Species; ENDS],
}

impl State {
    pub fn incoming(&self, model: &Model) -> [Species; ENDS] {
        let flavour = |leg: usize| self.flavours[leg];
        std::array::from_fn(|leg| if leg % 2 == 0 { model.particles[flavour(leg)].anti } else { flavour(leg) })
    }

    pub fn finals(&self, model: &Model) -> [Species; 4] {
        let [_, _, finals @ ..] = self.incoming(model).map(|species| model.particles[species].anti);
        finals
    }

    fn has_two_quark_lines(&self, model: &Model) -> bool {
        self.flavours[2..].iter().all(|&flavour| model.particles[flavour].colours == 3)
    }

    /// The two flows of a family's kernel. With two quark lines, flow 0 links the legs (3 4) and (5 6), and flow 1
    /// links (3 6) and (5 4). With fewer there is only one flow, which stands for both.
    fn flows(&self, model: &Model) -> [Flow; 2] {
        let is_quark = |&leg: &usize| model.particles[self.flavours[leg]].colours == 3;
        let quarks = [2, 4].into_iter().filter(is_quark).collect_vec();
        let antiquarks = [3, 5].into_iter().filter(is_quark);
        let straight = antiquarks.clone().zip(quarks.iter().copied());
        let crossed = antiquarks.zip(quarks.iter().copied().rev());
        [Flow::of(straight.map(Into::into)), Flow::of(crossed.map(Into::into))]
    }
}

impl Family {
    pub(crate) fn try_listing(&self, model: &Model) -> Checked<&Listing> {
        self.listing.get_or_init(|| Listing::new(self, model)).as_ref().map_err(Clone::clone)
    }

    pub(crate) fn try_kernel(&self, options: Options, model: &Model) -> Checked<&FamilyKernel> {
        let listing = self.try_listing(model)?;
        let lower = || FamilyKernel::new(self, listing, options, model);
        self.kernels[options.0].get_or_init(lower).as_ref().map_err(Clone::clone)
    }

    /// Whether its kernels can be made. Only a complete family may be too large, and the Feynman rules then replace it.
    pub fn is_usable(&self, model: &Model) -> bool {
        let fullest = || self.try_listing(model).ok().and_then(|listing| listing.choices().last());
        self.is_checked || fullest().is_some_and(|options| self.try_kernel(options, model).is_ok())
    }

    /// Its diagrams.
    pub fn listing(&self, model: &Model) -> &Listing {
        self.try_listing(model).expect(CHECKED)
    }

    pub fn kernel(&self, options: Options, model: &Model) -> &FamilyKernel {
        self.try_kernel(options, model).expect(CHECKED)
    }

    /// One kernel for each choice of its options: the plain one first, and the fullest last.
    pub fn kernels<'a>(&'a self, model: &'a Model) -> impl Iterator<Item = &'a FamilyKernel> {
        self.listing(model).choices().map(|options| self.kernel(options, model))
    }
}

/// A state, as its family has it.
#[derive(Clone, Copy)]
pub struct Listed<'a> {
    pub model: &'a Model,
    pub family: &'a Family,
    /// Its place among the states of the family.
    pub state: usize,
}

impl<'a> Listed<'a> {
    pub fn incoming(self) -> Vec<Species> {
        self.family.states[self.state].incoming(self.model).into()
    }

    pub fn finals(self) -> [Species; 4] {
        self.family.states[self.state].finals(self.model)
    }

    pub fn colour_basis(self) -> ColourBasis {
        ColourBasis::new(self.family.states[self.state].flows(self.model).into(), &self.incoming(), self.model)
    }

    /// Its diagrams that are in all of some subsets, which are given as bits.
    pub fn diagrams(self, subsets: u64) -> impl Iterator<Item = (&'a ListedDiagram, &'a Realisation)> {
        let selected = self.family.listing(self.model).diagrams.iter().filter(move |diagram| diagram.is_in(subsets));
        selected.flat_map(move |diagram| diagram.realisations[self.state].iter().map(move |own| (diagram, own)))
    }

    /// The lines of those diagrams that have a coupling at every vertex.
    pub fn coupled_diagrams(self, subsets: u64, values: &[Complex64]) -> Vec<Lines> {
        let is_coupled =
            |&vertex: &usize| self.model.vertices.all[vertex].values().any(|&slot| values[slot] != Complex64::ZERO);
        let coupled = self.diagrams(subsets).filter(|(_, own)| own.vertices.iter().all(is_coupled));
        coupled.map(|(_, own)| own.lines.clone()).collect()
    }

    /// The options that have a term whose coupling is not zero.
    pub fn needed_options(self, subsets: u64, values: &[Complex64]) -> Options {
        let names = &self.family.listing(self.model).options;
        let mut options = Options::default();
        for (diagram, realisation) in self.diagrams(subsets) {
            let hub = &self.model.vertices.all[realisation.vertices[3]];
            let is_coupled = |name: &String| hub.get(name).is_some_and(|&slot| values[slot] != Complex64::ZERO);
            for term in diagram.terms(self.model).filter(|term| term.coupling.as_ref().is_none_or(is_coupled)) {
                let bit = names.iter().position(|name| Some(name) == term.option.as_ref());
                options.0 |= bit.map_or(0, |bit| 1 << bit);
            }
        }
        options
    }

    /// What the constants of one of the family's kernels are made of, for the diagrams in some subsets.
    pub fn products(self, kernel: &FamilyKernel, subsets: u64) -> Vec<CouplingProduct> {
        let diagrams = &self.family.listing(self.model).diagrams;
        let mut products = Vec::new();
        for (constant, shares) in kernel.constants.iter().enumerate() {
            for share in shares.iter().filter(|share| diagrams[share.diagram].is_in(subsets)) {
                let slots = diagrams[share.diagram].realisations[self.state]
                    .iter()
                    .filter_map(|own| share.slots(own, self.model));
                products.extend(slots.map(|slots| CouplingProduct {
                    constant,
                    factor: share.factor,
                    slots: slots.into(),
                }));
            }
        }
        products
    }
}
