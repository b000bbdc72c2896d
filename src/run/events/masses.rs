//! Puts τ, b and c on their mass shells, as parton showers need.

use wto_runtime::Momentum;

/// Keeps the momentum of each of `pairs` if both have room for their masses, and else only the total. With `lone`, the
/// other three come from a resonance and keep their mass. `None` if there is no room at all.
pub(super) fn reshuffle(
    finals: &mut [Momentum; 4],
    masses: [f64; 4],
    pairs: [[usize; 2]; 2],
    lone: Option<usize>,
) -> Option<()> {
    if let Some(lone) = lone {
        let three: Vec<usize> = (0..4).filter(|&place| place != lone).collect();
        let inner = pairs.iter().find(|pair| !pair.contains(&lone))?;
        let spectator = [*three.iter().find(|place| !inner.contains(place))?];
        let nested: [&[&[usize]]; 3] = [&[&[lone], &three], &[&spectator, inner], &[&inner[..1], &inner[1..]]];
        let flat: [&[&[usize]]; 2] = [nested[0], &[&three[..1], &three[1..2], &three[2..]]];
        if in_steps(finals, masses, &nested).or_else(|| in_steps(finals, masses, &flat)).is_some() {
            return Some(());
        }
    }
    let [[a, b], [c, d]] = pairs;
    in_steps(finals, masses, &[&[&[a], &[b]], &[&[c], &[d]]])
        .or_else(|| rescale(finals, masses, &[&[0], &[1], &[2], &[3]]))
}

/// Takes all steps, or changes nothing.
fn in_steps(finals: &mut [Momentum; 4], masses: [f64; 4], steps: &[&[&[usize]]]) -> Option<()> {
    let mut moved = *finals;
    steps.iter().try_for_each(|groups| rescale(&mut moved, masses, groups))?;
    *finals = moved;
    Some(())
}

/// In the rest frame of some groups of particles, shortens the momenta of all groups by one factor. A single particle
/// gets its mass, and a larger group keeps the one that it has.
fn rescale(finals: &mut [Momentum; 4], masses: [f64; 4], groups: &[&[usize]]) -> Option<()> {
    if groups.iter().all(|group| group.len() > 1 || masses[group[0]] == 0.0) {
        return Some(());
    }
    let sum = |group: &[usize]| group.iter().map(|&place| finals[place]).sum::<Momentum>();
    let frame: Momentum = groups.iter().map(|group| sum(group)).sum();
    let mass = |group: &[usize]| if let &[place] = group { masses[place] } else { sum(group).mass() };
    let at_rest: Vec<_> = groups.iter().map(|group| (sum(group).seen_from(frame), mass(group))).collect();
    if frame.mass() <= 1.001 * at_rest.iter().map(|group| group.1).sum::<f64>() {
        return None;
    }
    let energy = |&(p, mass): &(Momentum, f64), factor: f64| (factor * factor * p.dot3(p) + mass * mass).sqrt();
    // The total energy is convex in the factor, so Newton's method comes down from 1 without overshooting.
    let mut factor = 1.0;
    for _ in 0..100 {
        let excess = at_rest.iter().map(|group| energy(group, factor)).sum::<f64>() - frame.mass();
        if excess < 1e-14 * frame.mass() {
            break;
        }
        factor -=
            excess / at_rest.iter().map(|group| factor * group.0.dot3(group.0) / energy(group, factor)).sum::<f64>();
    }
    for (places, group) in groups.iter().zip(&at_rest) {
        let after = Momentum { e: energy(group, factor), ..group.0 * factor };
        for &place in *places {
            let own = if places.len() == 1 {
                after
            } else {
                finals[place].seen_from(frame).seen_from(group.0).boosted_by(after)
            };
            finals[place] = own.boosted_by(frame);
        }
    }
    Some(())
}
