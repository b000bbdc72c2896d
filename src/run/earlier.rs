//! What the shards of earlier releases leave unsaid. Those of the first hold a card and no inputs, and the defaults of
//! the preset `pdg` were others then. Those of the first two do not hold the steps of their derivatives.

use super::setup::Tree;
use crate::error::Result;
use crate::input::card::Card;
use crate::physics::model::Preset;
use crate::physics::model::numbers::*;
use crate::settings::Study;

/// Gives a card the keys for the values with which that release ran it.
pub(super) fn restore_defaults(card: &mut Card) -> Result<()> {
    let mut settings = Study::read(card)?.states.remove(0);
    if settings.model.preset != Preset::Pdg {
        return Ok(());
    }
    let mut values: Vec<_> =
        [MW, MZ, MT, GMU].into_iter().filter_map(|number| Some((number, Preset::Pdg.value(number)?))).collect();
    values.push((GAMMA_Z, 2.4955));
    values.retain(|&(number, _)| settings.model.given.get(number).is_none());
    // The Higgs boson was the paper's.
    values.iter().for_each(|&(number, value)| settings.set(number, value));
    settings.model.preset = Preset::Wto;
    let paper = Tree::new(&settings)?.parameters;
    let yukawas = YUKAWAS.map(|(_, yukawa)| (yukawa, paper.get(yukawa).unwrap_or(0.0)));
    values.extend(paper.get(GAMMA_H).map(|width| (GAMMA_H, width)).into_iter().chain(yukawas));
    for (number, value) in values {
        card.set(&format!("model.{}", number.0), &format!("{value:e}"))?;
    }
    Ok(())
}

/// The step that the first two releases took for a derivative by a number of this value.
pub(super) fn derivative_step(by: Number, centre: f64, tree: &Tree) -> f64 {
    if by == ENERGY {
        return tree.parameters[GAMMA_W] / 50.0;
    }
    let mass = tree.derived.numbers.get(by).unwrap_or(centre);
    let width = tree.features.lines().find(|line| line.mass == mass && line.width > 0.0).map(|line| line.width);
    width.unwrap_or(if centre == 0.0 { 0.5 } else { centre.abs() / 2.0 }) / 50.0
}
