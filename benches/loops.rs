//! Milliseconds a point for the electroweak loops on one thread, beside Recola's, and the time until a state is ready.

use std::sync::{Arc, LazyLock};
use std::time::Instant;

use num_complex::Complex64;
use wto_loops::{Inputs, Kernels, LoopAmplitude, Order, Rules};
use wto_runtime::Masses;

/// With the milliseconds of Recola 1.5.1 and COLLIER, on a core where the README's Sample 1 takes 0.1 s.
const STATES: [(&str, [i32; 4], f64); 4] = [
    ("mu- vm~ u d~", [13, -14, 2, -1], 7.0),
    ("e- ve~ u d~", [11, -12, 2, -1], 13.5),
    ("mu- mu+ ta- ta+", [13, -13, 15, -15], 13.5),
    ("e- e+ e- e+", [11, -11, 11, -11], 55.0),
];
/// The errors above which a run and `wto m2` take more digits.
const TOLERANCES: [f64; 2] = [1e-5, 3e-9];
const POINTS: u32 = 512;

static RULES: LazyLock<Rules> =
    LazyLock::new(|| Rules::read(include_str!("../diagrams/loops/standard_model.wto")).expect("the rules are right"));

fn main() -> Result<(), Box<dyn std::error::Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global()?;
    let [w, z, h] =
        [(80.358, 2.084), (91.1535, 2.4943), (125.0, 0.004)].map(|(m, width)| m * Complex64::new(m, -width));
    let inputs = Inputs { alpha: 1.0 / 132.36, alpha_s: 0.118, w, z, h, mt: 173.0.into(), scale: 100.0 };
    let points: Vec<_> = (0..POINTS).map(|number| Masses::zero(4).generic_point(number, 240.0)).collect();
    println!(
        "{:18}{:>9}{:>12}{:>11}{:>10}{:>8}{:>9}",
        "", "ready, s", "operations", "integrals", "in a run", "in m2", "Recola"
    );
    for (name, finals, peer) in STATES {
        let start = Instant::now();
        let kernels = Arc::new(Kernels::new(RULES.process(&[&[-11, 11], &finals[..]].concat(), Order::Electroweak)?)?);
        let amplitude = LoopAmplitude::new(kernels.clone(), [0.0; 2], &inputs)?;
        let ready = start.elapsed().as_secs_f64();
        let [in_run, in_m2] = TOLERANCES.map(|tolerance| {
            let start = Instant::now();
            std::hint::black_box(amplitude.at(&points, tolerance));
            1e3 * start.elapsed().as_secs_f64() / f64::from(POINTS)
        });
        let (operations, integrals) = (kernels.operations(), kernels.scalar_integrals().iter().sum::<usize>());
        println!("{name:18}{ready:9.2}{operations:12}{integrals:11}{in_run:10.2}{in_m2:8.2}{peer:9.1}");
    }
    Ok(())
}
