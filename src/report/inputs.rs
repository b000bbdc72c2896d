//! The record of the settings and derived parameters of a row.

use indexmap::IndexMap;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;

use crate::input::Choice;
use crate::physics::beams::BeamParticle;

/// The inputs of a row. A file holds only the record.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub(crate) struct Inputs {
    /// The record is kept as JSON text, which takes little memory in a scan of many rows.
    record: Box<RawValue>,
    #[serde(skip)]
    pub beams: BeamParticle,
}

impl Inputs {
    pub fn new(record: &Value, beams: BeamParticle) -> Self {
        Self { record: serde_json::value::to_raw_value(record).expect("a JSON value can be written"), beams }
    }

    /// What some records have in common, as that of a sum with this name.
    pub fn common<'a>(name: &str, mut all: impl Iterator<Item = &'a Self>) -> Option<Self> {
        let first = all.next()?;
        let mut record: Value = serde_json::from_str(first.text()).ok()?;
        for other in all {
            keep_common(&mut record, &serde_json::from_str(other.text()).ok()?);
        }
        record.as_object_mut()?.shift_insert(0, "process".into(), name.into());
        Some(Self::new(&record, first.beams))
    }

    /// The record as JSON.
    pub fn text(&self) -> &str {
        self.record.get()
    }

    /// Each number and string of the record under its dotted key.
    pub fn flat(&self) -> IndexMap<String, Value> {
        let mut flat = IndexMap::new();
        flatten("", serde_json::from_str(self.text()).unwrap_or_default(), &mut flat);
        flat
    }
}

impl<'de> Deserialize<'de> for Inputs {
    /// A record that does not name its beams has electrons, as in the files of the first release.
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        struct Record {
            beams: Beams,
        }
        #[derive(Deserialize)]
        struct Beams {
            particle: String,
        }
        let record = Box::<RawValue>::deserialize(deserializer)?;
        let named = serde_json::from_str::<Record>(record.get());
        let beams =
            named.ok().and_then(|named| BeamParticle::all().into_iter().find(|own| own.name() == named.beams.particle));
        Ok(Self { record, beams: beams.unwrap_or_default() })
    }
}

/// Removes the fields that `other` has not, and tells whether anything is left.
fn keep_common(own: &mut Value, other: &Value) -> bool {
    let Value::Object(fields) = own else { return own == other };
    fields.retain(|name, field| other.get(name).is_some_and(|theirs| keep_common(field, theirs)));
    !fields.is_empty()
}

/// Gives each number and string inside `value` a dotted key.
pub(crate) fn flatten(key: &str, value: Value, flat: &mut IndexMap<String, Value>) {
    let child = |part: &str| if key.is_empty() { part.to_owned() } else { format!("{key}.{part}") };
    match value {
        Value::Object(fields) => fields.into_iter().for_each(|(name, field)| flatten(&child(&name), field, flat)),
        Value::Array(items) => {
            items.into_iter().enumerate().for_each(|(index, item)| flatten(&child(&index.to_string()), item, flat))
        }
        leaf => drop(flat.insert(key.to_owned(), leaf)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stored_record_gives_its_beams_and_is_written_back_unchanged() {
        for (text, beams) in [
            (r#"{"energy":190.0,"beams":{"isr":"eta","particle":"mu"}}"#, BeamParticle::Muon),
            (r#"{"beams":{"particle":"e"}}"#, BeamParticle::Electron),
            (r#"{"beams":{"isr":"eta"}}"#, BeamParticle::Electron),
        ] {
            let inputs: Inputs = serde_json::from_str(text).unwrap();
            assert_eq!(inputs.beams, beams, "{text}");
            assert_eq!(serde_json::to_string(&inputs).unwrap(), text);
        }
    }
}
