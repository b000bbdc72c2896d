//! Refuses options that apply to none of the processes, and warns of results that need care.

use wto_runtime::Isr;

use super::{features, setup};
use crate::card::Card;
use crate::error::Result;
use crate::model::{self, Scheme, Widths};
use crate::observables::Kind;
use crate::settings::{Settings, Study};

/// An option that only some processes have.
struct Limited {
    key: &'static str,
    needs: &'static str,
    /// Switches it off, and tells whether it was on.
    remove: fn(&mut Settings) -> bool,
    applies: fn(&Settings) -> bool,
}

const LIMITED: [Limited; 5] = [
    Limited {
        key: "corrections.coulomb",
        needs: "a W pair",
        remove: |settings| std::mem::take(&mut settings.corrections.coulomb),
        applies: |settings| features::w_pairs(&settings.process).is_some(),
    },
    Limited {
        key: "corrections.naive_qcd",
        needs: "a W pair or a Higgs boson",
        remove: |settings| std::mem::take(&mut settings.corrections.naive_qcd),
        applies: |settings| features::w_pairs(&settings.process).is_some() || features::has_higgs(settings),
    },
    Limited {
        key: "corrections.fsr_cone",
        needs: "the family CC11",
        remove: |settings| settings.corrections.fsr_cone.take().is_some(),
        applies: |settings| settings.process.family() == "CC11",
    },
    Limited {
        key: "model.widths",
        needs: "a family with the fermion-loop scheme, which is CC20",
        remove: |settings| {
            let was_on = settings.model.widths == Widths::FermionLoop;
            settings.model.widths = if was_on { Widths::Running } else { settings.model.widths };
            was_on
        },
        applies: |settings| features::has_fermion_loop(&settings.process),
    },
    Limited {
        key: "corrections.theory_band",
        needs: "initial-state radiation",
        remove: |settings| std::mem::take(&mut settings.corrections.theory_band),
        applies: |settings| settings.isr != Isr::None,
    },
];

/// In a sum, switches options off for the processes that lack them. Returns the warnings.
pub(crate) fn review(card: &Card, study: &mut Study) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    for Limited { key, needs, remove, applies } in LIMITED {
        let (count, lacking) = (study.states.len(), study.states.iter_mut().filter(|state| !applies(state)));
        let lacking: Vec<String> = lacking
            .filter_map(|state| remove(state).then(|| format!("{} ({})", state.process, state.process.family())))
            .collect();
        let message = format!("this needs {needs}, so it does not apply to {}", lacking.join(", "));
        match card.get(key) {
            Some(entry) if lacking.len() == count => return Err(entry.error(format!("{message}; remove it"))),
            Some(_) if !lacking.is_empty() => warnings.push(format!("{key}: {message}")),
            _ => {}
        }
    }
    for name in model::declared_parameters() {
        let derivatives = study.states[0]
            .observables
            .iter()
            .filter(|observable| matches!(observable.kind, Kind::Derivative { by } if by == name));
        let keys = derivatives.map(|observable| ["observables", &observable.name]).chain([["model", name]]);
        if let Some(entry) = keys.flat_map(|key| card.under(&key)).next() {
            let effects: Vec<bool> = study.states.iter().map(|state| has_effect(state, name)).collect::<Result<_>>()?;
            if !effects.contains(&true) {
                return Err(entry.error(format!("{name} enters no diagram of {}; remove it", study.states[0].process)));
            }
        }
    }
    for state in study.states.iter().filter(|state| state.polarisation != [0.0; 2]) {
        if setup::amplitude(state)?.vanishes() {
            let process = state.process;
            warnings
                .push(format!("beams: no diagram of {process} couples to these polarisations, so it is exactly zero"));
        }
    }
    warnings.extend(cautions(card, study));
    Ok(warnings)
}

/// Whether a parameter changes the amplitude when none of the others is zero.
fn has_effect(settings: &Settings, name: &'static str) -> Result<bool> {
    let (plain, mut generic) = (setup::amplitude(settings)?, settings.clone());
    let value = |name| plain.value(name).map(|value| value.re).filter(|&value| value != 0.0).unwrap_or(0.1);
    model::declared_parameters().for_each(|other| generic.set(other, value(other)));
    let before = setup::amplitude(&generic)?;
    generic.set(name, 1.01 * value(name));
    Ok(!before.same_as(&setup::amplitude(&generic)?))
}

fn cautions(card: &Card, study: &Study) -> Vec<String> {
    let any = |test: &dyn Fn(&Settings) -> bool| study.states.iter().any(test);
    let given = |name: &str| !card.under(&["model", name]).is_empty();
    let (first, higgs) = (&study.states[0], any(&features::has_higgs));
    let heaviest = study
        .scanned()
        .filter(|(name, _)| *name == "mh")
        .flat_map(|(_, values)| values.iter().copied())
        .chain(first.model.given.get("mh"));
    let cautions = [
        (
            any(&|state| state.model.widths == Widths::Running && features::has_forward_electron(state, 5.0)),
            "model.widths: running widths break gauge invariance, and with a forward electron the result can be far too large; \
             use \"complex-mass\", \"fixed\" or, for CC20, \"fermion-loop\"",
        ),
        (
            given("alpha_inverse") && first.model.scheme == Scheme::Gmu && !first.corrections.theory_band,
            "model.alpha_inverse has no effect in the scheme \"gmu\", where it follows from the masses; set scheme = \"alpha\" to use it",
        ),
        (
            !higgs && ["gamma_h", "mb", "mc", "mh", "yukawa_mb", "higgs_to_gluons"].into_iter().any(given),
            "the parameters of the Higgs boson have no effect on cross sections here: no diagram has it",
        ),
        (
            higgs && !given("gamma_h") && heaviest.fold(0.0, f64::max) > 135.0,
            "model.gamma_h: the computed width leaves out H -> WW and ZZ, which dominate at this mass; give the width",
        ),
        (
            any(&|state| state.corrections.fsr_cone.is_some()),
            "corrections.fsr_cone: final-state radiation is only an estimate, and acts through the energy cuts alone",
        ),
    ];
    cautions.into_iter().filter(|caution| caution.0).map(|caution| caution.1.to_owned()).collect()
}
