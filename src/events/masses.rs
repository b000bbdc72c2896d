//! Puts τ, b and c on their mass shells, as parton showers need.

use wto_runtime::Momentum;

/// Keeps the momentum of each of `pairs` if both have room for their masses, and else only the total.
/// `None` if even that has none.
pub(super) fn reshuffle(finals: &mut [Momentum; 4], masses: [f64; 4], pairs: [[usize; 2]; 2]) -> Option<()> {
    let has_room = |places: &[usize]| {
        places.iter().map(|&place| finals[place]).sum::<Momentum>().mass()
            > 1.001 * places.iter().map(|&place| masses[place]).sum::<f64>()
    };
    let massive = pairs.iter().filter(|pair| pair.iter().any(|&place| masses[place] > 0.0));
    if massive.clone().all(|pair| has_room(pair)) {
        massive.for_each(|&pair| rescale(finals, masses, pair));
        return Some(());
    }
    has_room(&[0, 1, 2, 3]).then(|| rescale(finals, masses, [0, 1, 2, 3]))
}

/// In the rest frame of some particles, shortens all their momenta by one factor.
fn rescale<const N: usize>(finals: &mut [Momentum; 4], masses: [f64; 4], places: [usize; N]) {
    let frame: Momentum = places.iter().map(|&place| finals[place]).sum();
    let at_rest = places.map(|place| (finals[place].seen_from(frame), masses[place]));
    let energy = |(p, mass): (Momentum, f64), factor: f64| (factor * factor * p.dot3(p) + mass * mass).sqrt();
    // The total energy is convex in the factor, so Newton's method comes down from 1 without overshooting.
    let mut factor = 1.0;
    for _ in 0..100 {
        let excess = at_rest.iter().map(|&particle| energy(particle, factor)).sum::<f64>() - frame.mass();
        if excess < 1e-14 * frame.mass() {
            break;
        }
        factor -= excess
            / at_rest
                .iter()
                .map(|&particle| factor * particle.0.dot3(particle.0) / energy(particle, factor))
                .sum::<f64>();
    }
    for (place, particle) in places.into_iter().zip(at_rest) {
        finals[place] = Momentum { e: energy(particle, factor), ..particle.0 * factor }.boosted_by(frame);
    }
}
