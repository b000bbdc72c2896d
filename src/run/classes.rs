//! Shares the work among the states of a class: equal ones are integrated once, and each only as precisely as the sum
//! needs.

use wto_runtime::{Integrand, Likeness, Monitor, Target};

use super::Task;
use crate::error::Result;
use crate::input::particles::{is_gluon, is_photon};
use crate::settings::{Class, Study};
use itertools::Itertools;

/// The precision of a first look, and the least that any state gets.
const ROUGH: f64 = 0.05;
/// For the errors of that look.
const MARGIN: f64 = 0.95;

/// For each of the states at one point of a scan, the first that is equal to it.
pub(super) fn leaders(tasks: &[Task]) -> Vec<usize> {
    let wishes = |task: &Task| {
        format!("{:?}", (&task.settings.cuts.requirements, &task.settings.observables, task.settings.corrections))
    };
    let likenesses = tasks.iter().map(|task| Likeness::of(&task.main)).collect_vec();
    let is_twin = |first: usize, second: usize| {
        let (a, b) = (&tasks[first], &tasks[second]);
        let is_plain = a.settings.observables.is_empty()
            && [a, b].iter().all(|own| own.main.filters.is_empty() && own.tree.lifetimes.is_empty());
        // Parameters may act on one flavour alone.
        let is_varied = !a.further.is_empty() || !a.main.variations.is_empty() || !a.main.weights.is_empty();
        a.settings.integration.shortcuts
            && !is_varied
            && wishes(a) == wishes(b)
            && (a.main.is_cut_away, &a.tree.lifetimes) == (b.main.is_cut_away, &b.tree.lifetimes)
            && heavy_flavours(a) == heavy_flavours(b)
            && flavours_in_loops(a) == flavours_in_loops(b)
            && likenesses[first].is_twin(&likenesses[second], is_plain)
    };
    let mut leaders: Vec<usize> = Vec::new();
    for state in 0..tasks.len() {
        leaders.push((0..state).find(|&other| leaders[other] == other && is_twin(other, state)).unwrap_or(state));
    }
    leaders
}

/// The c, b and τ of a state that is not four fermions. Only a state that is integrated can warn that their masses matter,
/// as they do near a photon or gluon, and in a radiative return to small masses.
fn heavy_flavours(task: &Task) -> Vec<i32> {
    let particles = task.settings.process.particles();
    let can_matter = particles.len() == 2 || particles.iter().any(|particle| is_photon(particle) || is_gluon(particle));
    let codes = particles.iter().map(|particle| particle.pdg.abs());
    codes.filter(|code| can_matter && [4, 5, 15].contains(code)).sorted().collect()
}

/// With corrections, the kinds of fermion in a state. Loops tell apart what trees may not: the b from the d, by the top.
fn flavours_in_loops(task: &Task) -> Vec<i32> {
    let beam = task.settings.process.beams()[0].pdg.abs();
    let kind = |code: i32| match code {
        1..=4 => code % 2,
        11..=16 if (code + 1) / 2 != (beam + 1) / 2 => 20 + code % 2,
        other => other,
    };
    let particles = task.settings.process.particles().into_iter().filter(|_| !task.main.nlo.is_empty());
    particles.map(|particle| kind(particle.pdg.abs())).sorted().collect()
}

/// The states at the point of the scan to which a row belongs.
pub(super) fn tasks(study: &Study, row: usize) -> Result<Vec<Task>> {
    let first = row - row % study.states.len();
    (first..first + study.states.len()).map(|row| Task::new(study.row(row))).collect()
}

/// The precision that each state needs all over the neighbourhood of an anchor. A state may vanish at one end of it,
/// and matter at the other.
pub(super) fn precisions(study: &Study, anchor: usize, monitor: &Monitor) -> Result<Vec<f64>> {
    let mut needed = precisions_at(&tasks(study, anchor)?, &study.classes, monitor)?;
    for row in study.probes(anchor).into_iter().filter(|&row| study.row(row).energy == study.row(anchor).energy) {
        for (needed, there) in needed.iter_mut().zip(precisions_at(&tasks(study, row)?, &study.classes, monitor)?) {
            *needed = needed.min(there);
        }
    }
    Ok(needed)
}

/// The precision of each state with which each class has its own, if each integral's variance is in proportion to its σ.
fn precisions_at(tasks: &[Task], classes: &[Class], monitor: &Monitor) -> Result<Vec<f64>> {
    let (leaders, mut sigmas) = (leaders(tasks), vec![0.0; tasks.len()]);
    for (state, task) in tasks.iter().enumerate().filter(|&(state, task)| leaders[state] == state && !task.is_zero()) {
        sigmas[state] = match Integrand::new(task.main.clone())?.integrate(Target::new(ROUGH), monitor) {
            Err(wto_runtime::Error::NoPhaseSpace(_)) => 0.0,
            estimate => estimate?.scale(),
        };
    }
    let wanted = tasks[0].settings.integration.precision;
    let mut precisions = vec![ROUGH.max(wanted); tasks.len()];
    for (_, states) in classes {
        let total: f64 = states.iter().map(|&state| sigmas[leaders[state]]).sum();
        for (leader, copies) in states.iter().map(|&state| leaders[state]).counts() {
            precisions[leader] =
                precisions[leader].min(MARGIN * wanted * (total / (copies as f64 * sigmas[leader])).sqrt());
        }
    }
    Ok(leaders.iter().map(|&leader| precisions[leader]).collect())
}
