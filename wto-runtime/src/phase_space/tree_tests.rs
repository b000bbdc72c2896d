//! Channels for any number of final particles: each must cover all of phase space, once.

use std::f64::consts::PI;

use itertools::Itertools;

use super::tests::{ENERGY, assert_close, integrate_over, multichannel, patiently};
use super::*;
use crate::amplitude::Propagator;
use crate::kinematics::LegSet;
use crate::simd::Isa;
use crate::{Collision, Momentum};

/// Every way to join some legs two by two, as the sets of legs that are joined on the way. The whole is the last.
fn joinings(legs: &[usize]) -> Vec<Vec<LegSet>> {
    let [first, rest @ ..] = legs else { unreachable!("no side of a vertex is empty") };
    if rest.is_empty() {
        return vec![Vec::new()];
    }
    let mut all = Vec::new();
    for right in rest.iter().copied().powerset().skip(1) {
        let left = rest.iter().filter(|leg| !right.contains(leg)).chain([first]).copied().collect_vec();
        for (a, b) in joinings(&left).into_iter().cartesian_product(joinings(&right)) {
            all.push([a, b, vec![LegSet::of(legs.iter().copied())]].concat());
        }
    }
    all
}

/// Up to `most` trees, evenly spread over all that there are. Their lines are broad bosons.
fn trees(count: usize, most: usize) -> Vec<Route> {
    let all = joinings(&(1..count + 2).collect_vec());
    let route = |sets: &Vec<LegSet>| {
        let line = |legs: &LegSet| Propagator {
            legs: legs.shorter_side(count + 2),
            mass: 20.0 * legs.len() as f64,
            width: 30.0,
            particle: Some(0),
        };
        let diagram = sets[..sets.len() - 1].iter().map(line).collect_vec();
        routes::routes(&[diagram], &[Vec::new()]).remove(0)
    };
    all.iter().step_by(all.len().div_ceil(most)).map(route).collect()
}

/// With the last particle a boson, so that four of them are not taken for four fermions.
fn open(count: usize) -> CutSet {
    CutSet { bosons: LegSet::single(count + 1), ..CutSet::open(count) }
}

fn volume(route: &Route, cuts: &CutSet, size: u64) -> (f64, f64) {
    let sample = multichannel(route, &Beams::new(ENERGY, Isr::None), cuts, Isa::default());
    let checked = |event: &Collision| {
        let total = event.finals.into_iter().sum::<Momentum>();
        assert!((total.e - ENERGY).abs() < 1e-7 && total.length() < 1e-7, "{event:?}");
        let mut particles = event.finals.into_iter().zip(cuts.masses.finals);
        assert!(particles.all(|(q, mass)| (q.e - q.length().hypot(mass)).abs() < 1e-5), "{event:?}");
        1.0
    };
    integrate_over(cuts.count(), size, sample, checked)
}

#[test]
fn every_tree_has_the_volume_of_phase_space() {
    assert_eq!([2, 3, 4, 5].map(|count| trees(count, 1000).len()), [3, 15, 105, 945]);
    for count in 2..=6 {
        let (n, factorial) = (count as i32, |n: usize| (1..=n).product::<usize>() as f64);
        let exact = (2.0 * PI).powi(4 - 3 * n) * (PI / 2.0).powi(n - 1) * ENERGY.powi(2 * n - 4)
            / (factorial(count - 1) * factorial(count - 2));
        for route in trees(count, 40) {
            let (value, error) = patiently(exact, |size| volume(&route, &open(count), size / 8));
            assert_close((value, error.max(1e-12 * exact)), exact, 0.1, &route);
        }
    }
}

#[test]
fn all_trees_agree_on_the_volume_with_masses_and_cuts() {
    for count in 2..=6 {
        let mut cuts = open(count);
        (cuts.masses.finals[0], cuts.masses.finals[count - 1]) = (10.0, 40.0);
        (cuts.energy[0].min, cuts.pt[1].min, cuts.mass[0].min, cuts.angle[0].min) = (20.0, 8.0, 25.0, 20.0);
        cuts.theta[count - 1] = Bounds { min: 30.0, max: 140.0 };
        let routes = trees(count, 25);
        let (first, doubt) = volume(&routes[0], &cuts, 1 << 15);
        for route in &routes[1..] {
            let (value, error) = patiently(first, |size| volume(route, &cuts, size / 8));
            assert_close((value, error.hypot(doubt).max(1e-12 * first)), first, 0.1, route);
        }
    }
}
