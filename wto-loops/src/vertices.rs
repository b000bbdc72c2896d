//! The vertices of a model in every order of their legs, and with every colour written out.

use std::collections::HashMap;
use std::sync::Arc;

use itertools::Itertools;
use num_complex::Complex64;
use wto_gen::internal::{Component, Model, Species, Spin};

/// The PDG codes from here on are those of ghosts.
const FIRST_GHOST: i32 = 9_000_001;

/// An incoming particle of one colour. The eight gluons are those of Gell-Mann's matrices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Field {
    pub species: Species,
    pub colour: usize,
}

impl Field {
    pub fn colourless(species: Species) -> Self {
        Self { species, colour: 0 }
    }

    pub fn anti(self, model: &Model) -> Self {
        Self { species: model.particles[self.species].anti, ..self }
    }

    pub fn spin(self, model: &Model) -> Spin {
        model.particles[self.species].spin
    }

    pub fn is_gluon(self, model: &Model) -> bool {
        model.particles[self.species].colours == 8
    }

    pub fn anticommutes(self, model: &Model) -> bool {
        self.spin(model) == Spin::Fermion || model.particles[self.species].pdg.abs() >= FIRST_GHOST
    }

    pub fn all_of(species: Species, model: &Model) -> impl Iterator<Item = Self> + Clone + use<> {
        (0..usize::from(model.particles[species].colours)).map(move |colour| Self { species, colour })
    }
}

/// A vertex whose first leg is left open.
#[derive(Clone)]
pub(crate) struct Vertex {
    pub open: Field,
    pub last: Field,
    pub components: Arc<[Component]>,
    pub colour: Complex64,
}

#[derive(Default)]
pub(crate) struct Vertices {
    by_rest: HashMap<Vec<Field>, Vec<Vertex>>,
    by_middle: HashMap<Vec<Field>, Vec<Vertex>>,
}

impl Vertices {
    /// Those whose couplings are not zero.
    pub fn new(model: &Model, couplings: &[Complex64]) -> Self {
        let mut vertices = Self::default();
        for (particles, mut components) in model.vertex_components() {
            components.retain(|component| couplings[component.slot] != Complex64::ZERO);
            let species_in = |order: &Vec<usize>| order.iter().map(|&leg| particles[leg]).collect_vec();
            let orders = (0..particles.len()).permutations(particles.len()).unique_by(species_in);
            for order in orders.filter(|_| !components.is_empty()) {
                let fermions = order.iter().filter(|&&leg| model.particles[particles[leg]].spin == Spin::Fermion);
                let sign =
                    if fermions.tuple_combinations().filter(|(a, b)| a > b).count() % 2 == 1 { -1.0 } else { 1.0 };
                let components: Arc<[_]> =
                    components.iter().map(|component| reordered(component, &order, sign)).collect();
                for fields in species_in(&order)
                    .into_iter()
                    .map(|species| Field::all_of(species, model))
                    .multi_cartesian_product()
                {
                    let (colour, last) = (colour_factor(&fields, model), fields.len() - 1);
                    if colour != Complex64::ZERO {
                        let vertex =
                            Vertex { open: fields[0], last: fields[last], components: components.clone(), colour };
                        vertices.by_rest.entry(fields[1..].to_vec()).or_default().push(vertex.clone());
                        vertices.by_middle.entry(fields[1..last].to_vec()).or_default().push(vertex);
                    }
                }
            }
        }
        vertices
    }

    /// Those with these fields on all legs but the first.
    pub fn joining(&self, fields: &[Field]) -> &[Vertex] {
        self.by_rest.get(fields).map_or(&[], Vec::as_slice)
    }

    /// Those with these fields between the first leg and the last.
    pub fn on_a_line(&self, fields: &[Field]) -> &[Vertex] {
        self.by_middle.get(fields).map_or(&[], Vec::as_slice)
    }
}

fn reordered(component: &Component, order: &[usize], sign: f64) -> Component {
    let place = |leg: usize| order.iter().position(|&other| other == leg).expect("an order has every leg");
    Component {
        slot: component.slot,
        factor: sign * component.factor,
        waves: order.iter().map(|&leg| component.waves[leg]).collect(),
        momenta: component.momenta.iter().map(|&(leg, k)| (place(leg), k)).collect(),
    }
}

/// A vertex of the model for loops has no colour, or one line of quarks with perhaps a gluon on it.
fn colour_factor(fields: &[Field], model: &Model) -> Complex64 {
    let colour = |colours: u8, is_antitriplet: bool| {
        let kind =
            |field: &&Field| (model.particles[field.species].colours, model.particles[field.species].is_antitriplet);
        fields.iter().find(|field| kind(field) == (colours, is_antitriplet)).map(|field| field.colour)
    };
    let [row, column] = [true, false].map(|is_antitriplet| colour(3, is_antitriplet).unwrap_or(0));
    colour(8, false).map_or(f64::from(row == column).into(), |gluon| gell_mann(gluon, row, column) / 2.0)
}

/// The three real and the three imaginary matrices off the diagonal, and then the two diagonal ones.
fn gell_mann(number: usize, row: usize, column: usize) -> Complex64 {
    match number {
        0..6 if row == column || row + column != number % 3 + 1 => Complex64::ZERO,
        0..3 => Complex64::ONE,
        3..6 => {
            if row < column {
                -Complex64::I
            } else {
                Complex64::I
            }
        }
        _ if row != column => Complex64::ZERO,
        6 => [1.0, -1.0, 0.0][row].into(),
        _ => ([1.0, 1.0, -2.0][row] / 3_f64.sqrt()).into(),
    }
}
