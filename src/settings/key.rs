//! What a key is, and all that follows from its declaration: reading, recording and describing it.

use serde_json::{Value, json};

use super::Options;
use crate::error::{Result, input};
use crate::input::Choice;
use crate::input::card::{Card, Entry, Range};
use crate::physics::model::Preset;

/// Where the value of a key goes, and so its type.
pub(super) enum Slot<'a> {
    Flag(&'a mut bool),
    Number(&'a mut f64, Range),
    Optional(&'a mut Option<f64>, Range),
    Whole(&'a mut u64, std::ops::RangeInclusive<u64>),
    Choice(&'a mut dyn Choice),
    /// Any of some names, with a flag for each.
    Several(&'a mut [bool], Vec<&'static str>),
    /// It has a syntax, and a reader, of its own.
    Special,
}

/// What holds if a card does not have a key.
#[derive(Clone, Copy)]
pub(super) enum Fallback {
    /// A value as `--set` takes it.
    Is(&'static str),
    /// Those of `pdg` and `wto`.
    ByPreset([&'static str; 2]),
    /// No value, with words for the manual.
    Unset(&'static str),
}

/// When a key has a meaning, and what to tell who gives it otherwise.
pub(super) type Proviso = (fn(&Options) -> bool, &'static str);

pub(crate) struct Key {
    pub name: &'static str,
    pub(super) fallback: Fallback,
    pub(super) help: &'static str,
    pub(super) slot: fn(&mut Options) -> Slot<'_>,
    pub(super) proviso: Option<Proviso>,
    /// How `wto init` shows it, if it does: `None` for its default, or else an example in a comment.
    pub(super) shown: Option<Option<&'static str>>,
    pub(super) is_scannable: bool,
}

impl Key {
    pub(super) const fn new(
        name: &'static str,
        fallback: Fallback,
        help: &'static str,
        slot: fn(&mut Options) -> Slot<'_>,
    ) -> Self {
        Self { name, fallback, help, slot, proviso: None, shown: None, is_scannable: false }
    }

    pub(super) const fn scannable(self) -> Self {
        Self { is_scannable: true, ..self }
    }

    pub(super) const fn only_if(self, proviso: Proviso) -> Self {
        Self { proviso: Some(proviso), ..self }
    }

    pub(super) const fn shown(self) -> Self {
        Self { shown: Some(None), ..self }
    }

    pub(super) const fn example(self, value: &'static str) -> Self {
        Self { shown: Some(Some(value)), ..self }
    }

    /// The keys before it must have been read.
    pub(super) fn read(&self, card: &Card, options: &mut Options) -> Result<()> {
        let default = match self.fallback {
            Fallback::Is(value) => Some(value),
            Fallback::ByPreset(values) => Some(values[usize::from(options.model.preset == Preset::Wto)]),
            Fallback::Unset(_) => None,
        };
        let default = default.map(|value| Entry::new(vec![self.name.into()], value.into(), "default".into(), false));
        if let Some((entry, (_, cure))) = card.get(self.name).zip(self.proviso.filter(|proviso| !proviso.0(options))) {
            return Err(entry.error(cure));
        }
        let Some(entry) = card.get(self.name).or(default.as_ref()) else { return Ok(()) };
        match (self.slot)(options) {
            Slot::Flag(flag) => *flag = entry.flag()?,
            Slot::Number(number, range) => *number = entry.within(range)?,
            Slot::Optional(number, range) => *number = Some(entry.within(range)?),
            Slot::Whole(number, range) => *number = entry.whole(range)?,
            Slot::Choice(choice) => {
                choice.choose(entry.choice(&choice.names().iter().copied().zip(0..).collect::<Vec<_>>())?)
            }
            Slot::Several(flags, names) => {
                let names = names.into_iter().zip(0..).collect::<Vec<_>>();
                let is_empty =
                    entry.value.as_array().is_some_and(Vec::is_empty) || entry.value.as_str() == Some("none");
                for element in if is_empty { Vec::new() } else { entry.elements()? } {
                    let all = || names.iter().map(|name| name.0).collect::<Vec<_>>();
                    flags
                        [element.choice(&names).map_err(|error| input!("{error} (a list of all is {:?})", all()))?] =
                        true;
                }
            }
            Slot::Special => {}
        }
        Ok(())
    }

    /// The values that it takes, if it is a real number.
    pub(super) fn range(&self) -> Option<Range> {
        match (self.slot)(&mut Options::default()) {
            Slot::Number(_, range) | Slot::Optional(_, range) => Some(range),
            _ => None,
        }
    }

    /// Gives it a value, if it is a real number.
    pub(super) fn set(&self, options: &mut Options, value: f64) {
        match (self.slot)(options) {
            Slot::Number(number, _) => *number = value,
            Slot::Optional(number, _) => *number = Some(value),
            _ => {}
        }
    }

    /// Its value, if it has one and that matters.
    pub fn value(&self, options: &mut Options) -> Option<Value> {
        if self.proviso.is_some_and(|proviso| !proviso.0(options)) {
            return None;
        }
        match (self.slot)(options) {
            Slot::Flag(flag) => Some(json!(flag)),
            Slot::Number(number, _) => Some(json!(number)),
            Slot::Optional(number, _) => number.map(|number| json!(number)),
            Slot::Whole(number, range) => range.contains(number).then(|| json!(number)),
            Slot::Choice(choice) => Some(json!(choice.name())),
            Slot::Several(flags, names) => {
                let chosen: Vec<&str> = names.into_iter().zip(flags).filter(|own| *own.1).map(|own| own.0).collect();
                (!chosen.is_empty()).then(|| json!(chosen))
            }
            Slot::Special => None,
        }
    }

    /// Its help, after the names of its values.
    pub(super) fn described(&self) -> String {
        match (self.slot)(&mut Options::default()) {
            Slot::Choice(choice) => format!("`{}`: {}", choice.names().join("`, `"), self.help),
            Slot::Several(_, names) => format!("a list of `{}`: {}", names.join("`, `"), self.help),
            _ => self.help.into(),
        }
    }
}
