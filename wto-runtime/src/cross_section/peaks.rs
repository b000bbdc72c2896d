//! Refuses the resonances that the chosen variables would miss.

use super::{PhaseSpace, Setup};
use crate::Error;
use crate::amplitude::{Line, NARROW};
use crate::phase_space::Isr;

/// Below this Γ/M, momenta and beam energies do not have the digits to tell one side of a peak from the other.
const UNRESOLVED: f64 = 1e-11;
/// The relative breadth that is taken for the peak of a spectrum.
const SPECTRUM_BREADTH: f64 = 0.01;
/// The share of that breadth, or of a spread, down to which a resonance in ŝ is found without and with radiation.
const FOUND: [f64; 2] = [1e-3, 1e-5];
const PAPERS: &str = "the phase space \"invariants\", which densities use too,";
const INSTEAD: &str = "use the default one, and a histogram for a density";

pub(super) fn check(setup: &Setup) -> Result<(), Error> {
    if setup.phase_space != PhaseSpace::Multichannel && !setup.all_cuts().are_four_fermions() {
        return Err(Error::BadValue(format!(
            "{PAPERS} is for four fermions, not for {}; {INSTEAD}",
            setup.amplitude.process
        )));
    }
    if setup.phase_space != PhaseSpace::Multichannel && setup.amplitude.masses.any() {
        return Err(Error::BadValue(format!("{PAPERS} has no fermion masses; {INSTEAD}")));
    }
    let is_narrow = |line: &Line| {
        line.beam.is_none() && line.width > 0.0 && line.width < NARROW * line.mass && line.mass <= setup.beams.reach()
    };
    let mut narrow = setup.amplitude.lines().into_iter().flatten().filter(is_narrow);
    let cause = narrow.find_map(|line| {
        by_the_papers_variables(setup, &line).or_else(|| by_the_beams(setup, &line)).or_else(|| by_a_cut(setup, &line))
    });
    cause.map_or(Ok(()), |cause| Err(Error::BadValue(cause)))
}

fn by_the_papers_variables(setup: &Setup, line: &Line) -> Option<String> {
    let is_missed = match line.finals.len() {
        0 => setup.beams.isr != Isr::None,
        2 => line.width < UNRESOLVED * line.mass,
        _ => true,
    };
    (is_missed && setup.phase_space != PhaseSpace::Multichannel)
        .then(|| format!("{PAPERS} cannot follow the narrow {}; {INSTEAD}", line.particle.name))
}

/// Only radiation is steered onto a resonance in ŝ, and not the energies of the beams before it.
fn by_the_beams(setup: &Setup, line: &Line) -> Option<String> {
    let (beams, name) = (&setup.beams, line.particle.name.as_str());
    if !line.finals.is_empty() {
        return None;
    }
    let distance = 1.0 - line.mass / beams.energy;
    if line.width < UNRESOLVED * line.mass && distance.abs() < UNRESOLVED {
        return Some(format!(
            "the {name} is too narrow for the beams to be set on its peak; move the energy above its mass"
        ));
    }
    let scatter = if setup.spectrum.is_empty() { beams.reach() / beams.energy - 1.0 } else { SPECTRUM_BREADTH };
    let breadth = line.width / line.mass / scatter;
    if beams.isr == Isr::None {
        (breadth < FOUND[0] && distance < 30.0 * scatter).then(|| {
            format!("the {name} is far narrower than the spread of the beams, and would be missed; switch beams.isr on")
        })
    } else {
        let tail = if setup.spectrum.is_empty() { scatter / 2.0 } else { 10.0 * scatter };
        (breadth < FOUND[1] && distance < tail).then(|| {
            format!(
                "the {name} lies within the spread of the beams and is far narrower, so that it would be missed; \
                 scan the energy without a spread or a spectrum, or move it further above the peak"
            )
        })
    }
}

fn by_a_cut(setup: &Setup, line: &Line) -> Option<String> {
    let [i, j] = line.finals[..] else { return None };
    let cuts = setup.all_cuts();
    let bounds = cuts.mass[cuts.pair(i, j)];
    let is_on_peak = |bound: f64| (bound - line.mass).abs() < UNRESOLVED * line.mass;
    (line.width < UNRESOLVED * line.mass && (is_on_peak(bounds.min) || is_on_peak(bounds.max))).then(|| {
        format!(
            "a cut at {} GeV lies on the peak of the {}, which is too narrow to be divided; move it",
            line.mass, line.particle.name
        )
    })
}
