//! Tree diagrams as SVG.

use wto_gen::internal::{LegSet, Lines, Particle, Spin};
use wto_runtime::{Amplitude, Process};

use super::drawing::{label, line, sheet, vertex};
use super::layout::{self, Point};
use super::{from_rules, inner, leg_label, leg_name, listed_lines};

const CELL: Point = [300.0, 210.0];
const MARGIN: Point = [42.0, 30.0];

/// A line between two nodes. That of a fermion is in the direction of the kernel's fermion flow.
struct Edge {
    ends: [usize; 2],
    particle: &'static Particle,
    is_external: bool,
}

pub(crate) fn svg(amplitude: &Amplitude) -> String {
    let process = &amplitude.process();
    let graphs =
        [listed_lines(amplitude), from_rules(amplitude).into_iter().map(|found| found.lines.clone()).collect()]
            .concat();
    sheet(process, CELL, graphs.iter().map(|graph| diagram(process, graph)))
}

/// The first nodes are the legs. Then comes the vertex at the near end of each line, and last the vertex that is on the
/// shorter side of no line.
fn edges(process: &Process, lines: &Lines) -> Vec<Edge> {
    let particles = &process.theory().model().particles;
    let incoming = process.incoming();
    let centre = incoming.len() + lines.len();
    let fermion_number = |leg: usize| match &particles[incoming[leg]] {
        boson if boson.spin != Spin::Fermion => 0,
        fermion => {
            if fermion.is_anti {
                -1
            } else {
                1
            }
        }
    };
    let ends = |node: usize, legs: LegSet| {
        let around =
            lines.iter().zip(incoming.len()..).filter(|((other, _), _)| *other != legs && other.includes(legs));
        let parent = around.min_by_key(|((other, _), _)| other.len()).map_or(centre, |(_, vertex)| vertex);
        if legs.iter().map(fermion_number).sum::<i32>() > 0 { [node, parent] } else { [parent, node] }
    };
    let external = |(leg, &species)| Edge {
        ends: ends(leg, LegSet::single(leg)),
        particle: &particles[species],
        is_external: true,
    };
    let mut edges: Vec<Edge> = incoming.iter().enumerate().map(external).collect();
    for &(legs, species) in lines {
        let particle =
            if particles[species].spin == Spin::Fermion { &particles[species] } else { inner(process, species) };
        edges.push(Edge { ends: ends(edges.len(), legs), particle, is_external: false });
    }
    edges
}

fn diagram(process: &Process, graph: &Lines) -> String {
    let edges = edges(process, graph);
    let mirrored = process.legs().1;
    let all_ends: Vec<_> = edges.iter().map(|edge| edge.ends).collect();
    let places = layout::place(&all_ends, process.final_count(), usize::from(!mirrored), usize::from(mirrored));
    let in_cell = |place: Point| [0, 1].map(|axis| MARGIN[axis] + place[axis] * (CELL[axis] - 2.0 * MARGIN[axis]));
    let places: Vec<Point> = places.into_iter().map(in_cell).collect();
    let mut svg = String::new();
    for Edge { ends, particle, is_external } in edges {
        let [from, to] = if mirrored { [ends[1], ends[0]] } else { ends }.map(|node| places[node]);
        svg += &line(from, to, particle);
        if !is_external {
            // The label goes above a line, or below one that falls to the right, or left of an upright one.
            let (dx, dy) =
                if from[0] <= to[0] { (to[0] - from[0], to[1] - from[1]) } else { (from[0] - to[0], from[1] - to[1]) };
            let side = if dx < 1.0 {
                dy.signum()
            } else if dy > 1.0 {
                1.0
            } else {
                -1.0
            } * 16.0
                / dx.hypot(dy);
            svg += &label(
                [(from[0] + to[0]) / 2.0 - side * dy, (from[1] + to[1]) / 2.0 + side * dx],
                particle.name.trim_end_matches(['+', '-']),
            );
        }
    }
    for (node, &[x, y]) in places.iter().enumerate() {
        svg += &match node < process.final_count() + 2 {
            true => label([if node < 2 { x - 16.0 } else { x + 16.0 }, y], leg_name(process, node)),
            false => vertex([x, y]),
        };
    }
    // Diagrams that only exchange identical particles would look the same without the numbers of those legs.
    let finals = 2..process.final_count() + 2;
    for leg in finals.clone() {
        if finals.clone().any(|other| other != leg && leg_name(process, other) == leg_name(process, leg)) {
            let (x, y) = (places[leg][0] + 36.0, places[leg][1] + 4.0);
            svg += &format!(
                "<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"10\" fill=\"gray\">{}</text>\n",
                leg_label(process, leg)
            );
        }
    }
    svg
}
