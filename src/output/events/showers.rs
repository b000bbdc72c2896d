//! What the parton showers must be told to take the events of a Les Houches file as they are.

use crate::run::events::Generator;

/// Herwig's QED shower fails on the radiated photons that the file lists.
pub(super) const HERWIG: &str = "set /Herwig/Shower/ShowerHandler:Interactions QCD";

pub(super) fn pythia(generator: &Generator) -> Vec<String> {
    // The radiation of the beams is in the file. A beam that takes the recoil of a shower would have to gain energy.
    let mut settings = vec!["Beams:frameType = 4", "PDF:lepton = off", "TimeShower:allowBeamRecoil = off"];
    // This mode decays each τ by itself, with its helicity in the file. That would lose the correlation of the transverse
    // spins in the decay of a scalar, and all correlations in the decays that Pythia makes. Its default computes them.
    if !generator.processes.iter().flatten().any(|process| process.recipe.has_correlated_taus) {
        settings.push("TauDecays:externalMode = 0");
    }
    let mut settings: Vec<String> = settings.into_iter().map(String::from).collect();
    let first = generator.first();
    let collider = first.recipe.collider;
    if collider.varies || collider.has_crossing_angle() {
        // Pythia compares each event with head-on beams of the highest energies. It adds up the differences of the four
        // components, and divides by the total energy.
        let tolerance = if !first.integrand.setup().spectrum.is_empty() {
            // Beamstrahlung can take most of the energy.
            2.0
        } else {
            // A spread reaches as far below the nominal energy as above it.
            let spread = [0, 1].map(|beam| 2.0 * (1.0 - collider.nominal[beam] / collider.highest[beam]));
            let sideways = collider.in_laboratory([1.0, 0.0, 0.0, 0.0].into()).x;
            ((spread[0].max(spread[1]) + sideways) * 1e3 + 1.0).ceil() / 1e3
        };
        settings.push("LesHouches:matchInOut = off".into());
        settings.extend(["Check:epTolErr", "Check:epTolWarn"].map(|name| format!("{name} = {tolerance}")));
    }
    settings
}
