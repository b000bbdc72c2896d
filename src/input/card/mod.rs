//! Run cards as typed: dotted keys with their values and places, before any of them is understood.

mod entry;
mod fortran;
mod syntax;

use std::path::Path;

pub(crate) use entry::{ANGLE, COSINE, Entry, Range};
pub(crate) use fortran::PAPER_MZ;
use toml::Value;
use wto_gen::internal::read;

use crate::error::{Result, input};

/// The inputs of a run. They are checked when the card is used.
#[derive(Clone, Debug, Default)]
pub struct Card {
    pub(crate) entries: Vec<Entry>,
    /// The names and texts of its diagram files, if a shard has kept them.
    pub(crate) kept_files: Option<Vec<(String, String)>>,
    /// Whether a fit will take its parameters to other values.
    pub(crate) is_for_fit: bool,
    /// Whether keys are set over it by Python's keywords, and not on a command line.
    pub(crate) has_keywords: bool,
}

/// Keys of which a card holds one or the other, so that setting one removes the other.
const ALTERNATIVES: [(&str, &str); 4] = [
    ("integration.precision", "integration.points"),
    ("integration.precision", "integration.shifts"),
    ("integration.points", "integration.precision"),
    ("integration.points", "integration.max_points"),
];

impl Card {
    /// Reads a TOML card, or a file in the paper's names, in any of the usual encodings.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        let text = read(path.as_ref()).map_err(|cause| input!("cannot read {name}: {cause}"))?;
        let mut card = Self::named(&name, &text)?;
        // A pipe has no folder of its own.
        let folder = path
            .as_ref()
            .parent()
            .filter(|_| path.as_ref().is_file() && !path.as_ref().starts_with("/dev/fd") && name != "/dev/stdin");
        const FILES: [&str; 4] = ["diagram_files", "beams.spectrum", "model.ufo", "model.param_card"];
        let names_files = |entry: &&mut Entry| FILES.contains(&entry.key().as_str());
        card.entries.iter_mut().filter(names_files).for_each(|entry| entry.folder = folder.map(Into::into));
        Ok(card)
    }

    /// Like [`Self::read`], from text.
    pub fn parse(text: &str) -> Result<Self> {
        Self::named("card", &wto_gen::internal::decode(text.as_bytes()))
    }

    fn named(name: &str, text: &str) -> Result<Self> {
        let entries =
            if fortran::is_paper_style(text) { fortran::translate(name, text)? } else { syntax::entries(name, text)? };
        Ok(Self { entries, ..Self::default() })
    }

    /// Makes the messages speak of keywords.
    #[doc(hidden)]
    pub fn with_keywords(self) -> Self {
        Self { has_keywords: true, ..self }
    }

    /// Sets a dotted key, over what the card has. A value that is not TOML is a string.
    pub fn set(&mut self, key: &str, value: &str) -> Result<&mut Self> {
        for new in syntax::setting(key, value, self.has_keywords)? {
            let key = new.key();
            let excluded = |old: &Entry| !old.is_override && ALTERNATIVES.contains(&(&key, &old.key()));
            self.entries.retain(|old| !old.overlaps(&new) && !excluded(old));
            self.entries.push(new);
        }
        Ok(self)
    }

    /// Puts an entry in the place of those that it overlaps.
    pub(crate) fn replace(&mut self, new: Entry) {
        let place = self.entries.iter().position(|old| old.overlaps(&new)).unwrap_or(self.entries.len());
        self.entries.retain(|old| !old.overlaps(&new));
        self.entries.insert(place, new);
    }

    /// How a user of this card's interface sets a key, for a hint.
    pub(crate) fn way_to_set(&self, key: &str, value: &str) -> String {
        if self.has_keywords { format!("the keyword {key}={value}") } else { format!("--{key} {value}") }
    }

    /// The card as TOML.
    pub fn to_toml(&self) -> String {
        let section = |entry: &Entry| entry.path[..entry.path.len().min(2) - 1].concat();
        let mut entries: Vec<&Entry> = self.entries.iter().collect();
        entries.sort_by_key(|entry| section(entry));
        let mut text = String::new();
        for group in entries.chunk_by(|a, b| section(a) == section(b)) {
            let heading = section(group[0]);
            if !heading.is_empty() {
                text += &format!("\n[{}]\n", quoted(&heading));
            }
            for entry in group {
                let key: Vec<String> =
                    entry.path[usize::from(!heading.is_empty())..].iter().map(|part| quoted(part)).collect();
                text += &format!("{} = {}\n", key.join("."), entry.value);
            }
        }
        text
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.key() == key)
    }

    /// The entries whose keys begin with `start`.
    pub(crate) fn under(&self, start: &[&str]) -> Vec<&Entry> {
        let begins =
            |entry: &&Entry| entry.path.len() >= start.len() && entry.path.iter().zip(start).all(|(a, b)| a == b);
        self.entries.iter().filter(begins).collect()
    }

    /// The value of a key as `read` understands it, if the card has the key.
    pub(crate) fn value<T>(&self, key: &str, read: impl FnOnce(&Entry) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }
}

fn quoted(part: &str) -> String {
    let bare = !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    if bare { part.to_owned() } else { Value::from(part).to_string() }
}
