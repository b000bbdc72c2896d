//! Decides from the propagators, before any integration, whether the cuts make the cross section finite.

use itertools::Itertools;

use super::integrand::Workspace;
use super::{Integrand, PhaseSpace, Setup};
use crate::Error;
use crate::amplitude::Propagator;
use crate::amplitude::tables::Spin;
use crate::integration::{Block, Stream};
use crate::kinematics::LegSet;
use crate::phase_space::CutSet;
use crate::simd::{BLOCK, Column};

/// The blocks of points that look for a way onto a pole, in each channel that has it.
const PROBES: usize = 512;

/// Only bosons matter: a massless fermion goes on shell only together with a boson next to it, or integrably.
pub(super) fn check(setup: &Setup) -> Result<(), Error> {
    let (particles, cuts) = (setup.amplitude.process.theory.particles, setup.implied_cuts());
    let lines = setup.amplitude.diagrams.iter().flatten();
    let is_boson = |line: &&Propagator| line.particle.is_some_and(|index| particles[index].spin != Spin::Fermion);
    let massless = lines.filter(|line| line.mass == 0.0).filter(is_boson).unique_by(|line| line.legs);
    let open = massless.filter_map(|line| Some((line.legs, finding(line, setup, &cuts)?))).collect_vec();
    if open.is_empty() {
        return Ok(());
    }
    let probe = Integrand::unchecked(Setup { phase_space: PhaseSpace::Multichannel, ..setup.clone() }, None)?;
    let (sure, unsure): (Vec<_>, Vec<_>) = open.into_iter().partition(|(legs, _)| is_reached(&probe, *legs));
    let list = |findings: Vec<(LegSet, String)>| {
        findings.into_iter().map(|found| format!("  {}", found.1)).sorted().join("\n")
    };
    Err(if sure.is_empty() { Error::UnsurePole(list(unsure)) } else { Error::OpenPole(list([sure, unsure].concat())) })
}

/// What to say of a massless boson, unless the bounds keep it off its pole. They are in the order of the process.
fn finding(line: &Propagator, setup: &Setup, cuts: &CutSet) -> Option<String> {
    let process = &setup.amplitude.process;
    let name = |place: usize| format!("{} (particle {})", process.particles()[place].name, place + 1);
    let boson = process.theory.particles[line.particle?].name;
    match line.legs.iter().map(|leg| process.to_user.leg(leg)).sorted().collect_tuple()? {
        (0, 1) => None,
        (beam @ (0 | 1), leg) => {
            let is_closed =
                cuts.masses.beam > 0.0 || cuts.clearance(&[leg - 2], beam) > 0.0 || cuts.q2[beam][leg - 2].min > 0.0;
            let (side, cure) = if beam == 1 { ("0", "min = 1") } else { ("180", "max = 179") };
            let (name, place) = (name(leg - 2), leg - 1);
            (!is_closed).then(|| {
                format!("{name} may go to {side} degrees, where it exchanges a real {boson} with its beam; set e.g. cuts.theta.{place}.{cure}")
            })
        }
        (first, second) => {
            let (i, j) = (first - 2, second - 2);
            // With one energy held up, the other particle can go soft, but that is integrable.
            let apart = cuts.angle[cuts.pair(i, j)].min > 0.0 && cuts.energy[i].min.max(cuts.energy[j].min) > 0.0;
            (!apart && cuts.pair_threshold(i, j) <= 0.0).then(|| {
                let (pair, key) =
                    (format!("{} and {}", name(i), name(j)), format!("cuts.mass.{}-{}.min", i + 1, j + 1));
                format!("the pair {pair} may be massless, like the {boson} that makes it; set e.g. {key} = 5")
            })
        }
    }
}

/// Whether a point passes all cuts although it lies on the pole, to the digits that there are.
fn is_reached(probe: &Integrand, legs: LegSet) -> bool {
    let depth = if legs.is_timelike() { 1e-16 } else { 1e-24 };
    let images = probe.symmetries.iter().map(|symmetry| symmetry.propagator(legs));
    let channels = images.unique().flat_map(|legs| {
        let has_pole = move |line: &Propagator| line.legs == legs && line.mass == 0.0;
        probe.routes.iter().positions(move |route| route.lines.iter().any(has_pole)).map(move |channel| (channel, legs))
    });
    let (mut block, mut work) = (Block::default(), Workspace::default());
    let mut generator = Stream::Maxima { cell: 0 }.generator(0);
    channels.collect_vec().iter().cycle().take(PROBES * probe.routes.len()).any(|&(channel, legs)| {
        (block.count, block.values) = (BLOCK, Column([1.0; BLOCK]));
        block.cube.iter_mut().for_each(|column| column.0.fill_with(|| super::unweight::uniform(&mut generator)));
        probe.sample(channel, &block, &mut work);
        let [s, s_hat] = [legs, LegSet::BEAMS].map(|legs| &work.invariants.square(legs).0[..work.points.count]);
        s.iter().zip(s_hat).any(|(s, s_hat)| s.abs() < depth * s_hat)
    })
}
