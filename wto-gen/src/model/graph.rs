//! Feynman graphs on six legs. Legs count from 0: the positron, the electron, then fermion and antifermion in turn.

use itertools::Itertools;

use super::{LegSet, Model, Species};

/// Where the bosons start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Hub {
    Line([usize; 2]),
    Vertex,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Graph {
    pub hub: Hub,
    /// Each boson, and the line that it turns into.
    pub branches: Vec<(Species, [usize; 2])>,
}

/// A graph with the flavours of one state.
#[derive(Clone, Debug)]
pub struct Realisation {
    /// The vertex at the end of each branch, then the one or two of the hub.
    pub vertices: Vec<usize>,
    /// The flavour between the two vertices of the emitting line.
    pub inner: Option<Species>,
}

impl Realisation {
    /// Whether the base of the model has all its vertices.
    pub(crate) fn is_base(&self, model: &Model) -> bool {
        self.vertices
            .iter()
            .all(|&vertex| model.vertices.all[vertex].values().any(|&slot| model.vertices.is_base(slot)))
    }
}

impl Graph {
    pub fn bosons(&self) -> impl Iterator<Item = (LegSet, Species)> + '_ {
        self.branches.iter().map(|&(boson, line)| (LegSet::of(line), boson))
    }

    /// The legs on one side of the fermion propagator.
    pub fn fermion_cut(&self) -> Option<LegSet> {
        let Hub::Line([first, _]) = self.hub else { return None };
        Some(LegSet::of(self.branches[0].1.into_iter().chain([first])).shorter_side(6))
    }

    pub fn lines(&self) -> Vec<[usize; 2]> {
        let emitter = if let Hub::Line(line) = self.hub { Some(line) } else { None };
        self.branches.iter().map(|&(_, line)| line).chain(emitter).sorted().collect()
    }

    /// The sign of the permutation that pairs fermions with antifermions.
    pub fn fermi_sign(&self) -> f64 {
        crate::algebra::components::pairing_sign(self.lines())
    }

    /// One form for all ways of writing the same graph.
    pub(crate) fn canonical(&self) -> Self {
        let mut graph = self.clone();
        if self.hub == Hub::Vertex {
            graph.branches.sort_by_key(|&(_, line)| line);
        }
        graph
    }

    /// The ways in which the model's vertices fit the graph, for legs of the given flavours.
    pub(crate) fn realise(&self, flavours: &[Species; 6], model: &Model) -> Vec<Realisation> {
        let vertex = |key| model.vertices.find(key);
        let ends: Option<Vec<usize>> =
            self.branches.iter().map(|&(boson, [a, b])| vertex([boson, flavours[a], flavours[b]])).collect();
        let Some(ends) = ends else { return Vec::new() };
        let with = |hub: &[usize], inner| Realisation { vertices: [&ends, hub].concat(), inner };
        let boson = |branch: usize| self.branches[branch].0;
        let Hub::Line([a, b]) = self.hub else {
            return vertex([boson(0), boson(1), boson(2)]).map(|hub| with(&[hub], None)).into_iter().collect();
        };
        let absorbed = |branch| model.particles[boson(branch)].anti;
        let through = |inner| {
            let hub = [vertex([absorbed(0), flavours[a], inner])?, vertex([absorbed(1), inner, flavours[b]])?];
            Some(with(&hub, Some(inner)))
        };
        (0..model.particles.all.len()).map(Species).filter_map(through).collect()
    }

    /// Whether each boson has the charge of the pair that it turns into.
    pub(crate) fn conserves_charge(&self, flavours: &[Species; 6], model: &Model) -> bool {
        let anti = |species| model.particles[species].anti;
        let conserved = |&(boson, [a, b]): &(Species, [usize; 2])| {
            model.particles.conserves_charge([anti(boson), flavours[a], anti(flavours[b])])
        };
        self.branches.iter().all(conserved)
    }

    /// As in `line (3 4) emits Z -> (1 2), W+ -> (5 6)`.
    pub(crate) fn describe(&self, model: &Model) -> String {
        let line = |[a, b]: [usize; 2]| format!("({} {})", a + 1, b + 1);
        let mut branches =
            self.branches.iter().map(|&(boson, ends)| format!("{} -> {}", model.particles[boson].name, line(ends)));
        match self.hub {
            Hub::Line(ends) => format!("line {} emits {}", line(ends), branches.join(", ")),
            Hub::Vertex => format!("a vertex emits {}", branches.join(", ")),
        }
    }
}
