//! The decays of a particle into two and into three, at tree level, from the Feynman rules.
//!
//! A decay A → a X with X → b c must be counted once. Well above its threshold it is a two-body decay. Below the
//! threshold and near it, X is off its mass shell and it is a three-body decay. Between the two, one form fades into
//! the other, so that a width is smooth in the masses.

mod dalitz;
mod states;
mod three_body;
mod vertex;
mod widths;

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::f64::consts::PI;

use itertools::Itertools;
use num_complex::Complex64;

use crate::algebra::components::Leg;
use crate::model::{Decay, Model, Species, total_width};
use crate::syntax::Spin;
use states::Flight;
use vertex::Vertex;

/// The three-body form fades out between so many widths of X above the threshold.
const FADING: [f64; 2] = [4.0, 10.0];

/// What the fermions with a `light_mass` weigh.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LightFermions {
    /// Their masses.
    Massive,
    /// Nothing.
    Massless,
}

/// The vertices of a model at one set of values, from which decay rates follow.
pub struct Rates<'a> {
    model: &'a Model,
    /// With their signs.
    masses: Vec<f64>,
    /// For each particle, the sum of its two-body decays.
    inner_widths: Vec<OnceCell<f64>>,
    /// Those of three and four legs whose couplings are not zero, by their sorted incoming particles.
    vertices: BTreeMap<Vec<Species>, Vertex<'a>>,
}

impl<'a> Rates<'a> {
    /// `values` has a number for each slot of the model.
    pub fn new(model: &'a Model, values: &[Complex64], light_fermions: LightFermions) -> Self {
        let mass = |particle: &crate::model::Particle| {
            let light_mass = particle.light_mass.filter(|_| light_fermions == LightFermions::Massive);
            particle.mass.or(light_mass).map_or(0.0, |slot| values[slot].re)
        };
        let has_usual_propagator = |&leg: &Species| model.particles[leg].width_shift.is_none();
        let mut vertices = BTreeMap::new();
        for rule in model.rules.all.iter().filter(|rule| {
            rule.legs.len() <= 4 && rule.unsupported.is_none() && rule.legs.iter().all(has_usual_propagator)
        }) {
            for term in rule.terms.iter().filter(|term| values[term.slot] != Complex64::ZERO) {
                vertices.entry(rule.particles()).or_insert_with(|| Vertex::new(model)).add(
                    rule,
                    term,
                    values[term.slot],
                );
            }
        }
        let inner_widths = vec![OnceCell::new(); model.particles.all.len()];
        Self { model, inner_widths, masses: model.particles.all.iter().map(mass).collect(), vertices }
    }

    /// In GeV.
    pub fn mass(&self, species: Species) -> f64 {
        self.masses[species.0].abs()
    }

    fn spin_states(&self, species: Species, flight: Flight) -> Vec<Leg<Complex64>> {
        states::spin_states(&self.model.particles[species], self.masses[species.0] < 0.0, flight)
    }

    fn anti(&self, species: Species) -> Species {
        self.model.particles[species].anti
    }

    /// The sets of `N` particles that one vertex can make of a parent, whatever their masses.
    fn products<const N: usize>(&self, parent: Species) -> impl Iterator<Item = [Species; N]> {
        self.vertices.keys().filter_map(move |legs| {
            let own = legs.iter().position(|&leg| leg == parent)?;
            let others = legs.iter().enumerate().filter(|&(place, _)| place != own);
            others.map(|(_, &leg)| self.anti(leg)).sorted().collect_array()
        })
    }

    /// All decays, the largest first. `is_counted` tells whether the caller has a better rate for a three-body diagram
    /// with these products and this particle inside; only what other diagrams add to those is then given.
    pub fn decays(&self, parent: Species, is_counted: &dyn Fn(&[Species]) -> bool) -> Vec<Decay> {
        let mut decays = self.two_body(parent);
        for decay in &mut decays {
            decay.width *= 1.0 - self.off_shell_share(parent, [decay.products[0], decay.products[1]]);
        }
        decays.extend(self.three_body(parent, is_counted));
        decays.retain(|decay| decay.width != 0.0);
        decays.sort_by(|a, b| b.width.total_cmp(&a.width));
        decays
    }

    /// The decays into two particles on their mass shells.
    pub fn two_body(&self, parent: Species) -> Vec<Decay> {
        let decay = |products: [Species; 2]| Decay {
            width: self.two_body_rate(parent, products, products.map(|product| self.mass(product))),
            products: products.into(),
        };
        self.products(parent).map(decay).filter(|decay| decay.width > 0.0).collect()
    }

    /// Γ = |p| ⟨|M|²⟩ / 8πM², for products of any masses.
    pub fn two_body_rate(&self, parent: Species, products: [Species; 2], masses: [f64; 2]) -> f64 {
        let mass = self.mass(parent);
        if mass <= masses[0] + masses[1] {
            return 0.0;
        }
        let (square, _) = self.two_body_squares(parent, mass, products, masses);
        let identical = if products[0] == products[1] { 2.0 } else { 1.0 };
        let colours = self.colour_sum(&[parent, products[0], products[1]]);
        states::momentum(mass, masses) / (8.0 * PI * mass * mass) * square * colours / (self.states(parent) * identical)
    }

    /// Σ |M|² over spins, and what that would be if the terms of the vertex did not cancel.
    fn two_body_squares(&self, parent: Species, mass: f64, products: [Species; 2], masses: [f64; 2]) -> (f64, f64) {
        let momentum = states::momentum(mass, masses);
        let mut legs = [
            (parent, Flight::at_rest(mass)),
            (self.anti(products[0]), Flight::outgoing(masses[0], 0.0, momentum)),
            (self.anti(products[1]), Flight::outgoing(masses[1], 0.0, -momentum)),
        ];
        legs.sort_by_key(|leg| leg.0);
        let Some(vertex) = self.vertices.get(&legs.map(|leg| leg.0)[..]) else { return (0.0, 0.0) };
        let compute = || {
            let states = legs.iter().map(|&(species, flight)| self.spin_states(species, flight));
            states.multi_cartesian_product().map(|legs| vertex.closed(&legs)[0].norm_sqr()).sum()
        };
        let numbers = vertex.couplings().chain([mass, masses[0], masses[1]].map(Complex64::from));
        let numbers = numbers.chain(legs.map(|leg| self.masses[leg.0.0].signum().into()));
        let square = self.model.known_squares.recall(&[parent, products[0], products[1]], numbers, compute);
        (square, vertex.size(mass).powi(2))
    }

    /// The vertices that vanish between light fermions without mass, as a derivative coupling of a scalar does, though
    /// they do not with masses. Each is given as its boson and the two fermions that the boson turns into.
    pub fn chirally_suppressed(&self) -> Vec<[Species; 3]> {
        let particles = &self.model.particles;
        let is_light = |&species: &Species| particles[species].light_mass.is_some();
        let is_massless =
            |&species: &Species| particles[species].spin == Spin::Fermion && particles[species].mass.is_none();
        let mut found = Vec::new();
        for boson in (0..particles.all.len()).map(Species).filter(|&boson| particles[boson].spin != Spin::Fermion) {
            for pair in
                self.products::<2>(boson).filter(|pair| pair.iter().all(is_massless) && pair.iter().any(is_light))
            {
                let (without, size) = self.two_body_squares(boson, 1.0, pair, [0.0; 2]);
                let (with, _) = self.two_body_squares(boson, 1.0, pair, [0.2, 0.3]);
                if without < 1e-24 * size && with > 1e-12 * size {
                    found.push([boson, pair[0], pair[1]]);
                }
            }
        }
        found
    }

    /// The width with which a particle stands inside the decay of another.
    fn inner_width(&self, species: Species) -> f64 {
        *self.inner_widths[species.0].get_or_init(|| total_width(&self.two_body(species)))
    }

    /// By how many widths of its products a two-body decay lies above its threshold.
    fn excess(&self, parent: Species, products: [Species; 2]) -> f64 {
        let excess = self.mass(parent) - self.mass(products[0]) - self.mass(products[1]);
        excess / (self.inner_width(products[0]) + self.inner_width(products[1])).max(f64::MIN_POSITIVE)
    }

    /// The share of a two-body decay that is counted among the three-body ones.
    fn off_shell_share(&self, parent: Species, products: [Species; 2]) -> f64 {
        1.0 - smooth_step(self.excess(parent, products), FADING)
    }

    /// The spin and colour states of a massive particle.
    fn states(&self, species: Species) -> f64 {
        let particle = &self.model.particles[species];
        let spins = match particle.spin {
            Spin::Scalar => 1.0,
            Spin::Fermion => 2.0,
            Spin::Vector => 3.0,
        };
        spins * f64::from(particle.colours)
    }

    fn octets(&self, legs: &[Species]) -> usize {
        legs.iter().filter(|&&leg| self.model.particles[leg].colours == 8).count()
    }

    /// The sum over colours for at most one quark line: δ δ = 3, Tr(T T) = 4, and for octets alone δ δ = 8 or f f = 24.
    fn colour_sum(&self, legs: &[Species]) -> f64 {
        let has_quarks = legs.iter().any(|&leg| self.model.particles[leg].colours == 3);
        match self.octets(legs) {
            0 if has_quarks => 3.0,
            0 => 1.0,
            1 => 4.0,
            2 => 8.0,
            _ => 24.0,
        }
    }
}

/// 0 below `from`, 1 above `to`, and smooth between.
fn smooth_step(x: f64, [from, to]: [f64; 2]) -> f64 {
    let along = ((x - from) / (to - from)).clamp(0.0, 1.0);
    along * along * (3.0 - 2.0 * along)
}
