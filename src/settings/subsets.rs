//! The keys that select diagrams: `diagrams` and `model.orders`.

use itertools::Itertools;
use wto_gen::internal::Subset;
use wto_runtime::Theory;

use crate::error::Result;
use crate::input::card::{Card, Entry};

/// Each subset by its name in the diagram files, or written out.
pub(super) fn read(card: &Card, theory: &'static Theory) -> Result<Vec<String>> {
    let model = theory.model();
    let names =
        [("all", None)].into_iter().chain(model.subsets.keys().map(|name| (&**name, Some(&**name)))).collect_vec();
    let mut subsets = Vec::new();
    for entry in card.value("diagrams", Entry::elements)?.unwrap_or_default() {
        match entry.text().ok().filter(|text| text.contains(char::is_whitespace)) {
            Some(text) => {
                let wrong = |mistake: wto_gen::internal::Mistake| {
                    entry.error(format!("{} in `{text:.60}`; {}", mistake.message, mistake.hint))
                };
                Subset::parse(text, &model.particles).map_err(wrong)?;
                subsets.push(text.into());
            }
            None => subsets.extend(entry.choice(&names)?.map(String::from)),
        }
    }
    Ok(subsets)
}

/// The limits on coupling orders, as one text.
pub(super) fn orders(card: &Card, theory: &'static Theory) -> Result<String> {
    let Some(entry) = card.get("model.orders") else { return Ok(String::new()) };
    let texts: Vec<String> = entry.elements()?.iter().map(|element| element.text().map(Into::into)).try_collect()?;
    let text = texts.join(" ");
    let wrong = |mistake: wto_gen::internal::Mistake| {
        entry.error(format!("{}; {}. Limits are written as in \"NP<=1 NP^2==1\"", mistake.message, mistake.hint))
    };
    theory.model().orders.limits(&text).map_err(wrong)?;
    Ok(text)
}
