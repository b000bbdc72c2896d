//! Counts the inaccurate loops among points that are drawn as a run draws them, with radiation and mild cuts.
//!
//! `cargo run --release --example loop_stability -- [POINTS] [PARTICLE PARTICLE PARTICLE PARTICLE]`
//!
//! Each point is evaluated as in a run. Those with a visible error are evaluated again with more digits, which tests the
//! estimate of that error.

use std::sync::{Arc, LazyLock, Mutex};

use num_complex::Complex64;
use rayon::prelude::*;
use wto::theory::THEORY;
use wto_loops::{Inputs, Kernels, LoopAmplitude, Order, POINTS_AT_ONCE, Rules, Virtual};
use wto_runtime::{
    Amplitude, Beams, Collision, Cuts, Event, Integrand, Isr, Monitor, Observer, Physics, Setup, Target,
};

/// A point with a larger error is counted. All of these are shares of the Born term.
const ACCURATE: f64 = 1e-4;
/// The tolerance of a run.
const OF_A_RUN: f64 = 1e-5;
/// A point with a larger error is worth a test, which has the next tolerance.
const VISIBLE: f64 = 1e-7;
const TEST: f64 = 1e-9;

static RULES: LazyLock<Rules> =
    LazyLock::new(|| Rules::read(include_str!("../diagrams/loops/standard_model.wto")).expect("the rules are right"));

#[derive(Default)]
struct Points(Mutex<Vec<Collision>>);

impl Observer for Points {
    fn slots(&self) -> usize {
        1
    }

    fn record(&self, event: &Event, _: f64, _: &mut [f64]) {
        self.0.lock().expect("no thread has panicked").push((*event).into());
    }
}

/// Evenly spaced ones among the points of a run.
fn draw(amplitude: &Amplitude, energy: f64, count: usize) -> Result<Vec<Collision>, wto_runtime::Error> {
    let mut cuts = Cuts::default();
    cuts.theta.iter_mut().for_each(|theta| (theta.min, theta.max) = (10.0, 170.0));
    cuts.energy.iter_mut().for_each(|energy| energy.min = 1.0);
    cuts.mass.iter_mut().for_each(|mass| mass.min = 5.0);
    let (mut setup, points) =
        (Setup::new(amplitude.clone(), Beams::new(energy, Isr::Beta), cuts), Arc::new(Points::default()));
    setup.observer = Some(points.clone());
    let mut target = Target::new(1e-9);
    target.max_points = 5 * count as u64;
    Integrand::new(setup)?.integrate(target, &Monitor::default())?;
    let all = std::mem::take(&mut *points.0.lock().expect("no thread has panicked"));
    Ok((0..count).map(|point| all[point * all.len() / count]).collect())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let count = arguments.first().map_or(Ok(100_000), |word| word.parse())?;
    let names = match &arguments[..] {
        [_, a, b, c, d] => [a, b, c, d].map(String::as_str),
        _ => ["mu-", "vm~", "u", "d~"],
    };
    let process = THEORY.process(names)?;
    let codes: Vec<i32> = process.beams().into_iter().chain(process.particles()).map(|own| own.pdg).collect();
    let [w, z, h] =
        [(80.358, 2.084), (91.1535, 2.4943), (125.0, 0.004)].map(|(m, width)| m * Complex64::new(m, -width));
    let inputs = Inputs { alpha: 1.0 / 132.36, alpha_s: 0.118, w, z, h, mt: 173.0.into(), scale: 100.0 };
    let loops =
        LoopAmplitude::new(Kernels::new(RULES.process(&codes, Order::Electroweak)?)?.into(), [0.0; 2], &inputs)?;
    let evaluate = |points: &[Collision], tolerance: f64| -> Vec<Virtual> {
        points.par_chunks(POINTS_AT_ONCE).flat_map_iter(|points| loops.at(points, tolerance)).collect()
    };

    println!("{process}, {count} points\n    GeV  redone  inaccurate  tested  wrong unseen  largest miss");
    for energy in [161.0, 240.0, 3000.0] {
        let points = draw(&Amplitude::new(process, &Physics::default())?, energy, count)?;
        let values = evaluate(&points, OF_A_RUN);
        let redone = values.iter().filter(|value| value.has_more_digits).count();
        let inaccurate = values.iter().filter(|value| value.error > ACCURATE * value.born).count();
        let is_tested = |own: &(Collision, Virtual)| (VISIBLE..ACCURATE).contains(&(own.1.error / own.1.born));
        let (points, values): (Vec<_>, Vec<_>) = points.into_iter().zip(values).filter(is_tested).unzip();
        let miss = |(better, value): (&Virtual, &Virtual)| (better.finite - value.finite).abs() / value.born;
        let misses: Vec<f64> = evaluate(&points, TEST).iter().zip(&values).map(miss).collect();
        let unseen = misses.iter().filter(|&&miss| miss > ACCURATE).count();
        let largest = misses.iter().copied().fold(0.0, f64::max);
        println!("{energy:7}{redone:8}{inaccurate:12}{:8}{unseen:14}{largest:14.1e}", misses.len());
    }
    Ok(())
}
