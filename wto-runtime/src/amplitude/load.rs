//! The tables of a theory, made while the program runs. They are those that `wto-gen` writes for a build.

use wto_gen::internal::{self as compiler, Hub, Kernel, Model};
use wto_gen::{Compiled, Source};

use super::tables::*;

/// Processes are `Copy`, and so a theory lives as long as the program.
fn kept<T>(items: impl IntoIterator<Item = T>) -> &'static [T] {
    Vec::from_iter(items).leak()
}

impl Theory {
    /// This theory with further files laid over it. Kernels that they leave as they are stay compiled.
    #[doc(hidden)]
    pub fn with_files(&self, files: Vec<Source>) -> Result<&'static Self, wto_gen::Error> {
        let compiled = wto_gen::compile(compiler::overlay(files, self.files()))?;
        let variants = self.families.iter().flat_map(|family| family.variants);
        Ok(Self::of(
            compiled,
            kept(variants.filter_map(|variant| variant.compiled).chain(self.generated.iter().copied())),
        ))
    }

    /// The mistakes in its files that do not stop a run.
    #[doc(hidden)]
    pub fn findings(&'static self) -> Vec<String> {
        [self.compiled().lints(), self.compiled().missing_diagrams()].concat()
    }

    /// A theory of which every kernel is interpreted.
    #[doc(hidden)]
    pub fn interpreted(compiled: Compiled) -> &'static Self {
        Self::of(compiled, &[])
    }

    fn of(compiled: Compiled, generated: &'static [super::tables::Compiled]) -> &'static Self {
        let cache = Cache::new();
        let compiled: &'static Compiled = Box::leak(compiled.into());
        cache.compiled.get_or_init(|| compiled);
        let (model, (kernels, sources)) = (compiler::model(compiled), compiler::parts(compiled));
        let kind = |kind| match kind {
            compiler::ValueKind::Input => ValueKind::Input,
            compiler::ValueKind::Parameter => ValueKind::Parameter,
            compiler::ValueKind::Derived => ValueKind::Derived,
        };
        let families = kept(model.families.iter().zip(kernels).map(|(own, kernels)| family(own, kernels, compiled)));
        Box::leak(Box::new(Self {
            named: kept(model.values.named.iter().map(|(name, &own)| (name.as_str(), kind(own)))),
            particles: kept(model.particles.all.iter().map(particle)),
            beam: model.particles.electron.map_or(0, |beam| beam.0),
            vertices: kept(
                model
                    .vertices
                    .all
                    .values()
                    .map(|vertex| kept(vertex.iter().map(|(name, &slot)| (name.as_str(), slot)))),
            ),
            subsets: kept(model.subsets.iter().map(|subset| subset.name.as_str())),
            families: kept(families),
            catalogue: kept(model.catalogue.iter().map(|(number, finals)| (*number, finals.map(|species| species.0)))),
            generated,
            sources: kept(sources.iter().map(Source::parts)),
            cache,
        }))
    }
}

fn particle(own: &'static compiler::Particle) -> Particle {
    let spin = match own.spin {
        compiler::Spin::Scalar => Spin::Scalar,
        compiler::Spin::Fermion => Spin::Fermion,
        compiler::Spin::Vector => Spin::Vector,
    };
    let &compiler::Particle { pdg, charge, colours, mass, width, .. } = own;
    let (aliases, partner) = (kept(own.aliases.iter().map(String::as_str)), own.partner.map(|partner| partner.0));
    Particle { name: &own.name, aliases, pdg, spin, charge, colours, anti: own.anti.0, partner, mass, width }
}

fn family(own: &'static compiler::Family, kernels: &'static [Kernel], compiled: &'static Compiled) -> Family {
    let model = compiler::model(compiled);
    let diagram = |diagram: &compiler::Diagram| Diagram {
        topology: &model.topologies[diagram.topology].name,
        source: compiled.cite(diagram).leak(),
        emitter: if let Hub::Line(line) = diagram.graph.hub { Some(line) } else { None },
        branches: kept(diagram.graph.branches.iter().map(|&(boson, line)| (boson.0, line))),
        subsets: diagram.subsets,
    };
    Family {
        name: &own.name,
        is_complete: own.is_complete,
        helicities: kept(kernels[0].sets.iter().map(|set| &*set.label().leak())),
        diagrams: kept(own.diagrams.iter().map(diagram)),
        states: kept(own.states.iter().map(|own| state(own, model))),
        variants: kept(kernels.iter().map(variant)),
    }
}

fn state(own: &compiler::State, model: &Model) -> State {
    let graphs = own.realisations.iter().enumerate().flat_map(|(diagram, realisations)| {
        realisations
            .iter()
            .map(move |own| (diagram, std::array::from_fn(|place| own.vertices[place]), own.inner.map(|inner| inner.0)))
    });
    State { particles: own.final_state(model).map(|species| species.0), graphs: kept(graphs) }
}

fn variant(kernel: &'static Kernel) -> Variant {
    let shares = kernel.constants.iter().enumerate().flat_map(|(constant, shares)| {
        shares.iter().map(move |share| {
            (constant, share.diagram, share.factor, std::array::from_fn(|place| share.couplings[place].as_str()))
        })
    });
    Variant {
        options: kept(kernel.options.iter().map(String::as_str)),
        compiled: None,
        constants: kernel.constants.len(),
        shares: kept(shares),
    }
}
