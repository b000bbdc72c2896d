//! The rules and the whole integrator, on functions whose integrals are known.

use std::f64::consts::{PI, TAU};

use super::estimate::variance_of_mean;
use super::korobov::{EXTENSIBLE, Fractions, PAPER, extensible_step, step};
use super::*;
use crate::simd::{BLOCK, Isa, Job, Lanes};

const A: [f64; 7] = [0.9, 1.3, 0.6, 1.1, 0.8, 1.4, 0.7];
const W: [f64; 7] = [0.3, 0.6, 0.5, 0.8, 0.4, 0.7, 0.2];

type Genz = (&'static str, fn([f64; 7]) -> f64, f64);

fn product(factor: impl Fn(usize) -> f64) -> f64 {
    (0..7).map(factor).product()
}

fn genz() -> [Genz; 6] {
    let corners = (0..128).map(|corner: u32| {
        let sum: f64 = (0..7).filter(|d| corner >> d & 1 == 1).map(|d| A[d] / 4.0).sum();
        (-1_f64).powi(corner.count_ones() as i32) / (1.0 + sum)
    });
    [
        (
            "oscillatory",
            |x| (TAU * W[0] + (0..7).map(|d| A[d] * x[d]).sum::<f64>()).cos(),
            (TAU * W[0] + A.iter().sum::<f64>() / 2.0).cos() * product(|d| 2.0 * (A[d] / 2.0).sin() / A[d]),
        ),
        (
            "product peak",
            |x| product(|d| 1.0 / (A[d].powi(-2) + (x[d] - W[d]).powi(2))),
            product(|d| A[d] * ((A[d] * (1.0 - W[d])).atan() + (A[d] * W[d]).atan())),
        ),
        (
            "corner peak",
            |x| (1.0 + (0..7).map(|d| A[d] / 4.0 * x[d]).sum::<f64>()).powi(-8),
            corners.sum::<f64>() / product(|d| (d + 1) as f64 * A[d] / 4.0),
        ),
        (
            "Gaussian",
            |x| product(|d| (-(A[d] * (x[d] - W[d])).powi(2)).exp()),
            product(|d| PI.sqrt() / (2.0 * A[d]) * (libm::erf(A[d] * (1.0 - W[d])) + libm::erf(A[d] * W[d]))),
        ),
        (
            "continuous",
            |x| product(|d| (-A[d] * (x[d] - W[d]).abs()).exp()),
            product(|d| (2.0 - (-A[d] * W[d]).exp() - (-A[d] * (1.0 - W[d])).exp()) / A[d]),
        ),
        (
            "discontinuous",
            |x| f64::from(x[0] < W[0] && x[1] < W[1]) * product(|d| (A[d] * x[d]).exp()),
            product(|d| (A[d] * if d < 2 { W[d] } else { 1.0 }).exp_m1() / A[d]),
        ),
    ]
}

/// The estimate, its error, and the error that as many random points would have.
fn apply(function: fn([f64; 7]) -> f64, step: Fractions, size: u64) -> (f64, f64, f64) {
    let mut squares = 0.0;
    let shift = |shift| {
        let start = Stream::Shift { shift, cell: 0 }.shift(3);
        let tent =
            |k: u64, d: usize| (start[d].wrapping_add(step[d].wrapping_mul(k)) as f64 / 2_f64.powi(63) - 1.0).abs();
        (0..size)
            .map(|k| function(std::array::from_fn(|d| tent(k, d))))
            .inspect(|value| squares += value * value)
            .sum::<f64>()
            / size as f64
    };
    let means: Vec<f64> = (0..16).map(shift).collect();
    let (mean, points) = (means.iter().sum::<f64>() / 16.0, 16.0 * size as f64);
    (mean, variance_of_mean(means.into_iter()).sqrt(), ((squares / points - mean * mean) / points).sqrt())
}

#[test]
fn rules_find_genz_integrals_far_better_than_random_points() {
    let extensible = [1 << 13, 1 << 15].map(|size| (extensible_step(EXTENSIBLE, size), size));
    let korobov = [PAPER[2], PAPER[4]].map(|(size, multiplier)| (step(multiplier, size), size));
    for (step, size) in extensible.into_iter().chain(korobov) {
        for (name, function, exact) in genz() {
            let (value, error, random) = apply(function, step, size);
            assert!((value - exact).abs() < 4.5 * error, "{name} on {size}: {value} ± {error} is not {exact}");
            assert!(error < random / 3.0, "{name} on {size}: {error} against {random}");
        }
    }
}

#[test]
fn a_map_covers_the_interval_once_with_its_jacobian() {
    struct Check(Map);
    impl Job for Check {
        fn run<L: Lanes>(self, zero: L) {
            let (mut lanes, mut moments) = (vec![0.0; L::WIDTH], [0.0; 2]);
            for step in 0..32_000 {
                let (x, jacobian) = self.0.apply(zero.splat((f64::from(step) + 0.5) / 32_000.0));
                for (moment, value) in moments.iter_mut().zip([jacobian, jacobian * x * x * 3.0]) {
                    value.store(&mut lanes);
                    *moment += lanes[L::WIDTH - 1] / 32_000.0;
                }
            }
            assert!(moments.iter().all(|moment| (moment - 1.0).abs() < 1e-7), "{moments:?}");
        }
    }
    let map =
        Map::following(|x| 1.0 / (1e-3 + (x - 0.7).powi(2))).refined(&std::array::from_fn(|bin| (bin % 5) as f64), 1.0);
    Isa::available().into_iter().for_each(|isa| isa.run(Check(map.clone())));
}

/// A function of four coordinates, with a histogram of the first.
struct Known(Domain, fn([f64; 4]) -> f64);

impl Known {
    fn new(function: fn([f64; 4]) -> f64, bins: usize) -> Self {
        let (dimensions, isa) = (vec![0, 1, 2, 3], Isa::default());
        Self(
            Domain {
                summands: vec![Summand { channels: 1, is_small: false, is_rough: false, cost: 1.0, idle: Vec::new() }],
                dimensions,
                slots: 1 + bins,
                has_bins: bins > 0,
                goals: Vec::new(),
                isa,
            },
            function,
        )
    }

    fn integrate(&self, precision: f64, seed: u64, max_points: u64) -> Estimate {
        let (target, monitor) = (Target { precision, max_points, seed }, Monitor::default());
        refine(self, &mut adapt(&[self], target, &monitor).unwrap(), target, &monitor).unwrap()
    }
}

impl Function for Known {
    type Scratch = ();

    fn domain(&self) -> &Domain {
        &self.0
    }

    fn evaluate(&self, _: usize, _: &[f64], block: &mut Block, (): &mut ()) {
        (0..BLOCK).for_each(|point| block.values.0[point] *= self.1(std::array::from_fn(|d| block.cube[d].0[point])));
    }

    fn observe(&self, block: &Block, (): &mut (), sink: &mut Sink<'_>) {
        let bins = (self.0.slots - 1) as f64;
        sink.add(&block.values.0[..block.count], |point| 1 + (block.cube[0].0[point] * bins) as usize);
    }
}

fn lorentzian(x: f64, width: f64) -> f64 {
    width / (x * x + width * width)
}

#[test]
fn pulls_are_honest_on_peaks_ridges_steps_and_tails() {
    type Case = (&'static str, fn([f64; 4]) -> f64, f64);
    let cases: [Case; 4] = [
        ("peak", |x| x.iter().map(|x| lorentzian(x - 0.5, 0.01)).product(), (2.0 * 50_f64.atan()).powi(4)),
        ("ridge", |x| lorentzian(x[0] - x[1], 0.02), 2.0 * 50_f64.atan() - 0.02 * 2501_f64.ln()),
        ("step", |x| f64::from(x.iter().map(|x| x * x).sum::<f64>() < 0.25), PI * PI / 512.0),
        ("tail", |x| (x[0] * x[1]).powf(-0.3), 1.0 / 0.49),
    ];
    for (name, function, exact) in cases {
        let pull = |seed| {
            let estimate = Known::new(function, 0).integrate(2e-3, seed, 1 << 30);
            let (value, error) = (estimate.sigma().value(), estimate.sigma().error());
            assert!(estimate.trusted && error <= 2e-3 * value, "{name}");
            (value - exact) / error
        };
        let pulls: Vec<f64> = (0..40).map(pull).collect();
        let [mean, square] = [1, 2].map(|power| pulls.iter().map(|pull| pull.powi(power)).sum::<f64>() / 40.0);
        assert!(mean.abs() < 0.6 && (0.3..2.0).contains(&square), "{name}: {mean} {square}");
    }
}

#[test]
fn an_infinite_variance_never_converges() {
    let function = Known::new(|x| (x[0] - x[1]).abs().powf(-0.95), 0);
    let estimates: Vec<_> = (0..20).map(|seed| function.integrate(1e-2, seed, 1 << 20)).collect();
    let claims_success =
        |estimate: &Estimate| estimate.trusted && estimate.sigma().error() <= 1e-2 * estimate.sigma().value();
    assert!(!estimates.iter().any(claims_success) && estimates.iter().any(|estimate| !estimate.trusted));
}

#[test]
fn goals_steer_points_into_the_tail() {
    let mut function = Known::new(|x| (-12.0 * x[0]).exp() * (1.0 + x[1] * x[2]), 20);
    function.0.goals.push(Goal { slots: 1..21, precision: 2e-3, normalised: false });
    let estimate = function.integrate(1e-2, 1, 1 << 30);
    for bin in 0..20 {
        let (sum, exact) = (estimate.observed(bin), (-0.6 * bin as f64).exp() * -(-0.6_f64).exp_m1() * 1.25 / 12.0);
        assert!(sum.error() <= 2e-3 * sum.value() && (sum.value() - exact).abs() < 5.0 * sum.error(), "{bin}");
    }
    // Unsteered, the last bin has 1e-5 of the integral.
    assert!(estimate.points < 1 << 20, "{}", estimate.points);
}

#[test]
fn pooled_sums_add_up_to_the_same_integral() {
    let [plain, pooled] = [0, 100_000].map(|bins| Known::new(|x| 1.0 + x[0] * x[3], bins).integrate(1e-4, 1, 1 << 30));
    let total: f64 = (0..100_000).map(|bin| pooled.observed(bin).value()).sum();
    assert!((total / plain.sigma().value() - 1.0).abs() < 1e-12);
    assert!((pooled.sigma().error() / plain.sigma().error() - 1.0).abs() < 1e-9);
}
