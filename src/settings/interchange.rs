//! Warns of cuts by place that treat interchangeable places unequally.
//!
//! A state can often be written in several orders: identical particles can be exchanged, and so can particles that
//! fit each other's class in `process`. The order that wto picks has no physical meaning. So the cuts are read again
//! for every other order, and each cut by place must still be among those that act on the same particles.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use itertools::Itertools;
use wto_runtime::{Finals, Process};

use super::{Class, Settings};
use crate::error::Result;
use crate::input::card::Card;
use crate::input::particles::class_members;
use crate::physics::cuts::{Acceptance, keys};
use crate::physics::expression::Form;

/// For each place, the place in the state from which its particle is taken.
type Order = Finals<usize>;

/// The warning names no more cuts than this, to stay readable.
const MOST_NAMED: usize = 6;

/// Gives all states the same warning if a cut by place is ambiguous in any of them.
pub(super) fn with_warning(card: &Card, mut states: Vec<Settings>, classes: &[Class]) -> Result<Vec<Settings>> {
    let mut unequal_cuts = IndexSet::new();
    let mut example = None;
    for (index, state) in states.iter().enumerate() {
        // A state has the order of the first element of `process` that gave it.
        let class = classes.iter().find(|(_, members)| members.contains(&index)).map(|(text, _)| text.as_str());
        let orders = other_orders(&state.process, class);
        if orders.is_empty() {
            continue;
        }
        let is_by_place =
            |subset: &&String| subset.split_once('(').is_some_and(|(_, places)| places.contains(char::is_numeric));
        let moves_flavours = |order: &&Order| order.map(|from| names(&state.process)[from]) != names(&state.process);
        if let Some((subset, order)) = state.subsets.iter().find(is_by_place).zip(orders.iter().find(moves_flavours)) {
            unequal_cuts.insert(format!("diagrams = \"{subset}\""));
            example.get_or_insert_with(|| reason(&state.process, class, order));
        }
        let by_place = keys::by_place(card, &state.process, &state.cuts)?;
        if by_place.is_empty() {
            continue;
        }
        let unchanged = Order::from_iter(0..state.process.final_count());
        for order in orders {
            let reordered = reordered_cuts(card, state, &order);
            for (name, condition) in &by_place {
                if !Form::of(condition, &unchanged).conjuncts().iter().all(|part| reordered.contains(part)) {
                    unequal_cuts.insert(name.clone());
                    example.get_or_insert_with(|| reason(&state.process, class, &order));
                }
            }
        }
    }
    if let Some(example) = example {
        let names = unequal_cuts.iter().take(MOST_NAMED).join(", ");
        let more = if unequal_cuts.len() > MOST_NAMED { " and others" } else { "" };
        let warning = format!(
            "{names}{more}: a cut by place treats interchangeable particles unequally, so σ depends on an arbitrary \
             order: {example}. Cut by name or class, as in cuts.energy.quark.min or `mass(each quark, each quark)` in \
             `where`, or put the same cut on the other places"
        );
        states.iter_mut().for_each(|state| state.cuts.warnings.push(warning.clone()));
    }
    Ok(states)
}

/// The other orders in which `process` could have given this state, with the simplest exchanges first.
fn other_orders(process: &Process, class: Option<&str>) -> Vec<Order> {
    let names = names(process);
    let members = class.and_then(|text| class_members(process.theory(), text));
    let members = members.unwrap_or_else(|| names.iter().map(|&name| vec![name]).collect());
    let fits = |order: &Order| order.iter().zip(&members).all(|(&from, allowed)| allowed.contains(&names[from]));
    let all = (0..names.len()).permutations(names.len()).map(Order::from_iter);
    all.filter(|order| !moved(order).is_empty() && fits(order)).sorted_by_key(|order| moved(order).len()).collect()
}

fn names(process: &Process) -> Finals<&'static str> {
    process.particles().iter().map(|particle| particle.name.as_str()).collect()
}

fn moved(order: &Order) -> Vec<usize> {
    (0..order.len()).filter(|&place| order[place] != place).collect()
}

/// All that the card demands of the state in another order, in terms of the state's own places. The set is empty if
/// the cuts cannot be read in that order.
fn reordered_cuts(card: &Card, state: &Settings, order: &Order) -> BTreeSet<Form> {
    let theory = state.process.theory();
    let names = order.map(|from| state.process.particles()[from].name.as_str());
    let mut cuts = Acceptance::with_preset(state.cuts.preset);
    let process = theory.collision(state.beams.particle.of(theory), &names);
    if !process.is_ok_and(|process| keys::read(card, &process, &state.vocabulary, &mut cuts).is_ok()) {
        return BTreeSet::new();
    }
    let bounds = keys::as_conditions(&cuts.bounds);
    let conditions = bounds.iter().chain(cuts.requirements.iter().map(|requirement| &requirement.condition));
    conditions.flat_map(|condition| Form::of(condition, order).conjuncts()).collect()
}

/// Why the places that an order moves are interchangeable.
fn reason(process: &Process, class: Option<&str>, order: &Order) -> String {
    let names = names(process);
    let places = moved(order).iter().map(|place| place + 1).join(" and ");
    match class.filter(|_| order.map(|from| names[from]) != names) {
        Some(class) => format!("`{class}` could have filled the places {places} of {process} in another order"),
        None => format!("the places {places} of {process} hold identical particles"),
    }
}
