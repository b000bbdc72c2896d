//! The lines and labels of Feynman diagrams as SVG, and a sheet of such diagrams.

use std::f64::consts::TAU;

use wto_gen::internal::{Particle, Spin};
use wto_runtime::Process;

use super::layout::Point;
use crate::output::escaped;

/// The numbered diagrams of a process, in rows. Each has the room of a `cell`.
pub(super) fn sheet(process: &Process, cell: Point, diagrams: impl ExactSizeIterator<Item = String>) -> String {
    let columns = ((diagrams.len() as f64).sqrt().ceil() as usize).clamp(1, 8);
    let (width, height) = (cell[0] * columns as f64, cell[1] * diagrams.len().div_ceil(columns) as f64);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"serif\" font-size=\"17\" text-anchor=\"middle\">\n<title>{} {} → {}</title>\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n",
        process.beams()[0].name,
        process.beams()[1].name,
        escaped(&process.to_string())
    );
    for (index, diagram) in diagrams.enumerate() {
        let (x, y) = (cell[0] * (index % columns) as f64, cell[1] * (index / columns) as f64);
        svg += &format!("<g id=\"diagram{}\" transform=\"translate({x} {y})\">\n{}", index + 1, diagram);
        svg += &format!(
            "<text x=\"{}\" y=\"{}\" font-size=\"12\" fill=\"gray\">{}</text>\n</g>\n",
            cell[0] / 2.0,
            cell[1] - 8.0,
            index + 1
        );
    }
    svg + "</svg>\n"
}

pub(super) fn vertex([x, y]: Point) -> String {
    format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"2.5\"/>\n")
}

/// A straight [`curve`].
pub(super) fn line(from: Point, to: Point, particle: &Particle) -> String {
    let length = (to[0] - from[0]).hypot(to[1] - from[1]);
    let (cos, sin) = ((to[0] - from[0]) / length, (to[1] - from[1]) / length);
    let place = |along: f64, across: f64| [from[0] + along * cos - across * sin, from[1] + along * sin + across * cos];
    curve(length, 1, place, particle)
}

/// Fermions are plain with an arrow, vectors wavy, gluons curly and scalars dashed. `place` gives the point at some
/// distances along the line and across it. A plain line is drawn in so many straight `pieces`.
pub(super) fn curve(length: f64, pieces: u32, place: impl Fn(f64, f64) -> Point, particle: &Particle) -> String {
    let point = |along: f64, across: f64| {
        let [x, y] = place(along, across);
        format!("{x:.1},{y:.1} ")
    };
    let stroke = |points: String, style: &str| {
        format!("<polyline points=\"{points}\" fill=\"none\" stroke=\"black\" stroke-width=\"1.4\"{style}/>\n")
    };
    let plain = (0..=pieces).map(|piece| point(length * f64::from(piece) / f64::from(pieces), 0.0)).collect();
    match (particle.spin, particle.colours) {
        (Spin::Scalar, _) => stroke(plain, " stroke-dasharray=\"6 4\""),
        (Spin::Fermion, _) => {
            let arrow = [(5.0, 0.0), (-4.0, 3.5), (-4.0, -3.5)]
                .map(|(along, across)| point(length / 2.0 + along, across))
                .concat();
            stroke(plain, "") + &format!("<polygon points=\"{arrow}\"/>\n")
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
pub(super) fn label([x, y]: Point, name: &str) -> String {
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
