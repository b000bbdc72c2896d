//! The tables through which the runtime knows the model and the families.

use itertools::Itertools;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::quote;

use super::{generated_file, identifier, integer, kernel_file, module, real};
use crate::algebra::kernel::Kernel;
use crate::diagnostic::Source;
use crate::model::{Diagram, Family, Hub, Model, Particle, State};

fn optional(value: Option<usize>) -> TokenStream {
    value.map(integer).map_or(quote!(None), |value| quote!(Some(#value)))
}

fn integers(values: impl IntoIterator<Item = usize>) -> TokenStream {
    let values = values.into_iter().map(integer);
    quote!([#(#values),*])
}

/// The variant of the same name in the runtime's copy of an enum.
fn variant(value: impl std::fmt::Debug) -> Ident {
    Ident::new(&format!("{value:?}"), Span::call_site())
}

fn include(file: &str) -> TokenStream {
    let path = format!("/{file}");
    quote!(concat!(env!("OUT_DIR"), #path))
}

pub(super) fn theory(model: &Model, fingerprints: &[u64], sources: &[Source]) -> TokenStream {
    let modules = model.families.iter().map(module).collect_vec();
    let files = modules.iter().map(|module| include(&format!("{module}.rs")));
    let named = model.values.named.iter().map(|(name, kind)| {
        let kind = variant(kind);
        quote!((#name, ValueKind::#kind))
    });
    let generated =
        fingerprints.iter().map(|fingerprint| identifier(&format!("generated_{fingerprint:016x}"))).collect_vec();
    let generated_files = fingerprints.iter().map(|&fingerprint| include(&generated_file(fingerprint)));
    let (names, texts): (Vec<_>, Vec<_>) = sources.iter().map(Source::parts).unzip();
    let particles = model.particles.all.iter().map(particle);
    let vertices = model.vertices.all.values().map(|vertex| {
        let couplings =
            vertex.iter().map(|(name, &slot)| (name, integer(slot))).map(|(name, slot)| quote!((#name, #slot)));
        quote!(&[#(#couplings),*])
    });
    let beam = integer(model.particles.electron.map_or(0, |beam| beam.0));
    let subsets = model.subsets.iter().map(|subset| &subset.name);
    let catalogue = model.catalogue.iter().map(|(number, finals)| {
        let (number, finals) = (integer(*number as usize), integers(finals.map(|species| species.0)));
        quote!((#number, #finals))
    });
    quote! {
            #(
                #[allow(unused, clippy::all)]
                mod #modules { include!(#files); }
            )*

            #(
    #[allow(unused, clippy::all)]
    mod #generated { include!(#generated_files); }
    )*

    /// Everything that the diagram files declare.
            #[allow(unused, clippy::all)]
            pub static THEORY: wto_runtime::Theory = {
                use wto_runtime::tables::*;

                wto_runtime::Theory {
                    named: &[#(#named),*],

                    particles: &[#(#particles),*],
                    beam: #beam,
                    vertices: &[#(#vertices),*],
                    subsets: &[#(#subsets),*],
                    families: &[#(&#modules::FAMILY),*],
                    catalogue: &[#(#catalogue),*],
    generated: &[#((#fingerprints, #generated::run)),*],
    sources: &[#((#names, #texts)),*],
    cache: Cache::new(),
                }
            };
        }
}

fn particle(particle: &Particle) -> TokenStream {
    let Particle { name, aliases, pdg, colours, .. } = particle;
    let (spin, anti, charge) = (variant(particle.spin), integer(particle.anti.0), real(particle.charge));
    let [mass, width, partner] =
        [particle.mass, particle.width, particle.partner.map(|species| species.0)].map(optional);
    quote!(Particle {
        name: #name, aliases: &[#(#aliases),*], pdg: #pdg, spin: Spin::#spin, charge: #charge, colours: #colours,
        anti: #anti, partner: #partner, mass: #mass, width: #width
    })
}

pub(super) fn family(family: &Family, kernels: &[Kernel], model: &Model, sources: &[Source]) -> TokenStream {
    let (name, is_complete) = (&family.name, family.is_complete);
    let modules = (0..kernels.len()).map(|index| identifier(&format!("kernel_{index}"))).collect_vec();
    let files = kernels.iter().map(|kernel| include(&kernel_file(family, kernel))).collect_vec();
    let helicities = kernels[0].sets.iter().map(|set| set.label());
    let diagrams = family.diagrams.iter().map(|diagram| self::diagram(diagram, model, sources));
    let states = family.states.iter().map(|state| self::state(state, model));
    let variants = kernels.iter().zip(&modules).map(|(kernel, module)| {
        let options = &kernel.options;
        let shares = kernel.constants.iter().enumerate().flat_map(|(constant, shares)| {
            shares.iter().map(move |share| {
                let (constant, diagram, factor, couplings) =
                    (integer(constant), integer(share.diagram), real(share.factor), &share.couplings);
                quote!((#constant, #diagram, #factor, [#(#couplings),*]))
            })
        });
        let fingerprint = super::tape::Tape::new(kernel).fingerprint();
let constants = integer(kernel.constants.len());
        quote!(Variant {
            options: &[#(#options),*], compiled: Some((#fingerprint, #module::run)),  constants: #constants, shares: &[#(#shares),*]
        })
    });
    quote! {
        use wto_runtime::tables::*;

        #(mod #modules { include!(#files); })*

        pub static FAMILY: Family = Family {
            name: #name, is_complete: #is_complete, helicities: &[#(#helicities),*],
            diagrams: &[#(#diagrams),*],
            states: &[#(#states),*],
            variants: &[#(#variants),*],
        };
    }
}

fn diagram(diagram: &Diagram, model: &Model, sources: &[Source]) -> TokenStream {
    let (topology, source) = (&model.topologies[diagram.topology].name, diagram.span.cite(sources));
    let emitter = match diagram.graph.hub {
        Hub::Line(line) => Some(integers(line)),
        Hub::Vertex => None,
    };
    let emitter = emitter.map_or(quote!(None), |line| quote!(Some(#line)));
    let branches = diagram.graph.branches.iter().map(|&(boson, line)| {
        let (boson, line) = (integer(boson.0), integers(line));
        quote!((#boson, #line))
    });
    let subsets = Literal::u64_unsuffixed(diagram.subsets);
    quote!(Diagram { topology: #topology, source: #source, emitter: #emitter, branches: &[#(#branches),*], subsets: #subsets })
}

fn state(state: &State, model: &Model) -> TokenStream {
    let particles = integers(state.final_state(model).map(|species| species.0));
    let graphs = state.realisations.iter().enumerate().flat_map(|(diagram, realisations)| {
        realisations.iter().map(move |realisation| {
            let (diagram, vertices) = (integer(diagram), integers(realisation.vertices.iter().copied()));
            let inner = optional(realisation.inner.map(|species| species.0));
            quote!((#diagram, #vertices, #inner))
        })
    });
    quote!(State { particles: #particles, graphs: &[#(#graphs),*] })
}
