//! The record of every setting and derived parameter of a row, laid out like a card.

use serde_json::{Map, Value, json};
use wto_runtime::{Bounds, Cuts, PAIRS, PhaseSpace, Setup};

use crate::model::{PRESETS, Parameters, SCHEMES, WIDTHS};
use crate::settings::{ISR, Rule, Settings, name_of};

pub(crate) fn record(settings: &Settings, parameters: &Parameters, setup: &Setup) -> Value {
    let Settings { model, corrections, .. } = settings;
    let mut inputs = json!({
        "process": settings.process.to_string(),
        "energy": settings.energy,
        "family": settings.process.family(),
        "diagrams": settings.subset.as_deref().unwrap_or("all"),
        "diagram_count": setup.amplitude.diagram_count(),
        "model": {
            "preset": name_of(&PRESETS, model.preset),
            "scheme": name_of(&SCHEMES, model.scheme),
            "widths": name_of(&WIDTHS, model.widths),
        },
        "beams": {
            "isr": name_of(&ISR, settings.isr),
            "electron_polarisation": settings.polarisation[1],
            "positron_polarisation": settings.polarisation[0],
            "spread": settings.spread,
        },
        "corrections": { "coulomb": corrections.coulomb, "naive_qcd": corrections.naive_qcd, "theory_band": corrections.theory_band },
        "cuts": cuts(settings),
        "integration": integration(settings),
    });
    for (name, value) in parameters.0.iter().filter(|(name, _)| *name != "sqrt_s") {
        inputs["model"][name] = json!(value);
    }
    inputs["model"]["running_alpha"] = json!(model.running_alpha);
    inputs["model"]["higgs_to_gluons"] = json!(model.higgs_to_gluons);
    if let Some(function) = setup.beams.structure_function() {
        inputs["beams"]["beta"] = json!(function.beta);
        inputs["beams"]["gribov_lipatov"] = json!(function.normalisation);
    }
    if let Some(cone) = corrections.fsr_cone {
        inputs["corrections"]["fsr_cone"] = json!(cone);
    }
    for observable in &settings.observables {
        inputs["observables"][&observable.name] = Value::Object(observable.definition.clone());
    }
    inputs
}

/// The bounds that are in force.
fn cuts(settings: &Settings) -> Value {
    let (cuts, open) = (&settings.cuts, Cuts::default());
    let mut record = json!({ "preset": settings.cut_preset });
    let all: [(&str, &[Bounds], Bounds); 4] = [
        ("energy", &cuts.energy, open.energy[0]),
        ("theta", &cuts.theta, open.theta[0]),
        ("mass", &cuts.mass, open.mass[0]),
        ("angle", &cuts.angle, open.angle[0]),
    ];
    for (quantity, list, open) in all {
        for (index, bounds) in list.iter().enumerate().filter(|(_, bounds)| **bounds != open) {
            let label = if list.len() == 4 {
                format!("{}", index + 1)
            } else {
                format!("{}-{}", PAIRS[index][0] + 1, PAIRS[index][1] + 1)
            };
            let set = [("min", bounds.min, open.min), ("max", bounds.max, open.max)]
                .into_iter()
                .filter(|(_, value, open)| value != open);
            record[quantity][label] =
                Value::Object(set.map(|(name, value, _)| (name.to_owned(), json!(value))).collect::<Map<_, _>>());
        }
    }
    if !settings.conditions.is_empty() {
        record["where"] = settings.conditions.iter().map(|condition| condition.text.as_str()).collect();
    }
    record
}

fn integration(settings: &Settings) -> Value {
    let mut record = match settings.rule {
        Rule::Adaptive(target) => {
            json!({ "precision": target.precision, "max_points": target.max_points, "seed": target.seed })
        }
        Rule::Fixed(rule) => json!({ "points": rule.points, "shifts": rule.shifts, "seed": rule.seed }),
    };
    record["phase_space"] = json!("multichannel");
    if let PhaseSpace::Invariants(maps) = settings.phase_space {
        record["phase_space"] = json!("invariants");
        record["resonance_map"] = json!(maps.resonances);
        record["backward_propagation"] = json!(maps.backward_propagation);
    }
    record
}
