//! A set of diagram files, with all that follows from them.

use std::sync::OnceLock;

use itertools::Itertools;
use miette::Severity;

use crate::diagnostic::{Checked, Error, Mistake, Source};
use crate::family::{self, Family, Listed};
use crate::model::{self, Model, Particle, Species};
use crate::syntax::{self, Declarations};
use crate::{ahead, checks, emit, overlay};

/// Diagram files that have passed every check that stops a build.
pub struct Compiled {
    sources: Vec<Source>,
    model: Model,
    families: Vec<Family>,
    /// By the particle of the negative beam.
    other_beams: Vec<OnceLock<Vec<Family>>>,
    catalogue: Vec<(u32, Vec<Species>)>,
    /// The files that say something of the families, or of the topologies and classes that those name.
    files_of_families: Vec<usize>,
    lints: OnceLock<Checked<Vec<Mistake>>>,
}

/// Checks a set of diagram files, and does their algebra. Their order does not matter.
pub fn compile(sources: Vec<Source>) -> Result<Compiled, Error> {
    compile_blaming(sources, &|_, _| None)
}

/// Gives the error for a mistake in a file that a program has written, in the terms of what it was written from.
type Blame<'a> = &'a dyn Fn(&Mistake, &Source) -> Option<Error>;

pub(crate) fn compile_blaming(sources: Vec<Source>, blame: Blame<'_>) -> Result<Compiled, Error> {
    let compiled = Compiled::read_blaming(sources, blame)?;
    compiled.check().map_err(|mistake| error(&mistake, &compiled.sources, blame))?;
    Ok(compiled)
}

fn error(mistake: &Mistake, sources: &[Source], blame: Blame<'_>) -> Error {
    let blamed = sources.get(mistake.span.file).and_then(|source| blame(mistake, source));
    blamed.unwrap_or_else(|| Error(mistake.render(sources, Severity::Error)))
}

impl Compiled {
    /// A message for each family that lacks diagrams which the declared vertices allow.
    pub fn missing_diagrams(&self) -> Vec<String> {
        let findings = self.checked_families().filter_map(|family| checks::missing_diagrams(family, &self.model));
        findings.map(|finding| finding.render(&self.sources, Severity::Warning)).collect()
    }

    /// The names and contents of the Rust files. The same sources give the same bytes.
    pub fn rust_files(&self) -> Vec<(String, String)> {
        let mut kernels = Vec::new();
        for family in &self.families {
            for own in family.kernels(&self.model) {
                let stem = std::iter::once(&family.name.to_ascii_lowercase()).chain(&own.options).join(".");
                kernels.push((stem, &own.kernel));
            }
        }
        let from_rules = ahead::kernels(self.states(), &self.catalogue, &self.model);
        kernels
            .extend(from_rules.iter().map(|(fingerprint, kernel)| (format!("generated_{fingerprint:016x}"), kernel)));
        emit::files(&kernels, &self.model, &self.sources)
    }

    fn checked_families(&self) -> impl Iterator<Item = &Family> {
        self.families.iter().filter(|family| family.is_checked)
    }

    fn check(&self) -> Checked<()> {
        self.checked_families().try_for_each(|family| family.try_listing(&self.model).map(drop))?;
        self.found_lints().as_ref().map_err(Clone::clone)?;
        self.checked_families().try_for_each(|family| checks::check_kernels(family, &self.model))
    }

    fn found_lints(&self) -> &Checked<Vec<Mistake>> {
        self.lints.get_or_init(|| checks::lints(&self.model, &self.families))
    }
}

/// What the other wto crates use. Not covered by the promise of compatibility.
#[doc(hidden)]
#[allow(missing_docs)]
impl Compiled {
    /// Reads the model and the statements of the families, which is quick. The files must have been compiled before.
    pub fn read(sources: Vec<Source>) -> Result<Self, Error> {
        Self::read_blaming(sources, &|_, _| None)
    }

    /// These files, with others laid over them.
    ///
    /// Files that only add values, particles and vertices can do no more to a complete family than make it too large. So
    /// such a family is not looked at until a run needs it, which halves the time before the first point.
    pub fn with_files(&self, files: Vec<Source>) -> Result<Self, Error> {
        let mut all = Self::read(overlay::overlay(files, self.sources.clone()))?;
        let replaces_none = all.sources.iter().filter(|source| source.is_built_in).count() == self.sources.len();
        if replaces_none && all.files_of_families.iter().all(|&file| all.sources[file].is_built_in) {
            all.families.iter_mut().for_each(|family| family.is_checked = !family.is_complete);
        }
        all.check().map_err(|mistake| error(&mistake, &all.sources, &|_, _| None))?;
        Ok(all)
    }

    /// Checks the families that [`Self::with_files`] has put off, as a build would.
    pub fn check_all_families(&self) -> Result<(), Error> {
        let checked = self.families.iter().try_for_each(|family| checks::check_kernels(family, &self.model));
        checked.map_err(|mistake| error(&mistake, &self.sources, &|_, _| None))
    }

    fn read_blaming(sources: Vec<Source>, blame: Blame<'_>) -> Result<Self, Error> {
        let mut sources = sources.into_iter().flat_map(overlay::sections).collect_vec();
        // The base comes first, so that a clash is blamed on the file that adds to it, and its particles keep their numbers.
        let is_base = |source: &Source| {
            source.text.lines().any(|line| line.get(..6).is_some_and(|start| start.eq_ignore_ascii_case("beams ")))
        };
        sources.sort_by_cached_key(|source| (!is_base(source), !source.is_built_in, source.name.clone()));
        let resolve = || {
            let mut declared = Declarations::default();
            for (file, source) in sources.iter().enumerate() {
                syntax::parse_file(file, &source.text, &mut declared)?;
            }
            model::give_way(&mut declared, |file| sources[file].is_built_in);
            let model = Model::new(&declared)?;
            let families = family::families(&declared, &model, &sources)?;
            let catalogue = family::catalogue(&declared, &model)?;
            Checked::Ok((model, families, catalogue, declared.files_of_families()))
        };
        match resolve() {
            Ok((model, families, catalogue, files_of_families)) => {
                let other_beams = model.particles.all.iter().map(|_| OnceLock::new()).collect();
                Ok(Self { sources, model, families, other_beams, catalogue, files_of_families, lints: OnceLock::new() })
            }
            Err(mistake) => Err(error(&mistake, &sources, blame)),
        }
    }

    /// The files, in the order in which they were read.
    pub fn sources(&self) -> &[Source] {
        &self.sources
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn families(&self) -> &[Family] {
        &self.families
    }

    /// The states of all families.
    pub fn states(&self) -> impl Iterator<Item = Listed<'_>> + Clone {
        self.states_of(&self.families)
    }

    /// The same for a beam of this fermion and one of its antifermion.
    pub fn states_from(&self, beam: Species) -> impl Iterator<Item = Listed<'_>> + Clone {
        if self.model.particles.electron == Some(beam) {
            return self.states_of(&self.families);
        }
        let exchanged = || self.families.iter().filter_map(|family| family.for_beam(beam, &self.model)).collect();
        self.states_of(self.other_beams[beam.0].get_or_init(exchanged))
    }

    fn states_of<'a>(&'a self, families: &'a [Family]) -> impl Iterator<Item = Listed<'a>> + Clone {
        let model = &self.model;
        families
            .iter()
            .flat_map(move |family| (0..family.states.len()).map(move |state| Listed { model, family, state }))
    }

    /// The numbered final states.
    pub fn catalogue(&self) -> &[(u32, Vec<Species>)] {
        &self.catalogue
    }

    /// A message for each mistake that does not stop a build.
    pub fn lints(&self) -> Vec<String> {
        let lints = self.found_lints().clone().unwrap_or_else(|error| vec![error]);
        let left_out = self.model.defaults.left_out.iter().filter(|own| !self.sources[own.span.file].is_built_in);
        left_out
            .unique_by(|own| (own.span.file, own.span.start))
            .chain(&lints)
            .chain(&checks::lints_of_whole_model(&self.model))
            .map(|lint| lint.render(&self.sources, Severity::Warning))
            .collect()
    }

    /// Whether a particle is declared in a file that is not built in.
    pub fn is_own(&self, particle: &Particle) -> bool {
        !self.sources[particle.span.file].is_built_in
    }

    /// A message about a particle, laid out at its declaration.
    pub fn about(&self, particle: &Particle, message: String, hint: &str) -> String {
        Mistake::new(particle.span, message, hint).render(&self.sources, Severity::Warning)
    }
}
