//! `EventSource::batch`, against integrals with cuts and against what W decays demand.

use std::sync::Arc;

use wto_runtime::{Event, EventBatch, EventSource, Integrand, Momentum, Monitor, Setup, Target};

use super::w_pairs::{cross_section, forward, is_forward, setup};
use crate::common::{Number, assert_agree, assert_near};

/// The batches with these numbers, from a new source.
fn batches(setup: Setup, seed: u64, numbers: impl IntoIterator<Item = u64>) -> Vec<EventBatch> {
    let integrand = Integrand::new(setup).unwrap();
    let plan = integrand.adapt(Target::new(1e-3), &Monitor::default()).unwrap();
    let source = EventSource::new(&integrand, &plan, seed).unwrap();
    numbers.into_iter().map(|number| source.batch(number)).collect()
}

fn points(batch: &EventBatch) -> Vec<Event> {
    batch.events.iter().map(|unweighted| unweighted.event).collect()
}

/// The share of the events that have a forward muon, and its binomial error.
fn forward_share(events: &[Event]) -> Number {
    assert!(events.len() > 2000, "only {} events", events.len());
    let count = events.len() as f64;
    let share = events.iter().filter(|event| is_forward(event)).count() as f64 / count;
    (share, (share * (1.0 - share) / count).sqrt())
}

#[test]
fn batches_and_their_first_parts_follow_the_cross_section() {
    let whole = cross_section(setup());
    let part = cross_section(forward(setup()));
    let share = part.0 / whole.0;
    let expected = (share, share * (part.1 / part.0).hypot(whole.1 / whole.0));

    let batches = batches(setup(), 1, 0..60);
    let all: Vec<Event> = batches.iter().flat_map(points).collect();
    let first_parts: Vec<Event> =
        batches.iter().flat_map(|batch| points(batch).into_iter().take(batch.events.len() / 4)).collect();
    assert_agree(forward_share(&all), expected, "whole batches");
    assert_agree(forward_share(&first_parts), expected, "first quarters");
    assert!(batches.iter().all(|batch| batch.unusable == 0 && batch.trials > batch.events.len() as u64));
}

#[test]
fn a_batch_depends_only_on_the_seed_and_its_number() {
    let in_order = batches(setup(), 1, [0, 1, 2]);
    assert_eq!(points(&batches(setup(), 1, [2])[0]), points(&in_order[2]));
    assert_ne!(points(&in_order[1])[0], points(&in_order[2])[0]);
    assert_ne!(points(&batches(setup(), 2, [2])[0])[0], points(&in_order[2])[0]);
}

#[test]
fn events_are_labelled_in_the_order_of_the_process() {
    let events = batches(setup(), 1, [0]).remove(0).events;
    let mut w_pairs = 0;
    for unweighted in &events {
        let event = unweighted.event;
        let total: Momentum = event.finals.into_iter().sum();
        assert_near(total.dot(total), event.s_hat(), 1e-9, "the squared mass of the final state");
        assert_near(total.e + event.photons[0] + event.photons[1], 190.0, 1e-9, "the energy");

        // The state is d μ⁺ ū ν, and a W couples to left-handed fermions and right-handed antifermions.
        assert_eq!(unweighted.helicities[2..], [-1, 1, 1, -1]);
        assert_eq!(unweighted.helicities[0], -unweighted.helicities[1]);
        let sorted = |[first, second]: [usize; 2]| [first.min(second), first.max(second)];
        assert!(unweighted.colour_pairs.map(sorted).contains(&[0, 2]));
        let has = |code, daughters| unweighted.resonances.iter().any(|own| (own.0, sorted(own.1)) == (code, daughters));
        w_pairs += usize::from(has(-24, [0, 2]) && has(24, [1, 3]));
    }
    assert!(5 * w_pairs > 4 * events.len(), "{w_pairs} W pairs in {} events", events.len());
}

#[test]
fn points_of_negative_weight_are_counted_and_give_no_event() {
    let mut signed = setup();
    signed.weights.push(Arc::new(|event| if is_forward(event) { -1.0 } else { 1.0 }));
    let batch = batches(signed, 1, [0]).remove(0);
    assert!(batch.unusable > 0 && !batch.events.is_empty());
    assert!(!points(&batch).iter().any(is_forward));
}
