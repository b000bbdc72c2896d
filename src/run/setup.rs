//! From the settings of a row to what the runtime integrates.

use std::f64::consts::PI;
use std::sync::Arc;

use wto_runtime::{Amplitude, Beams, Isa, Physics, Setup};

use super::features;
use crate::corrections::{coulomb, fsr};
use crate::error::{Result, input};
use crate::model::{Context, Parameters, Widths};
use crate::particles::is_quark;
use crate::settings::Settings;

/// The fastest instruction set, or the one that `WTO_SIMD` names.
pub(crate) fn isa() -> Result<Isa> {
    let Some(wanted) = std::env::var_os("WTO_SIMD").filter(|name| !name.is_empty()) else { return Ok(Isa::default()) };
    let names = || Isa::available().into_iter().map(Isa::name).collect::<Vec<_>>().join(", ");
    let found = Isa::available().into_iter().find(|isa| wanted.eq_ignore_ascii_case(isa.name()));
    found.ok_or_else(|| input!("WTO_SIMD: this machine has no `{}`; choose from: {}", wanted.display(), names()))
}

pub(crate) fn physics(settings: &Settings) -> Result<(Physics, Parameters)> {
    let qcd = settings.corrections.naive_qcd;
    let w_qcd = qcd && features::w_pairs(&settings.process).is_some();
    let context = Context { energy: settings.energy, has_higgs: features::has_higgs(settings), w_qcd, higgs_qcd: qcd };
    let mut parameters = settings.model.derive(context)?;
    let mut physics = Physics::default();
    physics.values = settings.model.inputs(&parameters);
    (physics.subset, physics.polarisation, physics.isa) = (settings.subset.clone(), settings.polarisation, isa()?);
    if matches!(settings.model.widths, Widths::Running | Widths::FermionLoop) {
        physics.widths = wto_runtime::Widths::Running;
    }
    parameters.set("sqrt_s", settings.energy);
    Ok((physics, parameters))
}

pub(crate) fn amplitude(settings: &Settings) -> Result<Amplitude> {
    Ok(Amplitude::new(settings.process, &physics(settings)?.0)?)
}

/// The cross section with its corrections and cuts, and all parameters that went into it.
pub(crate) fn setup(settings: &Settings) -> Result<(Setup, Parameters)> {
    let Settings { process, corrections, .. } = *settings;
    let (mut physics, mut parameters) = physics(settings)?;
    let mut beams = Beams::new(settings.energy, settings.isr);
    beams.spread = settings.spread;
    let mut setup = Setup::new(Amplitude::new(process, &physics)?, beams, settings.cuts.clone());
    setup.phase_space = settings.phase_space;
    for name in crate::model::declared_parameters().chain(["e", "g"]) {
        setup.amplitude.value(name).into_iter().for_each(|value| parameters.set(name, value.re));
    }
    for condition in &settings.conditions {
        setup.weights.push(Arc::new(condition.weight(&parameters)));
    }
    if let Some(pairs) = features::w_pairs(&process) {
        if corrections.naive_qcd {
            let hadronic = pairs.iter().filter(|pair| is_quark(process.particles()[pair[0]])).count();
            setup.factor = (1.0 + parameters["alpha_s"] / PI).powi(hadronic as i32);
        }
        if corrections.coulomb {
            let (mw, gamma_w) = (parameters["mw"], parameters["gamma_w"]);
            physics.subset = Some("cc03".into());
            setup.extra = Some((
                Amplitude::new(process, &physics)?,
                Arc::new(move |event| coulomb::delta(event, pairs, mw, gamma_w)),
            ));
        }
    }
    if let Some(cone) = corrections.fsr_cone {
        let lines =
            [0, 1, 2, 3].map(|place| fsr::Line::new(process.particles()[place], settings.cuts.energy[place].min, cone));
        setup
            .weights
            .push(Arc::new(move |event| lines.iter().zip(&event.finals).map(|(line, q)| line.factor(q.e)).product()));
    }
    setup.check()?;
    Ok((setup, parameters))
}
