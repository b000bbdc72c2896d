//! The parameters of a UFO model: the external ones with the values of the cards, and the formulas of the others.

use std::collections::HashMap;

use itertools::Itertools;

use super::card::{ParamCard, Place, Setting};
use super::formula::{Known, Writer, number};
use super::names::Taken;
use super::objects::{File, Object};
use super::python::Value;
use crate::diagnostic::Error;

/// A warning names no more parameters than this.
const MOST_NAMED: usize = 8;

pub(super) struct External<'a> {
    object: Object<'a>,
    pub place: Place,
    pub setting: Setting,
}

pub(super) struct Parameters<'a> {
    /// By the names that formulas use. A parameter whose formula cannot be written is not among them.
    pub known: HashMap<String, Known>,
    pub external: Vec<External<'a>>,
    /// The lines of the internal ones.
    pub internal: Vec<String>,
    /// Why each of the others cannot be written. That matters only if something needs it.
    failures: HashMap<String, Error>,
}

impl<'a> Parameters<'a> {
    /// Later cards win. The widths in `computed` are `auto`, whatever the cards say.
    pub fn new(file: &'a File, cards: &[ParamCard], computed: &[String], taken: &mut Taken) -> Result<Self, Error> {
        let mut own =
            Self { known: HashMap::new(), external: Vec::new(), internal: Vec::new(), failures: HashMap::new() };
        let all = file.objects().filter(|object| object.class == "Parameter");
        let (external, internal): (Vec<_>, Vec<_>) =
            all.partition(|object| object.get("nature").and_then(Value::text) == Some("external"));
        for object in external {
            let name = taken.claim(&object.text("name")?);
            let codes = object
                .read("lhacode", "a list of whole numbers", |value| value.list()?.iter().map(Value::whole).collect())?;
            let place = (object.text("lhablock")?.to_lowercase(), codes);
            let setting = match cards.iter().rev().find_map(|card| card.settings.get(&place)) {
                _ if place.0 == "decay" && computed.contains(&name.to_lowercase()) => Setting::Auto,
                Some(&given) => given,
                None => Setting::Number(
                    object
                        .expression("value")?
                        .number()
                        .ok_or_else(|| object.error("`value` must be a real number"))?,
                ),
            };
            own.known.insert(object.text("name")?, Known { name, is_real: true });
            own.external.push(External { object, place, setting });
        }
        for object in internal {
            let written = object.text("name")?;
            match own.formula(object) {
                Ok((_, _)) if written == "ZERO" => {
                    drop(own.known.insert(written, Known { name: "0".into(), is_real: true }))
                }
                Ok((formula, is_real)) => {
                    let name = taken.claim(&written);
                    own.internal.push(format!("let {name} = {formula}"));
                    own.known.insert(written, Known { name, is_real });
                }
                Err(error) => drop(own.failures.insert(written, error)),
            }
        }
        Ok(own)
    }

    /// The formula of an internal parameter, and whether it is real.
    fn formula(&self, object: Object<'_>) -> Result<(String, bool), Error> {
        let mut writer = Writer::new(&self.known);
        let text = writer.write(&object.expression("value")?).map_err(|cause| self.error(object, &cause))?;
        let is_real = object.get("type").and_then(Value::text) == Some("real");
        Ok((
            if is_real && writer.may_be_complex { format!("re({text})") } else { text },
            is_real || !writer.may_be_complex,
        ))
    }

    /// The error of a formula. `cause` names what is unknown in backticks; if that is a parameter which has failed,
    /// that one is to blame.
    pub fn error(&self, object: Object<'_>, cause: &str) -> Error {
        cause.split('`').nth(1).and_then(|name| self.failures.get(name)).cloned().unwrap_or_else(|| object.error(cause))
    }

    /// The name of a parameter in the diagram file.
    pub fn name(&self, object: Object<'_>) -> Result<&str, Error> {
        let name = object.text("name")?;
        let failure = || self.failures.get(&name).cloned().unwrap_or_else(|| object.error("this is no `Parameter`"));
        self.known.get(&name).map(|known| known.name.as_str()).ok_or_else(failure)
    }

    /// Whether an external width has this name, in lower case.
    pub fn has_width(&self, name: &str) -> bool {
        self.external
            .iter()
            .any(|own| own.place.0 == "decay" && self.name(own.object).is_ok_and(|own| own.eq_ignore_ascii_case(name)))
    }

    /// What the cards make of a parameter, if it is external.
    pub fn setting(&self, object: Object<'_>) -> Option<Setting> {
        self.external.iter().find(|own| own.object.variable == object.variable).map(|own| own.setting)
    }

    /// The lines of the external ones. `massive` gives the name of the particle with a PDG code, if it has a mass.
    pub fn lines(&self, massive: impl Fn(i32) -> Option<&'a str>) -> Result<Vec<String>, Error> {
        let line = |External { object, place: (block, codes), setting }: &External| {
            let value = match *setting {
                Setting::Number(value) => number(value),
                Setting::Auto => {
                    codes.first().and_then(|&code| massive(code)).map_or("0".into(), |name| format!("width({name})"))
                }
            };
            let declaration = format!("parameter {} = {value}", self.name(*object)?);
            Ok(format!("{declaration:40} # {} {}", super::names::plain(block).to_uppercase(), codes.iter().join(" ")))
        };
        self.external.iter().map(line).collect()
    }

    /// Names the parameters that the user's own card leaves at their defaults, but for those that a restriction has
    /// switched off or on: MadGraph leaves them out of the cards that it writes.
    pub fn unset(&self, cards: &[ParamCard]) -> Option<String> {
        let card = cards.last().filter(|card| !card.is_restriction)?;
        let is_restricted = |own: &External| cards.len() > 1 && [0.0, 1.0].map(Setting::Number).contains(&own.setting);
        let unset = self.external.iter().filter(|own| !card.settings.contains_key(&own.place) && !is_restricted(own));
        let names = unset.filter_map(|own| self.name(own.object).ok()).collect_vec();
        let more =
            if names.len() > MOST_NAMED { format!(" and {} more", names.len() - MOST_NAMED) } else { String::new() };
        let named = names.iter().take(MOST_NAMED).join(", ");
        (!names.is_empty())
            .then(|| format!("{} does not set {named}{more}, so the model's own values hold for those", card.name))
    }
}
