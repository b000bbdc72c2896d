//! Topologies: a tree with letters for its legs and bosons, and the terms of its Lorentz structure.

use itertools::Itertools;

use super::{Hub, Species, Tree, Vertices};
use crate::diagnostic::{Checked, Mistake};
use crate::lorentz::scope::Scope;
use crate::lorentz::{self, Momentum, Polynomial};
use crate::syntax::{self, Declarations, Expr, Name, Terms};

pub struct Topology {
    pub name: String,
    /// The letters of the six ends, and of the bosons.
    pub ends: Vec<String>,
    pub slots: Vec<String>,
    /// For each boson, the line that it turns into.
    pub decays: Vec<usize>,
    /// The bosons in their order on the emitting line, or at the vertex.
    pub(crate) hub: Vec<usize>,
    pub terms: Vec<Term>,
}

pub struct Term {
    /// Which coupling of the three-boson vertex it carries.
    pub coupling: Option<String>,
    pub option: Option<String>,
    /// The expression as written, after the definitions that it may use.
    pub bindings: Vec<(Name, Expr)>,
    pub expr: Expr,
    pub(crate) polynomial: Polynomial,
    /// The families that get the term, if not all; and the boson that must be spacelike.
    pub(crate) families: Vec<String>,
    pub(crate) spacelike: Option<usize>,
}

impl Topology {
    /// The tree with `legs` at the ends and `bosons` in the slots.
    pub(crate) fn tree(&self, legs: [usize; 6], bosons: &[Species]) -> Tree {
        let line = |index: usize| [legs[2 * index], legs[2 * index + 1]];
        let branches = self.hub.iter().map(|&slot| (bosons[slot], line(self.decays[slot]))).collect();
        let emitter = (0..3).find(|index| !self.decays.contains(index));
        Tree { hub: emitter.map_or(Hub::Vertex, |index| Hub::Line(line(index))), branches }
    }

    fn new(declared: &syntax::Topology) -> Checked<Self> {
        if let Some(name) = declared.ends.iter().chain(&declared.slots).duplicates_by(|name| name.key()).next() {
            return Err(name.repeated("letter"));
        }
        let ends: Vec<String> = declared.ends.iter().map(Name::key).collect();
        let slots: Vec<String> = declared.slots.iter().map(Name::key).collect();
        let line = |first: &Name, second: &Name| {
            let hint = "a line joins a pair of the heading, in its order";
            let index = ends.chunks(2).position(|pair| pair == [first.key(), second.key()]);
            index.ok_or_else(|| Mistake::new(first.span, format!("no line `{} {}`", first.text, second.text), hint))
        };
        let (mut lines, on_hub) = match &declared.hub[..] {
            [first, bosons @ .., last] if bosons.len() == 2 => (vec![line(first, last)?], bosons),
            bosons => (Vec::new(), bosons),
        };
        let hub: Vec<usize> = on_hub.iter().map(|name| slot(&slots, name)).try_collect()?;
        let mut decays = Vec::new();
        for [boson, first, second] in &declared.decays {
            decays.push((slot(&slots, boson)?, line(first, second)?));
        }
        decays.sort();
        lines.extend(decays.iter().map(|&(_, line)| line));
        let each_once = |items: Vec<usize>, count| items.into_iter().sorted().eq(0..count);
        let decaying = decays.iter().map(|&(slot, _)| slot).collect();
        if !(each_once(lines, 3) && each_once(hub.clone(), slots.len()) && each_once(decaying, slots.len())) {
            let hint = "each boson leaves the `line` or `vertex` once and turns into a line of its own";
            return Err(Mistake::new(declared.name.span, "this topology is not a tree", hint));
        }
        let decays = decays.into_iter().map(|(_, line)| line).collect();
        Ok(Self { name: declared.name.text.clone(), ends, slots, decays, hub, terms: Vec::new() })
    }

    fn resolve_terms(&self, inherited: &[(Name, Expr)], declared: &Terms, vertices: &Vertices) -> Checked<Vec<Term>> {
        let legs = self.ends.iter().enumerate().map(|(end, name)| (name.clone(), Momentum::of(&[end])));
        let bosons = self
            .slots
            .iter()
            .zip(&self.decays)
            .map(|(name, line)| (name.clone(), Momentum::of(&[2 * line, 2 * line + 1])));
        let mut scope = Scope::new(&self.ends, legs.chain(bosons));
        let bindings = [inherited, &declared.bindings].concat();
        for (name, expr) in &bindings {
            scope.define(name, expr)?;
        }
        let term = |(coupling, expr): &(Option<Name>, Expr)| {
            let names = vertices.coupling_names();
            match (coupling, self.hub.len()) {
                (Some(name), 3) if !names.contains(&&name.key()) => return Err(name.unknown("coupling", names)),
                (None, 3) => {
                    return Err(expr.mistake(
                        "this term names no coupling",
                        "write `term NAME = ...`, with a coupling of the vertex",
                    ));
                }
                (Some(name), 2) => {
                    return Err(Mistake::new(
                        name.span,
                        "there is no vertex to hold this coupling",
                        "write `term = ...`",
                    ));
                }
                _ => {}
            }
            Ok(Term {
                coupling: coupling.as_ref().map(Name::key),
                option: None,
                bindings: bindings.clone(),
                expr: expr.clone(),
                polynomial: lorentz::term::expand(expr, &scope)?,
                families: Vec::new(),
                spacelike: None,
            })
        };
        declared.terms.iter().map(term).collect()
    }
}

fn slot(slots: &[String], name: &Name) -> Checked<usize> {
    slots.iter().position(|slot| *slot == name.key()).ok_or_else(|| name.unknown("boson", slots))
}

pub(crate) fn find(topologies: &[Topology], name: &Name) -> Checked<usize> {
    let index = topologies.iter().position(|topology| topology.name.eq_ignore_ascii_case(&name.text));
    index.ok_or_else(|| name.unknown("topology", topologies.iter().map(|topology| &topology.name)))
}

pub(crate) fn resolve(declared: &Declarations, vertices: &Vertices) -> Checked<Vec<Topology>> {
    if let Some(twin) = declared.topologies.iter().duplicates_by(|topology| topology.name.key()).next() {
        return Err(twin.name.repeated("topology"));
    }
    let mut topologies = Vec::new();
    for declaration in &declared.topologies {
        let mut topology = Topology::new(declaration)?;
        topology.terms = topology.resolve_terms(&[], &declaration.terms, vertices)?;
        topologies.push(topology);
    }
    for option in &declared.options {
        let index = find(&topologies, &option.topology)?;
        let known = || declared.families.iter().map(|family| &family.name);
        if let Some(name) = option.families.iter().find(|name| !known().any(|other| other.key() == name.key())) {
            return Err(name.unknown("family", known().map(|name| &name.text)));
        }
        let topology = &mut topologies[index];
        let spacelike = option.spacelike.as_ref().map(|name| slot(&topology.slots, name)).transpose()?;
        for term in topology.resolve_terms(&declared.topologies[index].terms.bindings, &option.terms, vertices)? {
            let families = option.families.iter().map(Name::key).collect();
            topology.terms.push(Term { option: Some(option.name.key()), families, spacelike, ..term });
        }
    }
    Ok(topologies)
}
