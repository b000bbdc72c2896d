//! Repeats the search for the multipliers in `integrate/korobov.rs`. It takes a few minutes.

use rayon::prelude::*;
use wto_runtime::korobov::{PAPER, candidates, p2, search};

fn main() {
    // Candidates meet ever larger lattices. Each is scored by its P₂ relative to the best at that size, summed in
    // squares over the sizes so far, and the worse ones drop out as the sizes grow costly.
    let mut field: Vec<(f64, u64)> =
        candidates(1 << 40, 40_000).into_iter().map(|multiplier| (0.0, multiplier)).collect();
    for level in 7..=26 {
        field.truncate(((1_usize << 29) >> level).max(24));
        let merits: Vec<f64> = field.par_iter().map(|&(_, multiplier)| p2(multiplier, 1 << level)).collect();
        let best = merits.iter().copied().fold(f64::INFINITY, f64::min);
        field.iter_mut().zip(merits).for_each(|((score, _), merit)| *score += (merit / best).powi(2));
        field.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    println!("EXTENSIBLE = {}", field[0].1);
    for (size, _) in PAPER {
        println!("({size}, {}),", search(size, (1_000_000_000 / size).min(size) as usize));
    }
}
