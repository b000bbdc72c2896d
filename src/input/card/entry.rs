//! One key of a card, and its value read as the type that is wanted.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use toml::Value;
use wto_gen::internal::{Unit, number, quantity, suggest};

use crate::error::{Error, Result, input};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub path: Vec<String>,
    pub value: Value,
    /// Where it was typed.
    pub place: String,
    /// Whether it was set over the card.
    pub is_override: bool,
    /// That of its card, if that is a file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub folder: Option<PathBuf>,
}

/// The numbers that a key takes, and what to tell who gives another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Range {
    pub low: f64,
    pub high: f64,
    pub unit: Unit,
    pub hint: &'static str,
}

/// The range of an angle between two directions.
pub(crate) const ANGLE: Range = Range::new(0.0, 180.0, Unit::Degree, "give degrees");
/// The range of the cosine of such an angle.
pub(crate) const COSINE: Range = Range::new(-1.0, 1.0, Unit::None, "give the cosine, not the angle");

impl Range {
    pub const fn new(low: f64, high: f64, unit: Unit, hint: &'static str) -> Self {
        Self { low, high, unit, hint }
    }
}

impl Entry {
    /// Keys are read without regard to case, except for the names of particles and those that users choose.
    pub fn new(mut path: Vec<String>, value: Value, place: String, is_override: bool) -> Self {
        let section = path[0].to_lowercase();
        for (depth, part) in path.iter_mut().enumerate() {
            if !matches!((section.as_str(), depth), ("cuts", 2) | ("observables", 1) | ("events", 2)) {
                *part = part.to_lowercase();
            }
        }
        Self { path, value, place, is_override, folder: None }
    }

    /// The same key with another value.
    pub fn with(&self, value: Value) -> Self {
        Self { value, path: self.path.clone(), place: self.place.clone(), folder: self.folder.clone(), ..*self }
    }

    /// The file that a name in its value means.
    pub fn file(&self, name: &str) -> PathBuf {
        self.folder.clone().unwrap_or_default().join(name)
    }

    pub fn key(&self) -> String {
        self.path.join(".")
    }

    /// Whether one key is the other, or a part of it.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.path.iter().zip(&other.path).all(|(a, b)| a == b)
    }

    pub fn error(&self, message: impl Display) -> Error {
        input!("{}: {}: {message}", self.place, self.key())
    }

    fn expected(&self, what: &str) -> Error {
        let value: String = self.value.to_string().chars().take(60).collect();
        self.error(format!("expected {what}, not {value}"))
    }

    /// An entry for each element of a list, or for the value itself.
    pub fn elements(&self) -> Result<Vec<Self>> {
        let element = |value: &Value| self.with(value.clone());
        match &self.value {
            Value::Array(values) if values.is_empty() => {
                Err(self.error("the list is empty; give a value or remove the key"))
            }
            Value::Array(values) => Ok(values.iter().map(element).collect()),
            value => Ok(vec![element(value)]),
        }
    }

    pub fn number(&self) -> Result<f64> {
        self.measuring(Unit::None)
    }

    /// A number, which may have a unit of this kind.
    pub fn measuring(&self, unit: Unit) -> Result<f64> {
        let value = match &self.value {
            Value::Integer(value) => *value as f64,
            Value::Float(value) => *value,
            Value::String(text) if number(&text.trim().replace(',', ".")).is_some() && text.contains(',') => {
                return Err(self.error(format!("`{text}` has a decimal comma; write a point, or a list as [a, b]")));
            }
            Value::String(text) => match (number(text.trim()), quantity(text.trim())) {
                (Some(value), _) => value,
                (_, Some((value, given))) if given == unit => value,
                (_, Some((degrees, Unit::Degree))) if unit == Unit::Milliradian => 1e3 * degrees.to_radians(),
                _ if unit == Unit::None => return Err(self.expected(unit.wanted())),
                _ => return Err(self.expected(&format!("a number, plain or with the unit {}", unit.wanted()))),
            },
            _ => return Err(self.expected("a number")),
        };
        if value.is_finite() { Ok(value) } else { Err(self.error("the value is not finite; give a number")) }
    }

    pub fn within(&self, Range { low, high, unit, hint }: Range) -> Result<f64> {
        let value = self.measuring(unit)?;
        let outside = || self.error(format!("{value} lies outside {low} to {high}; {hint}"));
        if (low..=high).contains(&value) { Ok(value) } else { Err(outside()) }
    }

    pub fn whole(&self, range: RangeInclusive<u64>) -> Result<u64> {
        let value = match self.value {
            Value::Integer(value) => u64::try_from(value).ok(),
            _ => Some(self.number()?).filter(|value| value.fract() == 0.0 && *value >= 0.0).map(|value| value as u64),
        };
        let wanted = format!("a whole number from {} to {}", range.start(), range.end());
        value.filter(|value| range.contains(value)).ok_or_else(|| self.expected(&wanted))
    }

    pub fn flag(&self) -> Result<bool> {
        match &self.value {
            Value::Boolean(value) => Ok(*value),
            _ => self
                .text()
                .ok()
                .and_then(|text| text.to_lowercase().parse().ok())
                .ok_or_else(|| self.expected("true or false")),
        }
    }

    pub fn text(&self) -> Result<&str> {
        self.value.as_str().map(str::trim).ok_or_else(|| self.expected("a string"))
    }

    /// One of `choices`, by name.
    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        let text = self.text().map_err(|_| self.expected(&format!("one of {}", names.join(", "))))?;
        let plain = |name: &str| name.to_lowercase().replace('_', "-");
        let found = choices.iter().find(|(name, _)| plain(name) == plain(text));
        found
            .map(|choice| choice.1)
            .ok_or_else(|| self.error(format!("unknown value `{text}`; {}", suggest(text, names))))
    }
}
