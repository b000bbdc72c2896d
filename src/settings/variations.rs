//! The keys that ask for other models on the same points.

use super::Options;
use wto_runtime::Theory;

use super::scan::range_of;
use crate::error::Result;
use crate::input::card::{Card, Entry};
use crate::physics::model::numbers::{self, LIGHT_MASSES, MB, MC, Number};
use crate::physics::model::{Model, Parameters};
use wto_gen::internal::suggest;

const MOST_WEIGHTS: usize = 200;

/// Refuses a number that would move the points.
fn on_same_points(entry: &Entry, number: Number, theory: &'static Theory, model: &Model) -> Result<Number> {
    let is_mass =
        numbers::standard(theory, number).is_some() && LIGHT_MASSES.iter().chain(&[MB, MC]).any(|mass| *mass == number);
    let own = theory.model();
    let mut light_masses =
        own.particles.all.iter().filter_map(|particle| own.values.parameter_in(particle.light_mass?));
    match (is_mass || light_masses.any(|name| name == number.0)) && model.fermion_masses {
        true => Err(entry.error("the mass of a fermion changes the phase space, so it needs a run of its own")),
        false => Ok(number),
    }
}

/// `events.weights`
pub(super) fn weights(card: &Card, theory: &'static Theory, model: &Model) -> Result<Vec<(String, Parameters)>> {
    let mut weights: Vec<(String, Parameters)> = Vec::new();
    for entry in card.under(&["events", "weights"]) {
        let name = &entry.path[2];
        if name.is_empty()
            || name == "Default"
            || !name.chars().all(|c| c.is_ascii_alphanumeric() || "_-+.=".contains(c))
        {
            return Err(entry.error(
                "other programs read the name of a weight; make it of letters, digits and _-+.=, and not `Default`",
            ));
        }
        if weights.iter().all(|known| known.0 != *name) {
            weights.push((name.clone(), Parameters::default()));
        }
        if weights.len() > MOST_WEIGHTS {
            return Err(entry.error(format!("more weights than the limit of {MOST_WEIGHTS}; remove some")));
        }
        for number in numbers::all(theory).filter(|number| number.0 == entry.path[3]) {
            let (number, value) =
                (on_same_points(entry, number, theory, model)?, entry.within(range_of(number, theory))?);
            weights.iter_mut().filter(|known| known.0 == *name).for_each(|known| known.1.set(number, value));
        }
    }
    Ok(weights)
}

/// `model.expand`
pub(super) fn expansion(card: &Card, theory: &'static Theory, options: &Options) -> Result<Vec<Number>> {
    let mut chosen = Vec::new();
    for entry in card.value("model.expand", Entry::elements)?.unwrap_or_default() {
        let name = entry.text()?.trim().to_lowercase();
        if let Some(order) = theory.model().orders.find(&name).filter(|_| theory.kind_of(&name).is_none()) {
            let coefficients = theory.model().coefficients_of(order).into_iter().map(Number);
            let free: Vec<Number> =
                coefficients.filter(|own| !chosen.contains(own) && !options.ties.has(*own)).collect();
            if free.is_empty() {
                return Err(entry.error("no parameter belongs to this order alone; name the parameters"));
            }
            chosen.extend(free);
            continue;
        }
        let unknown = || {
            entry.error(format!(
                "no number of [model] is called `{name:.30}`; {}",
                suggest(&name, numbers::all(theory).map(|number| number.0))
            ))
        };
        let number =
            numbers::all(theory).find(|number| number.0 == name.trim_start_matches("model.")).ok_or_else(unknown)?;
        if chosen.contains(&number) {
            return Err(entry.error(format!("{name} is named twice; remove one")));
        }
        if options.ties.has(number) {
            return Err(entry.error(format!("{name} is tied to other numbers, and follows them; name those")));
        }
        chosen.push(on_same_points(&entry, number, theory, &options.model)?);
    }
    Ok(chosen)
}

/// The numbers that weights, expansions and derivatives take to other values.
pub(super) fn numbers(card: &Card, theory: &'static Theory, options: &Options) -> Vec<Number> {
    let derivatives = card.under(&["observables"]).into_iter().filter(|entry| entry.path[2] == "derivative");
    let names: Vec<&str> = derivatives.filter_map(|entry| entry.text().ok()).collect();
    let derived_by = numbers::all(theory).filter(|number| names.iter().any(|name| name.eq_ignore_ascii_case(number.0)));
    let weighted = options.events.weights.iter().flat_map(|weight| &weight.1.0).map(|given| given.0);
    // Each model of an expansion has few parameters that are not zero, and in a whole model a far smaller kernel.
    let expanded = options.model.expand.iter().copied().filter(|_| !theory.model().is_whole());
    derived_by.chain(weighted).chain(expanded).chain(of_fit(card, theory, options)).collect()
}

/// The parameters of a whole model whose diagrams a fit keeps: those that the card names, and the coefficients of the
/// orders that it limits.
fn of_fit(card: &Card, theory: &'static Theory, options: &Options) -> Vec<Number> {
    let model = theory.model();
    if !card.is_for_fit || !model.is_whole() {
        return Vec::new();
    }
    let words = options.model.orders.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let orders = words
        .filter(|word| !["QCD", "QED"].contains(&&*word.to_uppercase()))
        .filter_map(|word| model.orders.find(word));
    let coefficients = orders.flat_map(|order| model.coefficients_of(order)).map(Number);
    options.model.given.0.iter().map(|given| given.0).chain(coefficients).collect()
}
