use std::f64::consts::PI;

use itertools::{Itertools, iproduct};

use super::multichannel::{Multichannel, Radiation};
use super::paper::Paper;
use super::routes::routes;
use super::*;
use crate::amplitude::Propagator;
use crate::integration::Stream;
use crate::integration::korobov::{EXTENSIBLE, extensible_step};
use crate::kinematics::{LegSet, Points};
use crate::simd::{BLOCK, Column, Isa};
use crate::{Collision, InvariantMaps, Momentum};

pub(super) const ENERGY: f64 = 190.0;

fn integrate(size: u64, sample: impl Fn(&Cube, &mut Points), f: impl Fn(&Collision) -> f64) -> (f64, f64) {
    integrate_over(4, size, sample, f)
}

/// The mean of weight × `f` over a lattice of points with `count` final particles, and its error.
pub(super) fn integrate_over(
    count: usize,
    size: u64,
    sample: impl Fn(&Cube, &mut Points),
    f: impl Fn(&Collision) -> f64,
) -> (f64, f64) {
    let step = extensible_step(EXTENSIBLE, size);
    let shift = |shift| {
        let start = Stream::Shift { shift, cell: 0 }.shift(7);
        let block = |first: u64| {
            let u = |d: usize, point: usize| {
                start[d].wrapping_add(step[d].wrapping_mul(first + point as u64)) as f64 / 2_f64.powi(64)
            };
            let cube = std::array::from_fn(|d| Column(std::array::from_fn(|point| u(d, point))));
            let mut points = Points::new(count);
            (points.count, points.beams, points.weight) = (BLOCK, [Column([ENERGY; BLOCK]); 2], Column([1.0; BLOCK]));
            sample(&cube, &mut points);
            points.compact(&mut []);
            (0..points.count).map(|point| points.weight.0[point] * f(&points.collision(point))).sum::<f64>()
        };
        (0..size).step_by(BLOCK).map(block).sum::<f64>() / size as f64
    };
    let means = (0..10).map(shift).collect_vec();
    let mean = means.iter().sum::<f64>() / 10.0;
    (mean, (means.iter().map(|other| (other - mean).powi(2)).sum::<f64>() / 90.0).sqrt())
}

/// Takes more points until the error is below 5%: a channel that follows two open poles leaves few for the bulk.
pub(super) fn patiently(scale: f64, estimate: impl Fn(u64) -> (f64, f64)) -> (f64, f64) {
    let estimates = [15, 17, 19, 21].into_iter().map(|level| estimate(1 << level));
    estimates.take_while_inclusive(|own| own.1 >= 0.05 * scale).last().unwrap()
}

pub(super) fn assert_close((value, error): (f64, f64), exact: f64, precision: f64, what: impl std::fmt::Debug) {
    assert!(
        (value - exact).abs() < 6.0 * error && error < precision * exact,
        "{value} ± {error} is not {exact}: {what:?}"
    );
}

/// Every tree graph of three fermion lines, with each boson massless or resonant.
fn all_routes() -> Vec<Route> {
    let line = |legs: &[usize], mass: f64| Propagator {
        legs: LegSet::of(legs.iter().copied()).shorter_side(6),
        mass,
        width: mass / 4.0,
        particle: Some(0),
    };
    let mut diagrams = Vec::new();
    for (left, right) in [0, 2, 4].into_iter().permutations(3).cartesian_product([1, 3, 5].into_iter().permutations(3))
    {
        let [first, second, third] = [0, 1, 2].map(|index| [left[index], right[index]]);
        for (m1, m2) in [0.0, 80.0].into_iter().cartesian_product([0.0, 80.0]) {
            diagrams.push(vec![line(&second, m1), line(&third, m2), line(&[first[0], second[0], second[1]], 0.0)]);
        }
        diagrams.push(vec![line(&first, 80.0), line(&second, 80.0), line(&third, 80.0)]);
    }
    let each = diagrams.iter().flat_map(|diagram| routes(std::slice::from_ref(diagram), &[Vec::new()]));
    each.unique_by(|route| format!("{route:?}")).collect()
}

type Sample = Box<dyn Fn(&Cube, &mut Points)>;

fn paper(route: &Route, beams: &Beams, cuts: &CutSet, backward_propagation: bool) -> Sample {
    let maps = InvariantMaps { backward_propagation, ..InvariantMaps::default() };
    let (paper, selection) = (Paper::new(route, beams, cuts, maps), Selection::new(cuts));
    Box::new(move |cube, points| paper.sample(cube, &selection, points, Isa::default()))
}

pub(super) fn multichannel(route: &Route, beams: &Beams, cuts: &CutSet, isa: Isa) -> Sample {
    let (sampler, selection) = (Multichannel::new(route, beams, cuts), Selection::new(cuts));
    Box::new(move |cube, points| sampler.sample(cube, &selection, points, &mut Default::default(), isa))
}

const NO_PEAKS: Route =
    Route { lines: Vec::new(), annihilation: Vec::new(), returns: false, is_soft: false, jets: None };

fn cuts_of_all_kinds() -> CutSet {
    let mut cuts = CutSet::open(4);
    (cuts.energy[0].min, cuts.energy[2].max, cuts.energy[3].min) = (12.0, 70.0, 5.0);
    (cuts.theta[0], cuts.theta[1].min, cuts.theta[3].max) = (Bounds { min: 25.0, max: 160.0 }, 15.0, 150.0);
    (cuts.mass[0].min, cuts.mass[5], cuts.mass[3].min) = (20.0, Bounds { min: 10.0, max: 120.0 }, 15.0);
    (cuts.angle[2].min, cuts.angle[0].min, cuts.angle[4].max) = (20.0, 30.0, 170.0);
    cuts
}

#[test]
fn every_channel_has_the_volume_of_phase_space() {
    let (beams, cuts, volume) =
        (Beams::new(ENERGY, Isr::None), CutSet::open(4), ENERGY.powi(4) / (24576.0 * PI.powi(5)));
    assert!(all_routes().len() > 100);
    for route in all_routes() {
        assert_close(
            patiently(volume, |size| integrate(size, multichannel(&route, &beams, &cuts, Isa::default()), |_| 1.0)),
            volume,
            0.1,
            &route,
        );
        assert_close(integrate(1 << 12, paper(&route, &beams, &cuts, true), |_| 1.0), volume, 0.1, ("paper", &route));
    }
    assert_close(integrate(1 << 14, paper(&NO_PEAKS, &beams, &cuts, true), |_| 1.0), volume, 2e-3, "paper");
}

/// The mean weight, with beams of this energy.
fn volume(sample: &Sample, energy: f64, size: u64) -> (f64, f64) {
    let at_energy = |cube: &Cube, points: &mut Points| {
        points.beams = [Column([energy; BLOCK]); 2];
        sample(cube, points)
    };
    integrate(size, at_energy, |_| 1.0)
}

#[test]
fn cuts_as_limits_lose_no_volume() {
    let (beams, cuts) = (Beams::new(ENERGY, Isr::Beta), cuts_of_all_kinds());
    let (plain, error) = volume(&paper(&NO_PEAKS, &beams, &cuts, false), ENERGY, 1 << 17);
    let estimate = |sample: &Sample, size| {
        let (value, own) = volume(sample, ENERGY, size);
        (value, own.hypot(error))
    };
    assert_close(estimate(&paper(&NO_PEAKS, &beams, &cuts, true), 1 << 17), plain, 3e-3, "paper");
    for route in all_routes() {
        let sample = multichannel(&route, &beams, &cuts, Isa::default());
        assert_close(patiently(plain, |size| estimate(&sample, size)), plain, 0.1, &route);
        assert_close(estimate(&paper(&route, &beams, &cuts, true), 1 << 12), plain, 0.1, ("paper", &route));
    }
}

/// Decays take other axes than that of flight if these cuts are lacking.
#[test]
fn limits_about_other_axes_lose_no_volume() {
    let (all, free) = (cuts_of_all_kinds(), CutSet::open(4));
    let mut of_pairs = CutSet { theta: free.theta.clone(), ..all.clone() };
    (of_pairs.angle[0].min, of_pairs.mass[1].min, of_pairs.mass[4].min) = (0.0, 30.0, 40.0);
    let mut of_directions = CutSet { energy: free.energy, angle: free.angle, ..all };
    of_directions.theta[2] = Bounds { min: 70.0, max: 130.0 };
    let resonances =
        |lines: &[Propagator]| lines.iter().filter(|line| line.legs.is_timelike() && line.mass > 0.0).count();
    let (mut cascades, mut pairs) = (all_routes(), all_routes());
    cascades.retain(|route| resonances(&route.annihilation) > 0 && resonances(&route.lines) > 0);
    pairs.retain(|route| resonances(&route.lines) == 2);
    assert!(!cascades.is_empty() && !pairs.is_empty());
    for (cuts, energy, routes) in
        [(&of_pairs, ENERGY, &cascades), (&of_directions, ENERGY, &pairs), (&of_directions, 300.0, &pairs)]
    {
        let beams = Beams::new(energy, Isr::Beta);
        let (plain, error) = volume(&paper(&NO_PEAKS, &beams, cuts, false), energy, 1 << 15);
        for route in routes {
            let (value, own) = volume(&multichannel(route, &beams, cuts, Isa::default()), energy, 1 << 14);
            assert_close((value, own.hypot(error)), plain, 0.03, route);
        }
    }
}

#[test]
fn points_are_on_shell_and_conserve_momentum_with_radiation() {
    let (beams, cuts) = (Beams::new(ENERGY, Isr::Beta), cuts_of_all_kinds());
    let check = |event: &Collision| {
        let photons =
            Momentum::from([event.photons[0] + event.photons[1], 0.0, 0.0, event.photons[1] - event.photons[0]]);
        let total = event.finals.into_iter().sum::<Momentum>() + photons;
        assert!((total.e - ENERGY).abs() < 1e-8 && total.length() < 1e-8, "{event:?}");
        assert!(event.finals.iter().all(|q| (q.e - q.length()).abs() < 1e-6), "{event:?}");
        1.0
    };
    for route in all_routes() {
        let samplers = Isa::available().into_iter().map(|isa| multichannel(&route, &beams, &cuts, isa));
        for sample in samplers.chain([paper(&route, &beams, &cuts, true)]) {
            assert!(integrate(128, sample, check).0 > 0.0);
        }
    }
}

#[test]
fn weights_are_finite_in_the_corners_of_the_cube() {
    let (beams, cuts) = (Beams::new(ENERGY, Isr::Beta), CutSet::open(4));
    // A massless boson needs a cut, which keeps its channel out of these corners.
    let is_massive = |route: &&Route| route.lines.iter().all(|line| line.mass > 0.0 || line.legs.iter().count() == 3);
    for (route, isa, near) in iproduct!(all_routes().iter().filter(is_massive), Isa::available(), [1e-9, 1e-15]) {
        let sample = multichannel(route, &beams, &cuts, isa);
        // The masses at their ends, with radiation that leaves almost nothing.
        let cornered = |cube: &Cube, points: &mut Points| {
            let mut cube = *cube;
            for (dimension, depth) in [(0, near), (1, near), (RADIATION[0], 0.04)] {
                cube[dimension].0.iter_mut().for_each(|u| *u = ((*u - 0.5) * depth).rem_euclid(1.0));
            }
            sample(&cube, points)
        };
        let (sum, _) = integrate(256, cornered, |event| event.finals.iter().map(|q| q.length()).sum());
        assert!(sum.is_finite(), "{route:?}");
    }
}

#[test]
fn the_structure_function_has_its_moments() {
    for isr in [Isr::Beta, Isr::Eta, Isr::Mixed] {
        let beams = Beams::new(ENERGY, isr);
        let function = beams.structure_function().unwrap();
        let (half, b) = (function.beta / 2.0, function.hard);
        // ∫ D and ∫ x D, term by term.
        let norm = function.normalisation - 3.0 * b / 8.0 - b * b / 32.0 * (9.0 / 4.0 - 2.0 * PI * PI / 3.0);
        let mean =
            function.normalisation / (1.0 + half) - 5.0 * b / 24.0 - b * b / 32.0 * (89.0 / 36.0 - 2.0 * PI * PI / 3.0);
        assert!(isr != Isr::Beta || (norm - 1.0).abs() < 1e-4, "the number of electrons is {norm}");

        let radiation = Radiation::new(&NO_PEAKS, &beams, &CutSet::open(4)).unwrap();
        let sample =
            |cube: &Cube, points: &mut Points| radiation.sample(cube, points, &mut Default::default(), Isa::default());
        let x = |event: &Collision, beam: usize| 2.0 * event.beams[beam] / ENERGY;
        assert_close(integrate(1 << 14, sample, |_| 1.0), norm * norm, 1e-4, isr);
        assert_close(integrate(1 << 14, sample, |event| x(event, 0)), norm * mean, 1e-4, isr);
        assert_close(integrate(1 << 14, sample, |event| x(event, 0) * x(event, 1)), mean * mean, 1e-4, isr);
    }
    assert!(
        (Beams::new(ENERGY, Isr::Beta).structure_function().unwrap().normalisation - 1.041_146_737_85).abs() < 1e-10
    );
}

#[test]
fn the_third_order_conserves_electrons_to_two_in_a_million() {
    let function = Beams::new(200.0, Isr::ThirdOrder).structure_function().unwrap();
    let (half, steps) = (function.beta / 2.0, 200_000);
    // 1 − x = sin⁴: that tames the logarithms at both ends. The soft part is integrated exactly.
    let hard = |step: u32| {
        let (sin, cos) = (PI / 2.0 * (f64::from(step) + 0.5) / f64::from(steps)).sin_cos();
        let lost = sin.powi(4);
        (function.density(lost) - function.normalisation * half * lost.powf(half - 1.0)) * 2.0 * PI * sin.powi(3) * cos
    };
    let excess = function.normalisation + (0..steps).map(hard).sum::<f64>() / f64::from(steps) - 1.0;
    assert!((excess - 1.6e-6).abs() < 1e-7, "{excess}");
}
