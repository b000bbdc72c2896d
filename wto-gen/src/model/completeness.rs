//! Compares each family with all the graphs that the declared vertices allow.

use std::collections::HashSet;

use itertools::Itertools;

use super::{Family, Graph, Hub, Model, Species, State};
use crate::diagnostic::Mistake;

/// One finding for each family that lacks diagrams.
pub(crate) fn missing_diagrams(model: &Model) -> Vec<Mistake> {
    model.families.iter().filter_map(|family| missing_from(family, model)).collect()
}

fn missing_from(family: &Family, model: &Model) -> Option<Mistake> {
    let mut known: HashSet<Graph> = family.diagrams.iter().map(|diagram| diagram.graph.canonical()).collect();
    let mut missing = Vec::new();
    for state in &family.states {
        // A complete family gets what other files add by itself.
        let is_due = |graph: &Graph| {
            !family.is_complete || graph.realise(&state.flavours, model).iter().any(|own| own.is_base(model))
        };
        for graph in allowed(state, model).filter(is_due).filter(|graph| known.insert(graph.canonical())) {
            missing.push(format!("{}, in {}", graph.describe(model), model.particles.names(state.final_state(model))));
        }
    }
    let message = format!("{} is missing {} of the diagrams that the vertices allow", family.name, missing.len());
    let cure = if family.is_complete {
        "they are generated, but written out they are faster"
    } else {
        "add the line `complete` to have them generated"
    };
    (!missing.is_empty()).then(|| Mistake::new(family.span, message, format!("{cure}:\n{}", missing.join("\n"))))
}

fn allowed<'a>(state: &'a State, model: &'a Model) -> impl Iterator<Item = Graph> + 'a {
    let branches = |line @ [a, b]: [usize; 2]| -> Vec<(Species, [usize; 2])> {
        let fitting = model.vertices.all.keys().filter(|key| key[1..] == [state.flavours[a], state.flavours[b]]);
        fitting.map(|key| (key[0], line)).collect()
    };
    let orders = [0, 2, 4].into_iter().permutations(3).cartesian_product([1, 3, 5].into_iter().permutations(3));
    let graphs = orders.flat_map(move |(left, right)| {
        let lines = [0, 1, 2].map(|index| [left[index], right[index]]);
        let attach = |hub, lines: &[[usize; 2]]| {
            let choices = lines.iter().map(|&line| branches(line)).multi_cartesian_product();
            choices.map(|branches| Graph { hub, branches }).collect_vec()
        };
        [attach(Hub::Line(lines[0]), &lines[1..]), attach(Hub::Vertex, &lines)].concat()
    });
    graphs.filter(|graph| !graph.realise(&state.flavours, model).is_empty())
}
