//! What generated code is made of. Its shape belongs to `wto-gen` of the same version, not to the public interface.
//!
//! Legs count from 0: the positron, the electron, then fermion and antifermion in turn.
#![allow(missing_docs)]

pub use super::cache::Cache;

use crate::amplitude::kernel::{Batch, Isa};

/// The particles, couplings and compiled families of a set of diagram files.
pub struct Theory {
    /// The names of the first slots.
    #[doc(hidden)]
    pub named: &'static [(&'static str, ValueKind)],
    #[doc(hidden)]
    pub particles: &'static [Particle],
    /// The negative one of the beams that the families are written for.
    #[doc(hidden)]
    pub beam: usize,
    /// The slot of each coupling of each vertex.
    #[doc(hidden)]
    pub vertices: &'static [&'static [(&'static str, usize)]],
    #[doc(hidden)]
    pub subsets: &'static [&'static str],
    #[doc(hidden)]
    pub families: &'static [&'static Family],
    #[doc(hidden)]
    pub catalogue: &'static [(u32, [usize; 4])],
    /// Further compiled kernels.
    #[doc(hidden)]
    pub generated: &'static [Compiled],
    /// The name and the text of each diagram file.
    #[doc(hidden)]
    pub sources: &'static [(&'static str, &'static str)],
    #[doc(hidden)]
    pub cache: Cache,
}

/// The fingerprint of a kernel, and its function.
pub type Compiled = (u64, fn(Isa, Batch<'_>));

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ValueKind {
    Input,
    Parameter,
    Derived,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spin {
    Scalar,
    Fermion,
    Vector,
}

pub struct Particle {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub pdg: i32,
    pub spin: Spin,
    pub charge: f64,
    pub colours: u8,
    pub anti: usize,
    pub partner: Option<usize>,
    pub mass: Option<usize>,
    pub width: Option<usize>,
}

pub struct Family {
    pub name: &'static str,
    /// Whether the diagrams that it lacks are generated.
    pub is_complete: bool,
    /// The chirality of the field on each leg, as in `RRLLLL`.
    pub helicities: &'static [&'static str],
    pub diagrams: &'static [Diagram],
    pub states: &'static [State],
    /// One kernel for each choice of options, the plain one first and the fullest last.
    pub variants: &'static [Variant],
}

pub struct Diagram {
    pub topology: &'static str,
    pub source: &'static str,
    /// The line that emits the bosons, if no vertex does.
    pub emitter: Option<[usize; 2]>,
    /// Each boson, and the line that it turns into.
    pub branches: &'static [(usize, [usize; 2])],
    pub subsets: u64,
}

/// A diagram in one state: its number, its vertices, and the fermion in its propagator.
pub type Graph = (usize, [usize; 4], Option<usize>);

pub struct State {
    pub particles: [usize; 4],
    pub graphs: &'static [Graph],
}

pub struct Variant {
    pub options: &'static [&'static str],
    pub compiled: Option<Compiled>,

    pub constants: usize,
    /// A constant, a diagram that adds to it, a factor, and the coupling taken from each vertex.
    pub shares: &'static [(usize, usize, f64, [&'static str; 4])],
}
