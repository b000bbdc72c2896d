//! Decides from the propagators, before any integration, whether the cuts make the cross section finite.

use itertools::Itertools;

use crate::cuts::pair;
use crate::tables::Spin;
use crate::{Amplitude, Cuts, Error};

/// Checks `cuts`, which are in the user's order.
///
/// Only bosons matter: a massless fermion goes on shell only together with a boson next to it, or integrably.
pub(crate) fn check(amplitude: &Amplitude, cuts: &Cuts) -> Result<(), Error> {
    let process = &amplitude.process;
    let particles = process.theory.particles;
    let name = |place: usize| format!("{} (particle {})", process.particles()[place].name, place + 1);
    let massless = amplitude
        .diagrams
        .iter()
        .flatten()
        .filter(|line| line.mass == 0.0 && particles[line.particle].spin != Spin::Fermion);
    let open = massless.unique_by(|line| line.legs).filter_map(|line| {
        let boson = particles[line.particle].name;
        match line.legs.iter().map(|leg| process.to_user.leg(leg)).sorted().collect_tuple()? {
            (0, 1) => None,
            (beam @ (0 | 1), leg) => (cuts.clearance(&[leg - 2], beam) <= 0.0).then(|| {
                let (side, cure) = if beam == 1 { ("0", "min = 1") } else { ("180", "max = 179") };
                format!("{} may go to {side} degrees, where it exchanges a real {boson} with its beam; set e.g. cuts.theta.{}.{cure}", name(leg - 2), leg - 1)
            }),
            (first, second) => {
                let (i, j) = (first - 2, second - 2);
                // With one energy held up, the other particle can go soft, but that is integrable.
                let apart = cuts.angle[pair(i, j)].min > 0.0 && cuts.energy[i].min.max(cuts.energy[j].min) > 0.0;
                (!apart && cuts.mass[pair(i, j)].min <= 0.0).then(|| {
                    format!("the pair {} and {} may be massless, like the {boson} that makes it; set e.g. cuts.mass.{}-{}.min = 5", name(i), name(j), i + 1, j + 1)
                })
            }
        }
    });
    let open = open.sorted().map(|finding| format!("  {finding}")).join("\n");
    if open.is_empty() { Ok(()) } else { Err(Error::OpenPole(open)) }
}
