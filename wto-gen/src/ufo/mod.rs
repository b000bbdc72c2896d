//! Turns a model in the Universal FeynRules Output (Degrande et al., arXiv:1108.2040) into a diagram file.
//!
//! A run of a UFO folder compiles that very text, so an imported model is an ordinary one.

mod card;
mod formula;
mod layout;
mod names;
mod objects;
mod parameters;
mod particles;
mod propagators;
mod python;
mod statements;
mod tensors;
mod vertices;

use std::path::Path;

use itertools::Itertools;

pub use card::ParamCard;

use crate::diagnostic::{Error, Mistake, Source};
use layout::Text;
use objects::File;
use parameters::Parameters;
use particles::Particles;
use python::Value;
use vertices::Vertices;

const OPTIONAL_FILES: [&str; 2] = ["coupling_orders.py", "propagators.py"];
/// The files that are read.
const FILES: [&str; 7] = [
    "particles.py",
    "parameters.py",
    "vertices.py",
    "couplings.py",
    "lorentz.py",
    "coupling_orders.py",
    "propagators.py",
];
/// An `expansion_order` from here on means that there is no limit.
const UNLIMITED: i32 = 99;

/// The declarative files of a model.
pub struct Ufo {
    name: String,
    /// In the order of [`FILES`].
    files: [File; 7],
}

/// A model as a diagram file.
pub struct Import {
    /// The name of the file, and its text.
    pub source: Source,
    /// What a user should know about the cards.
    pub warnings: Vec<String>,
    /// Where each vertex begins in the text, and where it comes from.
    origins: Vec<(usize, String)>,
}

impl Ufo {
    /// The names of the files that are read.
    pub const FILES: &[&str] = &FILES;

    /// Reads a folder.
    pub fn read(folder: &Path) -> Result<Self, Error> {
        if !folder.is_dir() {
            return Err(Error(format!(
                "{} is not a folder; a UFO model is one with particles.py, so unpack an archive first",
                folder.display()
            )));
        }
        let name = folder.canonicalize().ok().and_then(|whole| Some(whole.file_name()?.to_string_lossy().into_owned()));
        let sources: Vec<Source> = Self::paths(folder).map(|path| Source::read(&path)).try_collect()?;
        Self::new(&name.unwrap_or_else(|| "ufo".into()), &sources)
    }

    /// The files of a folder that are read.
    pub fn paths(folder: &Path) -> impl Iterator<Item = std::path::PathBuf> {
        FILES.iter().map(|name| folder.join(name)).filter(|path| path.exists())
    }

    /// The model of some files, which are told apart by the ends of their names.
    pub fn new(name: &str, sources: &[Source]) -> Result<Self, Error> {
        let file = |wanted: &&str| match sources.iter().find(|own| Path::new(&own.name).ends_with(wanted)) {
            Some(source) => File::new(source),
            None if OPTIONAL_FILES.contains(wanted) => Ok(File::empty(wanted)),
            None => {
                Err(Error(format!("{name} has no {wanted}, so it is no UFO model; is it the folder above or below?")))
            }
        };
        let files: Vec<File> = FILES.iter().map(file).try_collect()?;
        Ok(Self { name: name.into(), files: files.into_iter().collect_array().expect("there is one for each name") })
    }

    /// The diagram file, with the values of some cards as its defaults. Later cards win. The width parameters that
    /// `computed` names, in lower case, are `auto`.
    pub fn import(&self, cards: &[ParamCard], computed: &[String]) -> Result<Import, Error> {
        let [particles_file, parameters_file, vertices_file, couplings_file, lorentz_file, orders_file, propagators] =
            &self.files;
        let mut taken = names::Taken::new();
        let parameters = Parameters::new(parameters_file, cards, computed, &mut taken)?;
        if let Some(name) = computed.iter().find(|name| !parameters.has_width(name)) {
            return Err(Error(format!("`{name}` is no width of {}, so it cannot be `auto`; give a number", self.name)));
        }
        if let Some(card) =
            cards.iter().find(|card| parameters.external.iter().all(|own| !card.settings.contains_key(&own.place)))
        {
            return Err(Error(format!(
                "{} sets no parameter of {}; is it the card of another model?",
                card.name, self.name
            )));
        }
        let particles = Particles::new(particles_file, (parameters_file, &parameters), propagators)?;
        let electron = particles
            .with_code(11)
            .ok_or_else(|| Error(format!("{} has no electron, with the PDG code 11", self.name)))?;
        let written = Default::default();
        let mut vertices = Vertices {
            couplings_file,
            lorentz_file,
            parameters: &parameters,
            particles: &particles,
            taken: &mut taken,
            written,
        };
        vertices_file
            .objects()
            .filter(|object| object.class == "Vertex")
            .try_for_each(|vertex| vertices.add(vertex))?;

        let mut text = Text::default();
        let cards_used = cards.iter().map(|card| format!(", and the values of {}", card.name)).join("");
        text.comment(&format!("From the UFO model {}{cards_used}.", self.name));
        text.line(&format!("model {}", names::plain(&self.name)));
        let limits = Self::limits(orders_file)?;
        text.section(
            "Unless a card names them, these orders go no higher.",
            limits.iter().map(|limits| format!("orders {limits}")),
        );
        let massive = |code| particles.with_code(code).filter(|own| own.has_mass()).map(|own| &*own.names[0]);
        text.section("Each of these is a key of a card's [model].", parameters.lines(massive)?);
        text.section("These follow.", &parameters.internal);
        let beams = format!("beams {} {}", electron.names[1], electron.names[0]);
        text.section("The particles.", particles.lines().into_iter().chain([beams]));
        text.section("Values for a card's `diagrams`.", subsets(&particles));
        text.section("The couplings, each without the i of its Feynman rule.", &vertices.written.couplings);
        text.section("A vertex is i times its expression, with all particles incoming.", [""]);
        let origins = vertices
            .written
            .vertices
            .into_iter()
            .map(|own| (text.vertex(&own.rule, &own.orders), own.origin))
            .collect();
        let source = Source::new(format!("{}.wto", names::plain(&self.name)), text.0);
        Ok(Import { source, warnings: parameters.unset(cards).into_iter().collect(), origins })
    }

    /// As in `NP <= 2, HIG <= 1`.
    fn limits(orders_file: &File) -> Result<Option<String>, Error> {
        let mut limits = Vec::new();
        for order in orders_file.objects().filter(|object| object.class == "CouplingOrder") {
            if let Some(highest @ 0..UNLIMITED) = order.get("expansion_order").and_then(Value::whole) {
                limits.push(format!("{} <= {highest}", names::plain(&order.text("name")?)));
            }
        }
        Ok((!limits.is_empty()).then(|| limits.join(", ")))
    }
}

/// The built-in subsets, as far as the model has their particles. X stands for the particle with the PDG code, and Y for
/// its antiparticle.
fn subsets(particles: &Particles) -> Vec<String> {
    let all = [
        (24, "cc03 = with timelike X Y"),
        (23, "nc02 = with timelike X X"),
        (21, "electroweak = without X"),
        (21, "gluon = with X"),
        (25, "higgs = with X"),
        (25, "background = without X"),
    ];
    let written = |(pdg, pattern): (i32, &str)| {
        let [own, anti] = &particles.with_code(pdg)?.names;
        let words = pattern.split(' ').map(|word| {
            if word == "X" {
                own.as_str()
            } else if word == "Y" {
                anti
            } else {
                word
            }
        });
        Some(format!("subset {}", words.format(" ")))
    };
    all.into_iter().filter_map(written).collect()
}

impl Import {
    /// The error for a mistake in the text, at the place in the model that it comes from.
    pub(crate) fn blame(&self, mistake: &Mistake) -> Option<Error> {
        let (_, origin) = self.origins.iter().rfind(|origin| origin.0 <= mistake.span.start)?;
        Some(Error(format!("{origin}: {}; {}", mistake.message, mistake.hint)))
    }

    /// Compiles it, with further files laid over it.
    pub fn compile(&self, others: Vec<Source>) -> Result<crate::Compiled, Error> {
        let sources = [self.source.clone()].into_iter().chain(others).collect();
        crate::compiled::compile_blaming(sources, &|mistake, source| {
            self.blame(mistake).filter(|_| source.name == self.source.name)
        })
    }
}
