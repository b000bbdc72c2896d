//! Shards of the first release hold a card and no inputs, and the defaults of the preset `pdg` were others then.

use super::setup::Tree;
use crate::card::Card;
use crate::error::Result;
use crate::model::Preset;
use crate::model::numbers::*;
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
