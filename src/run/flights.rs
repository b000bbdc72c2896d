//! Finds the particles whose decay lengths a card uses among the lines of the diagrams.

use itertools::Itertools;
use wto_runtime::Line;

use super::setup::Tree;
use crate::error::{Result, input};
use crate::physics::expression::{Flight, Lifetime};
use crate::settings::Settings;

pub(super) fn lifetimes(settings: &Settings, tree: &Tree) -> Result<Vec<Lifetime>> {
    let of_cuts = settings.cuts.requirements.iter().flat_map(|own| own.condition.inequalities()).flatten();
    let all = of_cuts.chain(settings.observables.iter().flat_map(|observable| observable.expressions()));
    let flights = all.filter_map(|expression| expression.flight().ok()?).sorted().dedup();
    flights.map(|flight| lifetime(flight, settings, tree)).collect()
}

fn lifetime(flight: &Flight, settings: &Settings, tree: &Tree) -> Result<Lifetime> {
    let name = &settings.process.theory().particles()[flight.particle.0].name;
    let candidates =
        if flight.products.len() == 1 { vec![flight.products.clone()] } else { decays(flight, settings, tree)? };
    match tree.mass_and_true_width(flight.particle) {
        [mass, width] if mass > 0.0 && width > 0.0 => Ok(Lifetime { flight: flight.clone(), mass, width, candidates }),
        _ => Err(input!(
            "decay_length: the model gives {name} no width, and so no lifetime; name a particle with a `mass` that decays"
        )),
    }
}

/// The sets of final particles that a resonance decays into. Every diagram must have it: on its peak, nothing tells its
/// decay from a prompt background.
fn decays(flight: &Flight, settings: &Settings, tree: &Tree) -> Result<Vec<Vec<usize>>> {
    let (process, particles) = (settings.process, &settings.process.theory().model().particles);
    let name = &particles[flight.particle].name;
    let of_diagram = |lines: &Vec<Line>| {
        let own =
            lines.iter().filter(|line| line.beam.is_none() && particles.either(line.particle.anti) == flight.particle);
        own.map(|line| line.products(process.final_count())).collect_vec()
    };
    let mut found = tree.features.diagrams().iter().map(of_diagram).collect_vec();
    let prompt = found.iter().filter(|own| own.is_empty()).count();
    if prompt == found.len() {
        return Err(input!(
            "decay_length: {name} decays in no diagram of {process}; name another particle, or remove this state"
        ));
    }
    if prompt > 0 {
        return Err(input!(
            "decay_length: {prompt} diagrams of {process} have no {name} that decays, and so are a prompt background; add \
             \"with timelike {name}\" to `diagrams`, and run the background by itself"
        ));
    }
    if flight.products.is_empty() {
        if let Some(two) = found.iter().find(|own| own.len() > 1) {
            let places = two[0].iter().map(|place| place + 1).join(", ");
            return Err(input!(
                "decay_length: a diagram of {process} has two {name}; name the products of one, as in decay_length({name}, {places})"
            ));
        }
    } else {
        found.iter_mut().for_each(|own| own.retain(|products| *products == flight.products));
    }
    match found.concat().into_iter().unique().collect_vec() {
        none if none.is_empty() => Err(input!(
            "decay_length: in no diagram of {process} does {name} decay into these particles; name its products"
        )),
        all => Ok(all),
    }
}
