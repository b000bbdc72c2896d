//! The regions of phase space in which an approximation fails.

use itertools::Itertools;
use wto_runtime::simd::{BLOCK, Column};
use wto_runtime::{BlockFunction, CutSet, Events, Goal, Recorder, Setup, Sink, pairs};

use crate::input::particles::{is_gluon, is_photon, is_quark};
use crate::physics::expression::{Measure, NominalBeams};
use crate::physics::model::numbers;
use crate::report::Cause;
use crate::run::setup::{FORWARD, Tree};
use crate::settings::Settings;

/// In GeV. Quarks below this are hadrons.
const HADRONIC: f64 = 2.0;
/// A pair that is this many times heavier than its threshold hardly feels it.
const FAR_ABOVE: f64 = 2.5;
/// A fermion and a photon or gluon that are this many times heavier than the fermion lie outside its dead cone.
const OUTSIDE_THE_CONE: f64 = 10.0;

/// Sums the part of σ that each cause takes away.
pub(super) struct Regions {
    /// Each with a cut that would help.
    pub causes: Vec<(Cause, String)>,
    /// For each cause, the factors by which it scales a point.
    factors: Vec<Vec<BlockFunction>>,
}

fn factor(
    measure: Measure,
    places: Vec<usize>,
    nominal: NominalBeams,
    of: impl Fn(f64) -> f64 + Send + Sync + 'static,
) -> BlockFunction {
    std::sync::Arc::new(move |events, kept| {
        kept.combine(&measure.of(&places, events, &nominal), |kept, x| kept * of(x))
    })
}

/// What is left of the rate of a vector of this mass into two fermions.
fn threshold(mass: f64, daughters: [f64; 2]) -> f64 {
    let [a, b] = daughters.map(|daughter| (daughter / mass).powi(2));
    let speed = ((1.0 - a - b).powi(2) - 4.0 * a * b).sqrt();
    if mass > daughters[0] + daughters[1] {
        speed * (1.0 - (a + b + (a - b).powi(2)) / 2.0 + 3.0 * (a * b).sqrt())
    } else {
        0.0
    }
}

impl Regions {
    pub fn new(settings: &Settings, tree: &Tree, setup: &Setup) -> Self {
        let mut regions = Self { causes: Vec::new(), factors: Vec::new() };
        let cuts = setup.implied_cuts();
        if !settings.model.fermion_masses {
            regions.add(Cause::FermionMasses, masses(settings, tree, &cuts));
        }
        regions.add(Cause::Hadrons, hadrons(settings, tree, &cuts));
        if !settings.corrections.real_photon_alpha && tree.features.goes_forward(&cuts, FORWARD) {
            regions.add(Cause::RealPhotons, vec![(tree.real_photons(settings), String::new())]);
        }
        regions
    }

    /// Takes factors with their cuts, the most important first.
    fn add(&mut self, cause: Cause, parts: Vec<(BlockFunction, String)>) {
        if let Some((_, cut)) = parts.first() {
            self.causes.push((cause, cut.clone()));
            self.factors.push(parts.into_iter().map(|part| part.0).collect());
        }
    }
}

fn mass_cut([i, j]: [usize; 2], least: f64) -> String {
    format!("cuts.mass.{}-{}.min = {}", i + 1, j + 1, format!("{least:.1e}").parse().unwrap_or(least))
}

/// The real thresholds of massless fermions, as far as the cuts let them matter.
fn masses(settings: &Settings, tree: &Tree, cuts: &CutSet) -> Vec<(BlockFunction, String)> {
    let real = |pdg: i32| numbers::mass_of(pdg).map_or(0.0, |mass| tree.derived.numbers[mass]);
    let (particles, made, nominal) = (settings.process.particles(), tree.features.pairs(), tree.nominal(settings));
    let masses: Vec<f64> = particles.iter().map(|particle| real(particle.pdg)).collect();
    let mut pairs: Vec<_> = pairs(particles.len()).map(|[i, j]| ([i, j], masses[i] + masses[j])).collect();
    pairs.retain(|&(pair @ [i, j], sum)| {
        // Only a photon or a gluon makes light pairs, unless there is little energy for any.
        let is_light = particles[i].pdg == -particles[j].pdg || settings.energy < 20.0 * sum;
        let is_open = cuts.pair_threshold(i, j).sqrt() < FAR_ABOVE * sum;
        made.contains(&pair) && is_light && is_open
    });
    pairs.sort_by(|a, b| b.1.total_cmp(&a.1));
    let of_pair = |(pair @ [i, j], sum): ([usize; 2], f64)| {
        let daughters = [masses[i], masses[j]];
        (
            factor(Measure::Mass, pair.into(), nominal, move |mass| threshold(mass, daughters)),
            mass_cut(pair, FAR_ABOVE * sum),
        )
    };
    let mut parts: Vec<_> = pairs.into_iter().map(of_pair).collect();
    for (beam, place) in tree.features.scatterings() {
        let (mass, clearance) = (masses[place], cuts.clearance(&[place], beam));
        let least = (100.0 * mass / settings.energy).to_degrees();
        if clearance < least {
            let cut = if beam == 1 { format!("min = {least:.1e}") } else { format!("max = {}", 180.0 - least) };
            let screened = factor(Measure::Pt, vec![place], nominal, move |pt| pt * pt / (pt * pt + mass * mass));
            parts.push((screened, format!("cuts.theta.{}.{cut}", place + 1)));
        }
    }
    parts.extend(dead_cones(settings, &masses, cuts, nominal));
    parts
}

/// A fermion of mass m and energy E hardly radiates within an angle θ₀ = m/E: the rate has a factor θ⁴/(θ² + θ₀²)².
fn dead_cones(
    settings: &Settings,
    masses: &[f64],
    cuts: &CutSet,
    nominal: NominalBeams,
) -> Vec<(BlockFunction, String)> {
    let particles = settings.process.particles();
    let radiates = |&(fermion, boson): &(usize, usize)| {
        masses[fermion] > 0.0
            && (is_photon(particles[boson]) || is_gluon(particles[boson]) && is_quark(particles[fermion]))
    };
    // The margin lets a cut close the cone although its advice is rounded.
    let is_open = |&(fermion, boson): &(usize, usize)| {
        cuts.pair_threshold(fermion, boson).sqrt() < 0.95 * OUTSIDE_THE_CONE * masses[fermion]
    };
    let all = (0..particles.len()).cartesian_product(0..particles.len()).filter(radiates).filter(is_open);
    let cone = |(fermion, boson): (usize, usize)| {
        let (mass, pair) = (masses[fermion], [fermion.min(boson), fermion.max(boson)]);
        let outside: BlockFunction = std::sync::Arc::new(move |events, kept| {
            let mut ratio = Measure::Angle.of(&pair, events, &nominal);
            ratio.combine(&Measure::Energy.of(&[fermion], events, &nominal), |angle, energy| {
                angle.to_radians() * energy / mass
            });
            kept.combine(&ratio, |kept, ratio| kept / (1.0 + ratio.powi(-2)).powi(2));
        });
        (outside, mass_cut(pair, OUTSIDE_THE_CONE * mass))
    };
    all.sorted_by(|a, b| masses[b.0].total_cmp(&masses[a.0])).map(cone).collect()
}

/// Light quarks in a pair of small mass, or made by two photons with a quark of small virtuality between them.
fn hadrons(settings: &Settings, tree: &Tree, cuts: &CutSet) -> Vec<(BlockFunction, String)> {
    let (particles, nominal, scatterings) =
        (settings.process.particles(), tree.nominal(settings), tree.features.scatterings());
    let is_light =
        |&[i, j]: &[usize; 2]| (1..=3).contains(&particles[i].pdg.abs()) && particles[i].pdg == -particles[j].pdg;
    let above = |x: f64| f64::from(x > HADRONIC);
    let mut parts = Vec::new();
    for pair @ [i, j] in pairs(particles.len()).filter(is_light) {
        if scatterings.len() > 1
            && tree.features.goes_forward(cuts, 1.0)
            && cuts.pt[i].min.max(cuts.pt[j].min) < HADRONIC
        {
            // The virtuality of the quark is at least the larger of the two transverse momenta.
            let both: BlockFunction = std::sync::Arc::new(move |events, kept| {
                let mut larger = Measure::Pt.of(&[i], events, &nominal);
                larger.combine(&Measure::Pt.of(&[j], events, &nominal), f64::max);
                kept.combine(&larger, |kept, pt| kept * above(pt));
            });
            parts.push((both, format!("cuts.pt.quark.min = {HADRONIC}")));
        }
        if tree.features.pairs().contains(&pair) && cuts.pair_threshold(i, j) < HADRONIC * HADRONIC {
            parts.push((factor(Measure::Mass, pair.into(), nominal, above), mass_cut(pair, HADRONIC)));
        }
    }
    parts
}

impl Recorder for Regions {
    fn slots(&self) -> usize {
        self.causes.len()
    }

    fn goals(&self) -> Vec<Goal> {
        Vec::new()
    }

    fn record(&self, events: &Events<'_>, weights: &[Column], sink: &mut Sink<'_>) {
        for (factors, slot) in self.factors.iter().zip(1..) {
            let mut lost = Column([1.0; BLOCK]);
            factors.iter().for_each(|factor| factor(events, &mut lost));
            lost.combine(&weights[0], |kept, weight| if kept.is_finite() { weight * (1.0 - kept) } else { 0.0 });
            sink.add_all(&lost.0[..events.count], slot);
        }
    }
}
