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
mod folded;
mod fraction;
mod loops;
mod mapping;
mod real;

use std::sync::Arc;

pub use dressing::Dressing;

use super::{Integrand, Recorder, Setup, integrand};
use crate::Error;
use crate::amplitude::Amplitude;
use crate::integration::{Axis, Block, Function, Map, Sink, Summand};
use crate::kinematics::{Collision, Events, Momentum, Points, Relabelling};
use crate::phase_space::{CutSet, EMISSION};
use crate::simd::{BLOCK, Column, Isa};
use folded::Folded;
use loops::Loops;
use real::Real;

/// The finite part of 2 Re(M₀* M₁) over |M₀|² at each point, for beams with some helicities. A helicity of 0 stands for
/// the polarisation of the Born amplitude.
pub type LoopRatio = Arc<dyn Fn(&[Collision], [i8; 2]) -> Vec<f64> + Send + Sync>;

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
    /// Their typical size, as a share of the Born term. It only steers the points.
    pub size: f64,
    /// A dipole is subtracted only this near to its limits, from 0 to 1 (Nagy, hep-ph/0307268). σ does not depend on it.
    pub reach: f64,
}

impl Correction {
    /// Whether the beams radiate its boson.
    pub(super) fn has_beams(&self) -> bool {
        self.dipoles.iter().any(|dipole| dipole.legs[0] < 2)
    }

    /// Those of its contributions.
    pub(super) fn names(&self) -> impl Iterator<Item = String> {
        ["virtual", "real", "folded"]
            .into_iter()
            .take(if self.has_beams() { 3 } else { 2 })
            .map(|own| format!("{own}_{}", self.name))
    }
}

/// One contribution of a correction, or a part of one.
pub(super) struct Term {
    /// The place of its name in [`Setup::contribution_names`].
    pub name: usize,
    /// Draws its Born points.
    born: Arc<Integrand>,
    kind: Kind,
}

enum Kind {
    Loops(Loops),
    Real(Real),
    Folded(Folded),
}

/// The terms of all corrections of a setup. Their channels are those of `like`, as far as the diagrams are the same.
pub(super) fn terms(setup: &Setup, like: &[Term]) -> Result<Vec<Term>, Error> {
    let (mut terms, mut name) = (Vec::<Term>::new(), 1);
    for correction in &setup.nlo {
        let first = terms.len();
        let born_like = |cuts: &CutSet, is_filtered: bool, term: usize| {
            let like = like.get(first + term).map(|term| &*term.born);
            Integrand::unchecked(born_setup(setup, correction, cuts, is_filtered), like).map(Arc::new)
        };
        let (cuts, whole) = (setup.all_cuts(), born_like(&setup.all_cuts(), true, 0)?);
        terms.push(Term { name, born: whole.clone(), kind: Kind::Loops(Loops::new(correction)) });
        let reals = real::terms(correction, &cuts, &whole, |cuts, term| born_like(cuts, false, 1 + term))?;
        terms.extend(reals.into_iter().map(|(born, real)| Term { name: name + 1, born, kind: Kind::Real(real) }));
        if correction.has_beams() {
            terms.push(Term { name: name + 2, kind: Kind::Folded(Folded::new(correction, &whole)), born: whole });
        }
        name += correction.names().count();
    }
    Ok(terms)
}

/// The plain cross section of the diagrams that are corrected. It is not folded, since loops have fewer symmetries.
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
            Kind::Real(real) => (real.cost(), EMISSION.len()),
            Kind::Folded(_) => (folded::COST, folded::COORDINATES),
        };
        Summand { channels: self.channels(), is_small: true, cost, idle: EMISSION[used..].into() }
    }

    pub fn axis(&self, channel: usize, dimension: usize) -> Axis {
        match EMISSION.contains(&dimension) {
            true => Axis { map: Map::flat(), periodic: dimension == EMISSION[3] },
            false => self.born.axis(channel, dimension),
        }
    }

    /// As [`Function::evaluate`]. The workspace keeps the events whose weights add up to those of the block.
    pub fn evaluate(&self, channel: usize, alphas: &[f64], block: &mut Block, work: &mut Workspace) {
        work.events.clear();
        let sampler = Sampler { born: &self.born, channel, alphas };
        match &self.kind {
            Kind::Loops(loops) => loops.evaluate(sampler, block, work),
            Kind::Real(real) => real.evaluate(sampler, block, work),
            Kind::Folded(folded) => folded.evaluate(sampler, block, work),
        }
        // A point whose sum is not finite counts as zero in all its events.
        for events in &mut work.events {
            for (weight, &place) in events.points.weight.0.iter_mut().zip(&events.places) {
                *weight = if block.values.0[place].is_finite() { *weight } else { 0.0 };
            }
        }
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
    /// Those of the last block.
    events: Vec<WeightedEvents>,
}

/// Events with their weights in pb.
struct WeightedEvents {
    points: Points,
    to_user: Relabelling,
    /// The point of the block that each belongs to.
    places: [usize; BLOCK],
}

impl WeightedEvents {
    /// Each event belongs to the point of the block with its own number.
    fn new(points: &Points, to_user: Relabelling, weight: Column) -> Self {
        Self { points: Points { weight, ..points.clone() }, to_user, places: std::array::from_fn(|point| point) }
    }
}

impl Workspace {
    /// Adds the events of the last block to the sums of all `models`.
    pub fn record(&self, recorder: &dyn Recorder, models: usize, isa: Isa, sink: &mut Sink<'_>) {
        for WeightedEvents { points, to_user, .. } in &self.events {
            recorder.record(&Events::new(points, *to_user, isa), &vec![points.weight; models], &mut sink.unsteered());
        }
    }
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
