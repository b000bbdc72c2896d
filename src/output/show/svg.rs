//! Feynman diagrams as SVG.

use std::f64::consts::TAU;

use wto_gen::internal::{LegSet, Lines, Particle, Spin};
use wto_runtime::{Amplitude, Process};

use super::layout::{self, Point};
use super::{from_rules, inner, leg_label, leg_name, listed_lines};
use crate::output::escaped;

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
    let columns = ((graphs.len() as f64).sqrt().ceil() as usize).clamp(1, 8);
    let (width, height) = (CELL[0] * columns as f64, CELL[1] * graphs.len().div_ceil(columns) as f64);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"serif\" font-size=\"17\" text-anchor=\"middle\">\n<title>{} {} → {}</title>\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n",
        process.beams()[0].name,
        process.beams()[1].name,
        escaped(&process.to_string())
    );
    for (index, graph) in graphs.iter().enumerate() {
        let (x, y) = (CELL[0] * (index % columns) as f64, CELL[1] * (index / columns) as f64);
        svg +=
            &format!("<g id=\"diagram{}\" transform=\"translate({x} {y})\">\n{}", index + 1, diagram(process, graph));
        svg += &format!(
            "<text x=\"{}\" y=\"{}\" font-size=\"12\" fill=\"gray\">{}</text>\n</g>\n",
            CELL[0] / 2.0,
            CELL[1] - 8.0,
            index + 1
        );
    }
    svg + "</svg>\n"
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
            false => format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"2.5\"/>\n"),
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

/// Fermions are straight with an arrow, vectors wavy, gluons curly and scalars dashed.
fn line(from: Point, to: Point, particle: &Particle) -> String {
    let length = (to[0] - from[0]).hypot(to[1] - from[1]);
    let (cos, sin) = ((to[0] - from[0]) / length, (to[1] - from[1]) / length);
    let point = |along: f64, across: f64| {
        format!("{:.1},{:.1} ", from[0] + along * cos - across * sin, from[1] + along * sin + across * cos)
    };
    let stroke = |points: String, style: &str| {
        format!("<polyline points=\"{points}\" fill=\"none\" stroke=\"black\" stroke-width=\"1.4\"{style}/>\n")
    };
    let straight = point(0.0, 0.0) + &point(length, 0.0);
    match (particle.spin, particle.colours) {
        (Spin::Scalar, _) => stroke(straight, " stroke-dasharray=\"6 4\""),
        (Spin::Fermion, _) => {
            let arrow = [(5.0, 0.0), (-4.0, 3.5), (-4.0, -3.5)]
                .map(|(along, across)| point(length / 2.0 + along, across))
                .concat();
            stroke(straight, "") + &format!("<polygon points=\"{arrow}\"/>\n")
        }
        (Spin::Vector, colours) => {
            let turns = (length / if colours == 8 { 9.0 } else { 11.0 }).round().max(2.0);
            let wave = (0..=16 * turns as usize).map(|step| {
                let (sin, cos) = (TAU * step as f64 / 16.0).sin_cos();
                let along = length * step as f64 / (16.0 * turns);
                if colours == 8 { point(along + 4.0 * (1.0 - cos), 5.0 * sin) } else { point(along, 3.5 * sin) }
            });
            stroke(wave.collect(), "")
        }
    }
}

/// A name of the diagram files as physicists print it.
fn label([x, y]: Point, name: &str) -> String {
    let stem = name.trim_end_matches(['+', '-', '~']);
    let (symbol, subscript) = crate::input::particles::symbol(stem);
    let (bar, script, shift) = match &name[stem.len()..] {
        "+" => ("", "+", -6),
        "-" => ("", "−", -6),
        "~" => (" text-decoration=\"overline\"", subscript, 4),
        _ => ("", subscript, 4),
    };
    format!(
        "<text x=\"{x:.1}\" y=\"{:.1}\"><tspan font-style=\"italic\"{bar}>{}</tspan><tspan dy=\"{shift}\" font-size=\"12\">{script}</tspan></text>\n",
        y + 5.0,
        escaped(symbol)
    )
}
