//! Draws the proper decay lengths of the long-lived particles of an event.

use rand_chacha::ChaCha8Rng;
use wto_gen::internal::{Particle, Species};
use wto_runtime::simd::Isa;
use wto_runtime::{Collision, Events, Group};

use super::stream::uniform;
use crate::physics::expression::{Condition, Lifetime, NominalBeams, Slices};
use crate::run::Task;

pub(super) struct Lifetimes {
    /// The positive PDG code and the cτ of each long-lived particle.
    ctaus: Vec<(i32, f64)>,
    particles: &'static [Particle],
    cut: Condition,
    slices: Slices,
    nominal: NominalBeams,
    isa: Isa,
}

/// Within which proper times, in lifetimes, a particle must decay to pass the cuts.
pub(super) struct Window {
    code: i32,
    /// Its products or itself, if the cut is on just one such particle.
    products: Option<Group>,
    ends: [f64; 2],
}

impl Lifetimes {
    pub fn new(task: &Task) -> Self {
        let (tree, particles) = (&task.tree, task.settings.process.theory().particles());
        let ctau =
            |species: Species| (particles[species.0].pdg.abs(), Lifetime::ctau(tree.mass_and_true_width(species)[1]));
        let is_long = |&(_, ctau): &(i32, f64)| Lifetime::is_long(ctau);
        let cut = tree.cuts(&task.settings).of_flights;
        Self {
            ctaus: tree.massive_particles().into_iter().map(ctau).filter(is_long).collect(),
            slices: Slices::new(&cut, Vec::new(), &tree.lifetimes),
            particles,
            cut,
            nominal: tree.nominal(&task.settings),
            isa: crate::input::isa().unwrap_or_default(),
        }
    }

    /// Chooses one of the slices of the decay lengths that pass the cuts, by its probability.
    pub fn windows(&self, point: &Collision, generator: &mut ChaCha8Rng) -> Vec<Window> {
        let mut chosen = Vec::new();
        if self.cut == Condition::TRUE {
            return chosen;
        }
        let mut seen = 0.0;
        Events::of_one(point, self.isa, |events| {
            self.slices.for_each(events, &self.nominal, &mut |scene, probability| {
                let probability = probability.0[0] * self.cut.at(scene).0[0];
                seen += probability;
                // Each slice replaces the choice so far with the chance of its share among those seen.
                if uniform(generator) * seen < probability {
                    chosen.clear();
                    chosen.extend(scene.stretches.iter().map(|stretch| {
                        let flight = &stretch.lifetime.flight;
                        let products = (!flight.products.is_empty()).then(|| flight.products.iter().copied().collect());
                        Window {
                            code: self.particles[flight.particle.0].pdg.abs(),
                            products,
                            ends: stretch.ends.map(|end| end.0[0]),
                        }
                    }));
                }
            });
        });
        chosen
    }

    /// c times the proper time in mm after which a particle decays. It is or becomes the `products`.
    pub fn draw(&self, code: i32, products: Group, windows: &[Window], generator: &mut ChaCha8Rng) -> f64 {
        let Some(&(_, ctau)) = self.ctaus.iter().find(|known| known.0 == code.abs()) else { return 0.0 };
        let is_own = |window: &&Window| window.code == code.abs() && window.products.is_none_or(|own| own == products);
        let [start, end] = windows.iter().find(is_own).map_or([0.0, f64::INFINITY], |window| window.ends);
        ctau * (start - (uniform(generator) * (start - end).exp_m1()).ln_1p())
    }
}
