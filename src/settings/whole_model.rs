//! What a card may say with a whole model. That is a UFO model, or a diagram file that begins with `model`: it replaces
//! the built-in model, and has its own inputs, masses and couplings.

use wto_gen::internal::ValueKind;
use wto_runtime::Theory;

use super::Options;
use crate::error::Result;
use crate::input::card::Card;
use crate::physics::model::Widths;
use crate::physics::model::numbers::{POLES, STANDARD};

/// The keys that act through the inputs and the vertices of the built-in model.
const OF_BUILT_IN: [&str; 8] = [
    "model.preset",
    "model.scheme",
    "model.mass_convention",
    "model.branching_ratios",
    "model.ckm",
    "model.higgs_to_gluons",
    "corrections.naive_qcd",
    "corrections.theory_band",
];

/// Whether a key has a meaning in a theory.
pub(crate) fn applies(key: &str, theory: &Theory) -> bool {
    !(theory.model().is_whole() && OF_BUILT_IN.contains(&key))
}

/// Refuses the keys of the built-in model, and names what stands in their place.
pub(super) fn check(card: &Card, theory: &'static Theory) -> Result<()> {
    let model = theory.model();
    let Some(title) = model.title.as_ref().map(|title| &title.text) else { return Ok(()) };
    let is_off = |key: &str| {
        card.get(key).is_some_and(|entry| key.starts_with("corrections.") && matches!(entry.flag(), Ok(false)))
    };
    if let Some(entry) = OF_BUILT_IN.into_iter().filter(|key| !is_off(key)).find_map(|key| card.get(key)) {
        return Err(entry.error(format!("this belongs to the built-in model, which {title} replaces; remove it")));
    }
    for entry in card.under(&["model"]).into_iter().filter(|entry| entry.path.len() > 1) {
        let name = entry.path[1].as_str();
        match theory.kind_of(name) {
            Some(ValueKind::Parameter) if card.get("model.ufo").is_none() && super::ufo::is_auto(entry) => {
                return Err(entry.error(format!(
                    "\"auto\" is for model.ufo; in a diagram file write `parameter {name} = width(X)`, with X its particle"
                )));
            }
            Some(ValueKind::Parameter) => {}
            Some(_) => {
                return Err(entry.error(format!(
                    "in {title} this follows from other parameters; set those, which `wto import` shows"
                )));
            }
            None if STANDARD.iter().any(|standard| standard.number.0 == name) => {
                let own = own_name(theory, name)
                    .map_or("its own parameters, which `wto import` shows".into(), |own| format!("model.{own}"));
                return Err(entry.error(format!("this belongs to the built-in model; for {title}, set {own}")));
            }
            None => {}
        }
    }
    Ok(())
}

/// The parameter that the model has for a mass or a width with a built-in name.
fn own_name(theory: &'static Theory, built_in: &str) -> Option<&'static str> {
    let model = theory.model();
    let (pdg, numbers) = POLES.into_iter().find(|pole| pole.1.iter().any(|number| number.0 == built_in))?;
    let particle = &model.particles[model.particles.with_code(pdg)?];
    model.values.parameter_in(if numbers[0].0 == built_in { particle.mass? } else { particle.width? })
}

/// Such a model has the masses of its card, and widths that enter no coupling.
pub(super) fn set_defaults(card: &Card, theory: &'static Theory, options: &mut Options) -> Result<()> {
    if !theory.model().is_whole() {
        return Ok(());
    }
    options.model.fermion_masses |= card.get("model.fermion_masses").is_none();
    match (card.get("model.widths"), options.model.widths) {
        (None, _) => options.model.widths = Widths::Fixed,
        (Some(_), Widths::Fixed | Widths::Running) => {}
        (Some(entry), _) => {
            return Err(entry.error("the couplings of this model do not hold its widths; use \"fixed\""));
        }
    }
    Ok(())
}
