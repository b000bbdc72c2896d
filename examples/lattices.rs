//! Repeats the searches for the generating vectors in `wto-runtime/src/integration/korobov.rs`, in some ten CPU minutes.
//!
//! The extensible vector grows by one bit of each component at each doubling. P₂ ranks the 1024 choices. But P₂ does
//! not know the few large Fourier modes that spin correlations have, and a lattice that aliases one of them has five
//! times the error. So, as long as that is affordable, the best by P₂ are tried on a panel of real cross sections.
//! A change to the maps therefore changes the vector found. That is seldom a gain: compare them with the example `grid`.
//!
//! The components for five and six particles are then chosen one after another, by P₂ alone (Cools, Kuo and Nuyens, SIAM
//! J. Sci. Comput. 28 (2006) 2162). With the argument `further`, only that search runs, in a few seconds.

use std::f64::consts::PI;

use rayon::prelude::*;
use wto::theory::THEORY;
use wto_runtime::korobov::{EXTENSIBLE, Fractions, PAPER, search};
use wto_runtime::{Amplitude, Beams, Bounds, Cuts, Error, Integrand, Isr, Monitor, Physics, Plan, Setup, Target};

/// Two masses, five angles, ŝ, the sharing of radiation, and the spread of the beams.
const WEIGHTS: [f64; 11] = [0.12, 0.12, 0.3, 0.25, 0.25, 0.25, 0.25, 0.2, 0.08, 0.01, 0.005];
const LAST_TRIED: u32 = 19;
const LAST_RANKED: u32 = 28;

/// Different kinds of channels, at states and energies other than those of the benchmarks.
const PANEL: [([&str; 4], f64, Isr); 7] = [
    (["mu-", "vm~", "vt", "ta+"], 200.0, Isr::Beta),
    (["d", "u~", "c", "s~"], 180.0, Isr::Beta),
    (["d", "u~", "c", "s~"], 162.0, Isr::None),
    (["ta-", "vt~", "c", "s~"], 240.0, Isr::None),
    (["e-", "ve~", "vm", "mu+"], 240.0, Isr::Beta),
    (["u", "u~", "vm", "vm~"], 210.0, Isr::Beta),
    (["mu-", "mu+", "c", "c~"], 240.0, Isr::Beta),
];

fn adapted((particles, energy, isr): ([&str; 4], f64, Isr)) -> Result<(Integrand, Plan), Error> {
    let (amplitude, mut cuts) = (Amplitude::new(THEORY.process(particles)?, &Physics::default())?, Cuts::default());
    cuts.mass[0].min = 2.0;
    cuts.mass[5].min = 2.0;
    if particles[0] != "d" {
        cuts.theta[0] = Bounds { min: 8.0, max: 172.0 };
    }
    let integrand = Integrand::new(Setup::new(amplitude, Beams::new(energy, isr), cuts))?;
    let plan = integrand.adapt(Target::new(1e-4), &Monitor::default())?;
    Ok((integrand, plan))
}

/// The vectors that agree with `vector` below this level, the best by P₂ first. Only the new, odd points differ.
fn ranked(vector: Fractions, level: u32) -> Vec<Fractions> {
    let size = 1_u64 << level;
    let factor = |k: u64, dimension: usize, bit: u64| {
        let centred = ((k * vector[dimension] + bit * size / 2) % size) as f64 / size as f64 - 0.5;
        1.0 + WEIGHTS[dimension] * 2.0 * PI * PI * (centred * centred - 1.0 / 12.0)
    };
    // The products over five dimensions, for each choice of their bits.
    let products = |k: u64, first: usize| {
        let mut products = [1.0; 32];
        for offset in 0..5 {
            let [plain, flipped] = [0, 1].map(|bit| factor(k, first + offset, bit));
            (0..1 << offset).for_each(|low| {
                (products[low], products[low + (1 << offset)]) = (products[low] * plain, products[low] * flipped)
            });
        }
        products
    };
    let part = |part: u64| {
        let mut sums = [[0.0; 32]; 32];
        for k in (2 * part + 1..size / 2).step_by(32) {
            let (first, low) = (factor(k, 0, 0), products(k, 1));
            for (row, high) in sums.iter_mut().zip(products(k, 6)) {
                row.iter_mut().zip(low).for_each(|(sum, low)| *sum += first * high * low - 1.0);
            }
        }
        sums
    };
    let parts: Vec<_> = (0..16).into_par_iter().map(part).collect();
    let mut choices: Vec<(f64, usize)> =
        (0..1024).map(|bits| (parts.iter().map(|sums| sums[bits / 32][bits % 32]).sum(), bits)).collect();
    choices.sort_by(|a, b| a.0.total_cmp(&b.0));
    choices
        .iter()
        .map(|&(_, bits)| std::array::from_fn(|d| vector[d] + ((bits as u64 * 2) >> d & 1) * size / 2))
        .collect()
}

/// The coordinates that only five and six particles have, and the weight of each in P₂.
const FURTHER: std::ops::Range<usize> = 14..20;
const FURTHER_WEIGHT: f64 = 0.15;
/// Their lattices are judged from so many points to so many, as powers of two.
const FURTHER_LEVELS: std::ops::RangeInclusive<u32> = 7..=20;
const FURTHER_CANDIDATES: u64 = 1000;

/// Gives each further coordinate the candidate with the smallest product of P₂ over all levels.
fn with_further(mut vector: Fractions) -> Fractions {
    let size = 1_u64 << FURTHER_LEVELS.end();
    let factor = |k: u64, component: u64, weight: f64| {
        let centred = (k.wrapping_mul(component) % size) as f64 / size as f64 - 0.5;
        1.0 + weight * 2.0 * PI * PI * (centred * centred - 1.0 / 12.0)
    };
    // For each point, the product over the coordinates so far. The spread of the beams hardly matters.
    let of_first = |k: u64| (0..9).map(|dimension| factor(k, vector[dimension], WEIGHTS[dimension])).product();
    let mut products: Vec<f64> = (0..size).map(of_first).collect();
    for dimension in FURTHER {
        let log_p2 = |component: u64, level: u32| {
            let points = (0..size).step_by((size >> level) as usize);
            let sum: f64 = points.map(|k| products[k as usize] * factor(k, component, FURTHER_WEIGHT) - 1.0).sum();
            sum.ln()
        };
        let first = dimension as u64 * FURTHER_CANDIDATES;
        let candidates = (first..first + FURTHER_CANDIDATES)
            .into_par_iter()
            .map(|index| index.wrapping_mul(index).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 24 | 1);
        let judged =
            candidates.map(|component| (FURTHER_LEVELS.map(|level| log_p2(component, level)).sum::<f64>(), component));
        vector[dimension] = judged.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(1, |(_, component)| component);
        products.iter_mut().zip(0..).for_each(|(product, k)| *product *= factor(k, vector[dimension], FURTHER_WEIGHT));
    }
    vector
}

fn main() -> Result<(), Error> {
    println!("EXTENSIBLE[{FURTHER:?}] = {:?}", &with_further(EXTENSIBLE)[FURTHER]);
    if std::env::args().any(|argument| argument == "further") {
        return Ok(());
    }
    let panel: Vec<_> = PANEL.into_iter().map(adapted).collect::<Result<_, _>>()?;
    let log_error = |vector: Fractions, level: u32| -> Result<f64, Error> {
        let estimate = |(integrand, plan): &(Integrand, Plan)| {
            integrand.refine(&mut plan.with_lattice(vector, level), Target::new(f64::INFINITY), &Monitor::default())
        };
        panel.iter().map(|case| Ok(estimate(case)?.sigma().error().ln())).sum()
    };
    // The further coordinates are in none of these integrals, and keep their components.
    let mut vector: Fractions = std::array::from_fn(|d| if d < WEIGHTS.len() { 1 } else { EXTENSIBLE[d] });
    for level in 2..=LAST_RANKED {
        let mut choices = ranked(vector, level);
        // Choices that differ only in the spread look the same to the panel.
        let mut seen = std::collections::HashSet::new();
        choices.retain(|choice| seen.insert(choice[..9].to_vec()));
        vector = choices[0];
        if (7..=LAST_TRIED).contains(&level) {
            let tried = choices[..((1 << 21) >> level).clamp(8, 48)]
                .iter()
                .map(|&choice| Ok((log_error(choice, level)?, choice)));
            vector = tried
                .collect::<Result<Vec<_>, Error>>()?
                .into_iter()
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map_or(vector, |best| best.1);
        }
    }
    // Higher bits are left to chance, here the golden ratio's.
    let filled: [u64; WEIGHTS.len()] =
        std::array::from_fn(|d| vector[d] + ((vector[d].wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 52) << LAST_RANKED));
    println!("EXTENSIBLE = {filled:?}");
    for (size, _) in PAPER {
        println!("({size}, {}),", search(size, (1_000_000_000 / size).min(size) as usize));
    }
    Ok(())
}
