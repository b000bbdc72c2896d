//! Parameter cards in the format of the SUSY Les Houches Accord (hep-ph/0311123).

use std::collections::HashMap;

use crate::diagnostic::{Error, Source};
use crate::text::number;

/// What a card gives for a parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Setting {
    Number(f64),
    /// A width that is to be computed.
    Auto,
}

/// A block in lower case, and the numbers of one of its entries. Widths are the block `decay`.
pub(super) type Place = (String, Vec<i32>);

/// The values of a card, by their places.
pub struct ParamCard {
    pub(super) name: String,
    pub(super) settings: HashMap<Place, Setting>,
    /// Whether it is one of a model's `restrict_NAME.dat`.
    pub(super) is_restriction: bool,
}

impl ParamCard {
    /// Reads a card. Lines of text, as in `SPINFO`, and the branching ratios under a `DECAY` are passed over.
    pub fn new(source: &Source) -> Result<Self, Error> {
        let name = std::path::Path::new(&source.name).file_name().unwrap_or_default().to_string_lossy().into_owned();
        let mut card = Self { is_restriction: name.starts_with("restrict_"), name, settings: HashMap::new() };
        let mut block: Option<String> = None;
        for (line, text) in (1..).zip(source.text.lines()) {
            let wrong = |cause: String| Error(format!("{}:{line}: {cause}", source.name));
            let text = text.split('#').next().unwrap_or_default().to_lowercase();
            let words: Vec<&str> = text.split_whitespace().collect();
            let entry = match (&words[..], block.as_deref()) {
                ([], _) => continue,
                (["block", name, ..], _) => {
                    block = Some((*name).into());
                    continue;
                }
                (["decay", entry @ ..], _) => {
                    block = Some("decay".into());
                    entry
                }
                ([tag, ..], _) if tag.starts_with('<') => continue,
                (_, Some(name)) if ["decay", "qnumbers"].contains(&name) || name.ends_with("info") => continue,
                (entry, Some(_)) => entry,
                (_, None) => return Err(wrong("expected `BLOCK NAME` or `DECAY`; is this an SLHA card?".into())),
            };
            let (codes, setting) = card.entry(entry, words[0] == "decay").map_err(wrong)?;
            let place = (block.clone().unwrap_or_default(), codes);
            if card.settings.insert(place, setting).is_some_and(|earlier| earlier != setting) {
                return Err(wrong("this entry stands twice, with different values; remove one".into()));
            }
        }
        if card.settings.is_empty() {
            return Err(Error(format!("{} sets no parameter; is it an SLHA card?", source.name)));
        }
        Ok(card)
    }

    fn entry(&self, words: &[&str], is_width: bool) -> Result<(Vec<i32>, Setting), String> {
        let unreadable =
            || format!("cannot read `{:.40}`; an entry is its whole numbers, and then one value", words.join(" "));
        let (&value, codes) =
            words.split_last().filter(|parts| !is_width || parts.1.len() == 1).ok_or_else(unreadable)?;
        let codes = codes.iter().map(|code| code.parse().map_err(|_| unreadable())).collect::<Result<_, _>>()?;
        let setting = match number(value).filter(|value| value.is_finite()) {
            // A restriction writes these for a 1 and a 0 that stay free.
            Some(0.999_999_9) if self.is_restriction => Setting::Number(1.0),
            Some(value) if self.is_restriction && value.abs() < 1e-90 => Setting::Number(0.0),
            Some(value) => Setting::Number(value),
            None if is_width && value.starts_with("auto") => Setting::Auto,
            None if value.starts_with("scan") => return Err("a scan belongs under [model] of the run's card".into()),
            None => return Err(unreadable()),
        };
        Ok((codes, setting))
    }
}
