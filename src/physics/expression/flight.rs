//! The decay lengths of long-lived particles, which are integrated exactly at each point.
//!
//! A particle decays after t of its lifetimes with the density e⁻ᵗ, and has then flown L = t βγ cτ. Cuts and observables
//! are linear in L. So each inequality and each edge of a bin is crossed at one value of t, and between two such values
//! nothing changes. Each of those slices counts with its probability, at its mean t.

use wto_gen::internal::Species;
use wto_runtime::simd::{BLOCK, Column};
use wto_runtime::{Events, Momentum};

use super::object::Object;
use super::{Condition, Expression, NominalBeams, Scene};

/// ħc in GeV mm.
const HBAR_C: f64 = 1.973_269_804e-13;
/// Products count as a real particle within so many of its widths. That leaves out 3e-5 of its peak.
const WINDOW: f64 = 1e4;
/// The share of s by which rounding may move a squared mass.
const ROUNDING: f64 = 1e-11;
/// A slice that begins after more lifetimes than this gets the probability that it would have here, 4e-44. Smaller
/// weights would underflow in the estimate of the error.
const LATEST: f64 = 100.0;

/// One long-lived particle, as an expression names it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Flight {
    /// The particle or its antiparticle.
    pub particle: Species,
    /// The places of its products, or its own place if it is undecayed. Empty if any products will do.
    pub products: Vec<usize>,
}

/// Which part of a flight is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Projection {
    Whole,
    Transverse,
    /// Its absolute value along the beams.
    Longitudinal,
}

/// A flight in the model of one row.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lifetime {
    pub flight: Flight,
    pub mass: f64,
    pub width: f64,
    /// The sets of final particles that it can be.
    pub candidates: Vec<Vec<usize>>,
}

/// One slice of a flight, at each point of a block.
#[derive(Clone)]
pub(crate) struct Stretch<'a> {
    pub lifetime: &'a Lifetime,
    /// The mean decay length in each [`Projection`]. It is zero where the particle is not on its mass shell.
    scales: [Column; 3],
    /// Where the slice begins and ends, and its mean, in lifetimes.
    pub ends: [Column; 2],
    mean: Column,
}

/// Divides some flights into slices, within which some expressions cross none of their levels.
pub(crate) struct Slices {
    /// Each with the expressions that depend on it, and their levels.
    flights: Vec<(Lifetime, Vec<WithLevels>)>,
}

type WithLevels = (Expression, Vec<f64>);

impl Lifetime {
    /// cτ in mm, for a width in GeV.
    pub fn ctau(width: f64) -> f64 {
        HBAR_C / width
    }

    /// Whether a particle with this cτ flies any way to speak of, and yet decays. W, Z, H and the top quark do not.
    pub fn is_long(ctau: f64) -> bool {
        ctau > 1e-9 && ctau.is_finite()
    }

    fn scales(&self, scene: &Scene<'_>) -> [Column; 3] {
        let window =
            (2.0 * WINDOW * self.mass * self.width).max(ROUNDING * scene.nominal.beams[0] * scene.nominal.beams[1]);
        let mut nearest = [(window, Momentum::default()); BLOCK];
        for places in &self.candidates {
            for (best, p) in nearest.iter_mut().zip(Object::Particles(places.clone()).momenta(scene)) {
                let distance = (p.dot(p) - self.mass * self.mass).abs();
                if distance < best.0 {
                    *best = (distance, p);
                }
            }
        }
        let projections: [fn(Momentum) -> f64; 3] =
            [Momentum::length, |p| (p.x * p.x + p.y * p.y).sqrt(), |p| p.z.abs()];
        projections.map(|size| Column(nearest.map(|(_, p)| size(p) / self.mass * Self::ctau(self.width))))
    }
}

impl Stretch<'_> {
    /// In mm.
    pub(super) fn length(&self, projection: Projection) -> Column {
        let mut length = self.scales[projection as usize];
        length.combine(&self.mean, |scale, lifetimes| scale * lifetimes);
        length
    }

    /// Makes it the slice between two times, and returns the probability of that.
    fn set(&mut self, start: Column, end: Column) -> Column {
        let mut probability = Column::default();
        for point in 0..BLOCK {
            let span = end.0[point] - start.0[point];
            let decayed = if span > 0.0 { -(-span).exp_m1() } else { 0.0 };
            probability.0[point] = (-start.0[point].min(LATEST)).exp() * decayed;
            let delay = match span {
                f64::INFINITY => 1.0,
                1e-4.. => 1.0 - span * (1.0 - decayed) / decayed,
                _ => span / 2.0,
            };
            self.mean.0[point] = start.0[point] + delay;
        }
        self.ends = [start, end];
        probability
    }
}

impl Expression {
    /// The flight on which it depends, if there is one. `Err` unless it is linear in one decay length.
    pub fn flight(&self) -> Result<Option<&Flight>, &'static str> {
        let not_linear = "a decay length may only be multiplied by other quantities and added to them, and two cannot be \
                          combined; bound each by itself, and for logarithmic bins set `log = true`";
        let mut flights = Vec::new();
        for part in self.parts() {
            flights.extend(part.flight()?);
        }
        let divides =
            |factors: &[(bool, Self)]| factors.iter().any(|(divides, own)| *divides && own.has(&Self::is_decay_length));
        match (self, &flights[..]) {
            (Self::DecayLength(flight, _), _) => Ok(Some(flight)),
            (_, []) => Ok(None),
            (Self::Sum(_), [first, rest @ ..]) if rest.iter().all(|other| other == first) => Ok(Some(first)),
            (Self::Product(factors), [only]) if !divides(factors) => Ok(Some(only)),
            _ => Err(not_linear),
        }
    }
}

impl Slices {
    /// For the inequalities of a cut, and for further expressions with their levels. `lifetimes` has all their flights.
    pub fn new(cut: &Condition, further: Vec<(Expression, Vec<f64>)>, lifetimes: &[Lifetime]) -> Self {
        let of_cut = cut
            .inequalities()
            .into_iter()
            .map(|[low, high]| (Expression::difference(high.clone(), low.clone()), vec![0.0]));
        let all: Vec<_> = of_cut.chain(further).collect();
        let own = |lifetime: &Lifetime| {
            let crossings: Vec<_> =
                all.iter().filter(|(of, _)| of.flight() == Ok(Some(&lifetime.flight))).cloned().collect();
            (!crossings.is_empty()).then(|| (lifetime.clone(), crossings))
        };
        Self { flights: lifetimes.iter().filter_map(own).collect() }
    }

    /// The probability that the decays pass the `cut` that these slices were made for.
    pub fn probability(&self, cut: &Condition, events: &Events<'_>, nominal: &NominalBeams) -> Column {
        let mut sum = Column::default();
        self.for_each(events, nominal, &mut |scene, mut probability| {
            probability.combine(&cut.at(scene), |probability, passes| probability * passes);
            sum.combine(&probability, |sum, own| sum + own);
        });
        sum
    }

    /// Shows `visit` each combination of slices, with its probability.
    pub fn for_each(&self, events: &Events<'_>, nominal: &NominalBeams, visit: &mut dyn FnMut(&Scene<'_>, Column)) {
        let scene = Scene::new(events, nominal);
        let stretch = |lifetime| Stretch {
            lifetime,
            scales: Lifetime::scales(lifetime, &scene),
            ends: Default::default(),
            mean: Column::default(),
        };
        let mut stretches: Vec<Stretch> = self.flights.iter().map(|(lifetime, _)| stretch(lifetime)).collect();
        let times =
            self.flights.iter().zip(&stretches).map(|((_, crossings), own)| crossing_times(crossings, own, &scene));
        let times: Vec<Vec<Column>> = times.collect();
        descend(&times, &mut stretches, Column([1.0; BLOCK]), &scene, visit);
    }
}

/// Goes through the slices of the last flight that `times` has, and for each through those of the earlier ones.
fn descend(
    times: &[Vec<Column>],
    stretches: &mut [Stretch<'_>],
    so_far: Column,
    scene: &Scene<'_>,
    visit: &mut dyn FnMut(&Scene<'_>, Column),
) {
    let Some((own, earlier)) = times.split_last() else { return visit(&Scene { stretches, ..*scene }, so_far) };
    for ends in own.windows(2) {
        let mut probability = stretches[earlier.len()].set(ends[0], ends[1]);
        probability.combine(&so_far, |own, others| own * others);
        if probability.0[..scene.events.count].iter().any(|&own| own > 0.0) {
            descend(earlier, stretches, probability, scene, visit);
        }
    }
}

/// The times in lifetimes at which the expressions cross their levels, sorted for each point, from zero to infinity.
fn crossing_times(crossings: &[(Expression, Vec<f64>)], stretch: &Stretch<'_>, scene: &Scene<'_>) -> Vec<Column> {
    let mut times = vec![Column::default(), Column([f64::INFINITY; BLOCK])];
    for (expression, levels) in crossings {
        let [start, after_one] = [0.0, 1.0].map(|lifetimes| {
            let stretches = &[Stretch { mean: Column([lifetimes; BLOCK]), ..stretch.clone() }];
            expression.at(&Scene { stretches, ..*scene })
        });
        for level in levels {
            let time = |point: usize| (level - start.0[point]) / (after_one.0[point] - start.0[point]);
            times.push(Column(std::array::from_fn(|point| {
                Some(time(point)).filter(|&time| time > 0.0 && time.is_finite()).unwrap_or(0.0)
            })));
        }
    }
    let mut sorted = Vec::new();
    for point in 0..scene.events.count {
        sorted.clear();
        sorted.extend(times.iter().map(|column| column.0[point]));
        sorted.sort_by(f64::total_cmp);
        times.iter_mut().zip(&sorted).for_each(|(column, &time)| column.0[point] = time);
    }
    times
}
