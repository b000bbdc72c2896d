//! The corrections of next-to-leading order, by the dipole subtraction of Catani and Seymour, Nucl. Phys. B485 (1997) 291.
//!
//! Each correction adds three finite contributions to the Born term:
//!
//! | contribution | what it is |
//! |---|---|
//! | [`loops`] | the loops, and the dipoles integrated over their photon or gluon |
//! | [`real`] | the emission of that boson, less the dipoles |
//! | [`folded`] | what is left of the collinear radiation of the beams, beyond their structure function |
//!
//! All draw a Born point on the channels of an [`Integrand`] of their own. All fermions are massless.

mod dressing;
mod events;
mod folded;
mod fraction;
mod loops;
mod mapping;
mod real;

use std::sync::Arc;

use itertools::Itertools;

pub use dressing::Dressing;

use super::{Integrand, Setup, integrand};
use crate::Error;
use crate::amplitude::Amplitude;
use crate::integration::{Axis, Block, Function, Map, Summand};
use crate::kinematics::{Collision, Momentum, Relabelling};
use crate::phase_space::{CutSet, EMISSION};
use crate::simd::Column;
use events::EventList;
use folded::Folded;
use loops::Loops;
use real::Real;

/// The finite part of 2 Re(M₀* M₁) over |M₀|² at each point, for beams with some helicities. A helicity of 0 stands for
/// the polarisation of the Born amplitude.
pub type LoopRatio = Arc<dyn Fn(&[Collision], [i8; 2]) -> Vec<f64> + Send + Sync>;

/// The contributions of a correction, and the place of each.
const PARTS: [&str; 3] = ["virtual", "real", "folded"];
const VIRTUAL: usize = 0;
const REAL: usize = 1;
const FOLDED: usize = 2;

/// Two legs that radiate together.
#[derive(Clone, Copy, Debug)]
pub struct Dipole {
    /// The lower one first. The beams are 0 and 1, and the final particles follow in the order of the process.
    pub legs: [usize; 2],
    /// The coupling times minus the product of their charges, as if both went out.
    pub strength: f64,
}

/// The correction of one order in one coupling.
#[derive(Clone)]
pub struct Correction {
    /// What its contributions are called after.
    pub name: &'static str,
    /// The diagrams that it corrects.
    pub born: Amplitude,
    /// For each beam that is polarised, the same with the opposite polarisation of that beam.
    pub flipped: [Option<Amplitude>; 2],
    /// The same with the boson as a last particle.
    pub real: Amplitude,
    /// Every pair of legs that radiate the boson.
    pub dipoles: Vec<Dipole>,
    /// What becomes of the boson.
    pub dressing: Dressing,
    /// The loops.
    pub loops: LoopRatio,
    /// The μ of their poles. σ does not depend on it.
    pub scale: f64,
    /// Their time for a point, in units of a Born point.
    pub cost: f64,
    /// A dipole is subtracted only this near to its limits, from 0 to 1 (Nagy, hep-ph/0307268). σ does not depend on it.
    pub reach: f64,
}

impl Correction {
    /// Whether the beams radiate its boson.
    pub(super) fn has_beams(&self) -> bool {
        self.dipoles.iter().any(|dipole| dipole.legs[0] < 2)
    }

    /// Those of its contributions.
    pub fn names(&self) -> impl Iterator<Item = String> {
        PARTS.into_iter().take(if self.has_beams() { 3 } else { 2 }).map(|own| format!("{own}_{}", self.name))
    }
}

/// One contribution of a correction, or a part of one.
pub(super) struct Term {
    /// The place of its name in [`Setup::contribution_names`].
    pub name: usize,
    /// Draws its Born points.
    born: Arc<Integrand>,
    kind: Kind,
    /// Whether observables need its events.
    is_recorded: bool,
}

enum Kind {
    Loops(Box<Loops>),
    /// The Born term times the mean that the loops lack.
    Mean(f64),
    Real(Box<Real>),
    Folded(Box<Folded>),
}

/// The terms of all corrections of a setup. Their channels are those of `like`, as far as the diagrams are the same.
pub(super) fn terms(setup: &Setup, like: &[Term]) -> Result<Vec<Term>, Error> {
    let (mut terms, mut name) = (Vec::<Term>::new(), 1);
    let is_recorded = setup.recorder.is_some();
    for correction in &setup.nlo {
        let like = like.iter().filter(|term| (name..name + correction.names().count()).contains(&term.name));
        // The terms of `like` were made by this loop too, so its samplers come in the order in which they are asked for.
        let mut samplers = like.clone().map(|term| &term.born).dedup_by(|a, b| Arc::ptr_eq(a, b));
        let mut sampler = |cuts: &CutSet, is_filtered: bool| {
            let born = born_setup(setup, correction, cuts, is_filtered);
            Integrand::unchecked(born, samplers.next().map(|like| &**like)).map(Arc::new)
        };
        let (cuts, whole) = (setup.all_cuts(), sampler(&setup.all_cuts(), true)?);
        let typical =
            like.clone().find_map(|term| if let Kind::Loops(own) = &term.kind { Some(own.typical) } else { None });
        let loops = Loops::new(correction, &whole, typical);
        let mut add = |place: usize, born: &Arc<Integrand>, kind: Kind| {
            terms.push(Term { name: name + place, born: born.clone(), kind, is_recorded });
        };
        add(VIRTUAL, &whole, Kind::Mean(loops.typical.mean));
        add(VIRTUAL, &whole, Kind::Loops(loops.into()));
        for (born, real) in real::terms(correction, &cuts, &whole, |cuts| sampler(cuts, false))? {
            add(REAL, &born, Kind::Real(real.into()));
        }
        if correction.has_beams() {
            add(FOLDED, &whole, Kind::Folded(Folded::new(correction, &whole).into()));
        }
        name += correction.names().count();
    }
    Ok(terms)
}

/// The plain cross section of the diagrams that are corrected. It uses no symmetry, since loops have fewer.
fn born_setup(setup: &Setup, correction: &Correction, cuts: &CutSet, is_filtered: bool) -> Setup {
    let mut born = Setup::new(correction.born.clone(), setup.beams, Default::default());
    (born.cut_set, born.spectrum) = (cuts.clone(), setup.spectrum.clone());
    (born.factor, born.turns, born.is_folded) = (setup.factor, setup.turns, false);
    if is_filtered {
        born.filters.clone_from(&setup.filters);
    }
    born
}

impl Term {
    pub fn channels(&self) -> usize {
        self.born.domain().channels()
    }

    pub fn summand(&self) -> Summand {
        let (cost, used) = match &self.kind {
            Kind::Loops(loops) => (loops.cost(), 0),
            Kind::Mean(_) => (1.0, 0),
            Kind::Real(real) => (real.cost(), EMISSION.len()),
            Kind::Folded(_) => (folded::COST, folded::COORDINATES),
        };
        let is_rough = matches!(self.kind, Kind::Real(_));
        Summand { channels: self.channels(), is_small: true, is_rough, cost, idle: EMISSION[used..].into() }
    }

    pub fn axis(&self, channel: usize, dimension: usize) -> Axis {
        match EMISSION.contains(&dimension) {
            true => Axis { map: Map::flat(), periodic: dimension == EMISSION[3] },
            false => self.born.axis(channel, dimension),
        }
    }

    /// As [`Function::evaluate`]. The workspace keeps the events whose weights add up to those of the block.
    pub fn evaluate(&self, channel: usize, alphas: &[f64], block: &mut Block, work: &mut Workspace) {
        work.events.start(self.is_recorded);
        let sampler = Sampler { born: &self.born, channel, alphas };
        match &self.kind {
            Kind::Loops(loops) => sampler.born_times(block, work, |block, work| loops.apply(sampler, block, work)),
            Kind::Mean(mean) => {
                sampler.born_times(block, work, |block, _| block.values.0.iter_mut().for_each(|own| *own *= mean))
            }
            Kind::Real(real) => real.evaluate(sampler, block, work),
            Kind::Folded(folded) => folded.evaluate(sampler, block, work),
        }
        work.events.finish(&block.values);
    }
}

/// One channel of a Born integrand.
#[derive(Clone, Copy)]
struct Sampler<'a> {
    born: &'a Integrand,
    channel: usize,
    alphas: &'a [f64],
}

impl Sampler<'_> {
    /// Draws the points of a block, for beams that have kept some `fractions` of their energy.
    fn sample(self, fractions: Option<[Column; 2]>, block: &mut Block, work: &mut integrand::Workspace) {
        work.fractions = fractions;
        self.born.sample_share(self.channel, self.alphas, block, work);
    }

    /// Draws the points of a block, and lets `change` multiply their Born weights.
    fn born_times(self, block: &mut Block, work: &mut Workspace, change: impl Fn(&mut Block, &Workspace)) {
        self.sample(None, block, &mut work.born);
        block.values = self.born.weigh(0, &mut work.born);
        change(block, work);
        work.events.add(&work.born.points, self.to_user(), block.values, None);
    }

    /// The number of the state of the beams.
    fn beam_state(self) -> usize {
        self.born.contributions[self.born.contribution_of(self.channel)].beam_state
    }

    fn to_user(self) -> Relabelling {
        self.born.setup.amplitude.process.to_user
    }
}

/// The memory of one thread.
#[derive(Default)]
pub(super) struct Workspace {
    born: integrand::Workspace,
    real: real::Workspace,
    pub events: EventList,
}

/// The momentum of a leg. Those of the beams come in.
fn momentum(point: &Collision, leg: usize) -> Momentum {
    match leg {
        0 => Momentum { e: point.beams[0], x: 0.0, y: 0.0, z: -point.beams[0] },
        1 => Momentum { e: point.beams[1], x: 0.0, y: 0.0, z: point.beams[1] },
        _ => point.finals[leg - 2],
    }
}

/// 2 p·q of two legs.
fn product(point: &Collision, [first, second]: [usize; 2]) -> f64 {
    2.0 * momentum(point, first).dot(momentum(point, second))
}
