//! The particles of a UFO model, without its ghosts and Goldstone bosons.

use std::collections::HashMap;

use super::card::Setting;
use super::formula::fraction;
use super::names;
use super::objects::{File, Object};
use super::parameters::Parameters;
use super::propagators::{Propagator, recognise};
use super::python::Value;
use crate::diagnostic::Error;

/// The built-in names of the Standard Model's particles, which an imported model gets too where they are free.
const USUAL_NAMES: [(i32, &str); 17] = [
    (1, "d"),
    (2, "u"),
    (3, "s"),
    (4, "c"),
    (5, "b"),
    (6, "t"),
    (11, "e-"),
    (12, "ve"),
    (13, "mu-"),
    (14, "vm"),
    (15, "ta-"),
    (16, "vt"),
    (21, "g"),
    (22, "a"),
    (23, "z"),
    (24, "w+"),
    (25, "h"),
];

/// A particle and its antiparticle. The first has the positive PDG code.
pub(super) struct Particle {
    pub names: [String; 2],
    pub pdg: i32,
    /// 2s + 1, which is UFO's `spin`.
    pub states: i32,
    colours: i32,
    charge: f64,
    /// `mass`, `width` and the like, each with its parameter.
    properties: Vec<(&'static str, String)>,
    /// Whether it has a propagator of its own that wto does not know.
    pub has_odd_propagator: bool,
}

pub(super) struct Particles {
    pub all: Vec<Particle>,
    /// By variable: the place in `all`, and whether it is the antiparticle. `None` for a ghost or a Goldstone boson.
    variables: HashMap<String, Option<(usize, bool)>>,
}

impl Particles {
    pub fn new(file: &File, parameters: (&File, &Parameters), propagators: &File) -> Result<Self, Error> {
        let mut own = Self { all: Vec::new(), variables: HashMap::new() };
        for object in file.objects() {
            let meaning = match object.class.strip_suffix(".anti") {
                Some(other) => {
                    let known = own
                        .variables
                        .get(other)
                        .ok_or_else(|| object.error(format!("no particle above is called `{other}`")))?;
                    known.map(|(place, is_anti)| (place, !is_anti))
                }
                None if object.class != "Particle" => continue,
                None if is_unphysical(object)? => None,
                None => Some(own.add(object, parameters, propagators)?),
            };
            own.variables.insert(object.variable.into(), meaning);
        }
        Ok(own)
    }

    fn add(
        &mut self,
        object: Object<'_>,
        parameters: (&File, &Parameters),
        propagators: &File,
    ) -> Result<(usize, bool), Error> {
        let pdg = object.whole("pdg_code")?;
        let mut names = [names::species(&object.text("name")?), names::species(&object.text("antiname")?)];
        let is_anti = pdg < 0 && names[0] != names[1];
        let sign = if is_anti { -1 } else { 1 };
        names.rotate_left(usize::from(is_anti));
        // A model may declare the antiparticle in full.
        if let Some(place) = self.all.iter().position(|known| known.pdg == sign * pdg && known.names == names) {
            return Ok((place, is_anti));
        }
        if self.all.iter().any(|known| known.names.iter().any(|name| names.contains(name))) {
            return Err(object.error(format!("another particle is called `{}` or `{}` too", names[0], names[1])));
        }
        let spin =
            object.read("spin", "1, 2, 3, 4 or 5", |value| value.whole().filter(|spin| (1..=5).contains(spin)))?;
        let colours = object.read("color", "1, ±3, ±6 or 8", |value| {
            value.whole().filter(|own| [1, 3, -3, 6, -6, 8].contains(own))
        })?;
        let mut particle = Particle {
            names,
            pdg: sign * pdg,
            states: spin,
            colours: if [1, 8].contains(&colours) { colours } else { sign * colours },
            charge: f64::from(sign) * object.read("charge", "a number", Value::number)? + 0.0,
            properties: Vec::new(),
            has_odd_propagator: false,
        };
        particle.read_pole(object, parameters, propagators)?;
        self.all.push(particle);
        Ok((self.all.len() - 1, is_anti))
    }

    /// The particle that a vertex lists, and the name of what enters on that leg. `None` if it is not physical.
    pub fn incoming(&self, vertex: Object<'_>, listed: &Value) -> Result<Option<(&Particle, &str)>, Error> {
        let variable = listed.member().unwrap_or_default();
        let known = self
            .variables
            .get(variable)
            .ok_or_else(|| vertex.error(format!("particles.py does not declare `{variable}`")))?;
        Ok(known.map(|(place, is_anti)| (&self.all[place], &*self.all[place].names[usize::from(!is_anti)])))
    }

    pub fn with_code(&self, pdg: i32) -> Option<&Particle> {
        self.all.iter().find(|particle| particle.pdg == pdg.abs())
    }

    pub fn lines(&self) -> Vec<String> {
        let is_free =
            |name: &str| self.all.iter().flat_map(|own| &own.names).all(|other| !other.eq_ignore_ascii_case(name));
        let line = |particle: &Particle| {
            let is_first = self.with_code(particle.pdg).is_some_and(|first| first.names == particle.names);
            let usual = USUAL_NAMES.iter().find(|(pdg, name)| is_first && *pdg == particle.pdg && is_free(name));
            particle.declaration() + &usual.map_or(String::new(), |(_, name)| format!(" also {name}"))
        };
        self.all.iter().map(line).collect()
    }
}

/// The unitary gauge needs neither ghosts nor Goldstone bosons.
fn is_unphysical(object: Object<'_>) -> Result<bool, Error> {
    let is_set = |key: &&str| {
        object.get(key).is_some_and(|value| value.member() == Some("True") || value.whole().is_some_and(|own| own != 0))
    };
    Ok(object.whole("spin")? < 0 || ["goldstone", "GoldstoneBoson", "goldstoneboson", "GhostNumber"].iter().any(is_set))
}

impl Particle {
    pub fn has_mass(&self) -> bool {
        self.properties.iter().any(|property| property.0 == "mass")
    }

    fn read_pole(
        &mut self,
        object: Object<'_>,
        (file, parameters): (&File, &Parameters),
        propagators: &File,
    ) -> Result<(), Error> {
        let parameter = |key| object.follow(object.read(key, "a parameter", Some)?, file);
        let (mass, width) = (parameter("mass")?, parameter("width")?);
        let is_zero = parameters.setting(mass) == Some(Setting::Number(0.0));
        let is_fermion = self.states % 2 == 0;
        let is_light = self.states == 2 && (is_zero || matches!(self.pdg, 1..=5 | 11..=16));
        let (mass, width) = (parameters.name(mass)?, parameters.name(width)?);
        // A boson without mass has fewer states, so a run cannot give it one.
        let is_massless = mass == "0" || is_zero && !is_light;
        let has_width = !is_massless && (width != "0" || !is_fermion);
        if !is_massless {
            self.properties.push((if is_light { "light_mass" } else { "mass" }, mass.into()));
        }
        if has_width {
            self.properties.push(("width", width.into()));
        }
        let propagator = match object.get("propagator") {
            None => Propagator::Usual,
            Some(reference @ Value::Name(_)) => recognise(object.follow(reference, propagators)?, self)?,
            Some(_) => Propagator::Unknown,
        };
        match propagator {
            Propagator::Usual => {}
            Propagator::Shifted(shift) if has_width && !is_light && parameters.known.contains_key(&shift) => {
                self.properties.push(("width_shift", parameters.known[&shift].name.clone()));
            }
            Propagator::Shifted(_) | Propagator::Unknown => self.has_odd_propagator = true,
        }
        Ok(())
    }

    fn declaration(&self) -> String {
        let kind = ["scalar", "fermion", "vector", "fermion", "scalar"][self.states as usize - 1];
        let names = if self.names[0] == self.names[1] { self.names[0].clone() } else { self.names.join(" ") };
        let numbers = [
            (true, "pdg", self.pdg.to_string()),
            (self.charge != 0.0, "charge", fraction(self.charge)),
            (self.colours != 1, "colours", self.colours.to_string()),
            (self.states > 3, "spin", fraction(f64::from(self.states - 1) / 2.0)),
        ];
        let properties =
            numbers.into_iter().filter(|own| own.0).map(|own| (own.1, own.2)).chain(self.properties.clone());
        let properties: Vec<String> = properties.map(|(key, value)| format!("{key} = {value}")).collect();
        format!("{kind} {names} {{ {} }}", properties.join(", "))
    }
}
