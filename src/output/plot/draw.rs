//! Draws panels, one under another.

use itertools::Itertools;

use super::axis::Axis;
use super::{Content, Curve, Panel, map, notation};

pub(super) const LEFT: f64 = 120.0;
pub(super) const RIGHT: f64 = 750.0;
pub(super) const TOP: f64 = 52.0;
pub(super) const HEIGHT: f64 = 380.0;
const RATIO_HEIGHT: f64 = 130.0;
const LEGEND_LINE: f64 = 24.0;
const LETTER: f64 = 9.5;
/// A logarithmic axis leaves out the bins below this share of the highest one of their curve.
const NEARLY_EMPTY: f64 = 1e-6;
/// Curves whose heights differ by more than this factor need a logarithmic axis to be seen together.
const FAR_APART: f64 = 100.0;
/// Curves that differ by more than this factor in most places need no ratio to be told apart.
const PLAINLY_DIFFERENT: f64 = 2.0;

/// Okabe and Ito's colours, which the colour-blind can tell apart.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const DASHES: [&str; 4] = ["none", "9 4", "2 3", "9 3 2 3"];

pub(super) fn svg(panels: &[Panel], logarithmic: bool) -> String {
    let (mut body, mut width, mut height) = (String::new(), 0.0_f64, 0.0);
    for panel in panels {
        let (drawing, [own_width, own_height]) = draw(panel, logarithmic);
        body += &format!("<g transform=\"translate(0 {height})\">\n{drawing}</g>\n");
        (width, height) = (width.max(own_width), height + own_height);
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"sans-serif\" font-size=\"18\">\n<rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n{body}</svg>\n"
    )
}

pub(super) fn text([x, y]: [f64; 2], style: &str, markup: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{markup}</text>\n")
}

pub(super) fn line(from: [f64; 2], to: [f64; 2], style: &str) -> String {
    format!("<path d=\"M{:.1} {:.1}L{:.1} {:.1}\" {style}/>\n", from[0], from[1], to[0], to[1])
}

fn stroke(curve: usize) -> String {
    let (colour, dashes) = (COLOURS[curve % COLOURS.len()], DASHES[curve / COLOURS.len() % DASHES.len()]);
    format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"2.2\" stroke-dasharray=\"{dashes}\"")
}

/// The drawing and its size.
fn draw(panel: &Panel, logarithmic: bool) -> (String, [f64; 2]) {
    let (body, [beside, bottom]) = match &panel.content {
        Content::Curves { curves, are_bins, are_variants } => {
            let ratios = ratios(curves).filter(|ratios| *are_variants && tell_something(ratios));
            of_curves(curves, ratios, &y_axis(curves, *are_bins, logarithmic), &panel.y_label, logarithmic)
        }
        Content::Map(map) => map::draw(map, &panel.y_label, logarithmic),
    };
    let title = text([(LEFT + RIGHT) / 2.0, TOP - 18.0], "text-anchor=\"middle\" font-size=\"22\"", &panel.title);
    let label = text([(LEFT + RIGHT) / 2.0, bottom + 56.0], "text-anchor=\"middle\" font-size=\"20\"", &panel.x_label);
    (title + &body + &label, [RIGHT + 30.0 + beside, bottom + 80.0])
}

/// The ends of the error band of a point. One that reaches down to zero does not count.
fn band(&[_, y, error]: &[f64; 3]) -> [f64; 2] {
    [if y > 1.5 * error || y < 0.0 { y - error } else { y }, y + error]
}

fn y_axis(curves: &[Curve], are_bins: bool, logarithmic: bool) -> Axis {
    let height = |curve: &Curve| curve.points.iter().map(|point| point[1]).fold(0.0, f64::max);
    let points = || curves.iter().flat_map(|curve| &curve.points);
    let heights = curves.iter().map(height).filter(|&height| height > 0.0).minmax().into_option();
    let are_far_apart =
        heights.is_some_and(|(low, high)| high > FAR_APART * low) && points().all(|point| point[1] >= 0.0);
    let pixels = [TOP + HEIGHT, TOP];
    if !logarithmic && !are_far_apart {
        return Axis::new(points().flat_map(band), false, 0.06, pixels);
    }
    let tallest = heights.map_or(0.0, |(_, high)| high);
    let mut values = Vec::new();
    for curve in curves {
        // A curve that is nearly empty beside the others does not count either.
        let least = if are_bins {
            NEARLY_EMPTY * height(curve).max(NEARLY_EMPTY.sqrt() * tallest)
        } else {
            NEARLY_EMPTY.powi(4) * tallest
        };
        values.extend(curve.points.iter().filter(|&&[_, y, error]| y > least && error < 0.3 * y).flat_map(band));
    }
    values.extend(Some(tallest).filter(|&tallest| tallest > 0.0));
    Axis::new(values.into_iter(), true, 0.06, pixels)
}

/// The drawing, the width of its legend, and its lower end.
fn of_curves(
    all: &[Curve],
    ratios: Option<Vec<Curve>>,
    y: &Axis,
    label: &str,
    logarithmic: bool,
) -> (String, [f64; 2]) {
    let xs = all
        .iter()
        .flat_map(|curve| &curve.points)
        .map(|point| point[0])
        .sorted_by(f64::total_cmp)
        .dedup()
        .collect_vec();
    let x = Axis::along(&xs, logarithmic, [LEFT, RIGHT]);
    let mut svg = frame(&x, y, label, ratios.is_none()) + &curves(all, &x, y);
    let mut bottom = TOP + HEIGHT;
    if let Some(ratios) = ratios {
        let points = || ratios.iter().flat_map(|curve| &curve.points);
        let is_wide = points().any(|point| point[1] > 50.0);
        let y = Axis::new(points().flat_map(band), is_wide, 0.12, [bottom + 12.0 + RATIO_HEIGHT, bottom + 12.0]);
        svg += &(frame(&x, &y, "ratio to first", true) + &curves(&ratios, &x, &y));
        bottom = y.pixels[0];
    }
    let (legend, width) = legend(all, bottom - TOP);
    (svg + &legend, [width, bottom])
}

/// Whether some curve lies near the first in most places.
fn tell_something(ratios: &[Curve]) -> bool {
    let is_near = |point: &&[f64; 3]| (PLAINLY_DIFFERENT.recip()..PLAINLY_DIFFERENT).contains(&point[1]);
    ratios[1..].iter().any(|curve| 2 * curve.points.iter().filter(is_near).count() > curve.points.len())
}

/// Each curve over the first, if there are several on the same points. The errors are those of the numerators.
fn ratios(curves: &[Curve]) -> Option<Vec<Curve>> {
    let first = &curves.first().filter(|_| curves.len() > 1)?.points;
    let ratio = |curve: &Curve| {
        let is_alike = curve.points.iter().map(|point| point[0]).eq(first.iter().map(|point| point[0]));
        let over = curve.points.iter().zip(first).filter(|(_, [_, unit, error])| unit.abs() > 2.0 * error);
        let points = over.map(|([x, y, error], [_, unit, _])| [*x, y / unit, error / unit.abs()]).collect();
        is_alike.then_some(Curve { label: String::new(), points })
    };
    curves.iter().map(ratio).collect()
}

pub(super) fn frame(x: &Axis, y: &Axis, label: &str, numbers_below: bool) -> String {
    let ([bottom, top], mut svg) = (y.pixels, String::new());
    let (grid, black) = ("stroke=\"#e4e4e4\"", "stroke=\"black\"");
    for (value, label) in x.ticks(8.0) {
        let (at, length) = (x.pixel(value), if label.is_some() { 10.0 } else { 5.0 });
        if let Some(label) = label {
            svg += &line([at, top], [at, bottom], grid);
            svg.extend(numbers_below.then(|| text([at, bottom + 25.0], "text-anchor=\"middle\"", &label)));
        }
        svg += &(line([at, bottom], [at, bottom - length], black) + &line([at, top], [at, top + length], black));
    }
    for (value, label) in y.ticks(((bottom - top) / 48.0).max(4.0)) {
        let (at, length) = (y.pixel(value), if label.is_some() { 10.0 } else { 5.0 });
        if let Some(label) = label {
            svg +=
                &(line([LEFT, at], [RIGHT, at], grid) + &text([LEFT - 8.0, at + 6.0], "text-anchor=\"end\"", &label));
        }
        svg += &(line([LEFT, at], [LEFT + length, at], black) + &line([RIGHT, at], [RIGHT - length, at], black));
    }
    let turned = format!(
        "text-anchor=\"middle\" font-size=\"20\" transform=\"translate(26 {}) rotate(-90)\"",
        (top + bottom) / 2.0
    );
    svg += &text([0.0; 2], &turned, label);
    svg + &format!(
        "<rect x=\"{LEFT}\" y=\"{top}\" width=\"{}\" height=\"{}\" fill=\"none\" {black}/>\n",
        RIGHT - LEFT,
        bottom - top
    )
}

/// Each with its error band.
fn curves(curves: &[Curve], x: &Axis, y: &Axis) -> String {
    let drawing = |(index, curve): (usize, &Curve)| {
        let edge = |sign: f64| {
            curve
                .points
                .iter()
                .map(move |&[at, value, error]| format!("{:.1},{:.1} ", x.pixel(at), y.pixel(value + sign * error)))
        };
        let (band, middle) = (edge(1.0).chain(edge(-1.0).rev()).collect::<String>(), edge(0.0).collect::<String>());
        let colour = COLOURS[index % COLOURS.len()];
        format!(
            "<polygon points=\"{band}\" fill=\"{colour}\" opacity=\"0.25\"/>\n<polyline points=\"{middle}\" {}/>\n",
            stroke(index)
        )
    };
    curves.iter().enumerate().map(drawing).collect()
}

/// Beside the frame, in as many columns as it takes; and its width.
fn legend(curves: &[Curve], height: f64) -> (String, f64) {
    if curves.len() < 2 {
        return (String::new(), 0.0);
    }
    let longest = curves.iter().map(|curve| notation::length(&curve.label)).max().unwrap_or(0);
    let (width, lines) = ((56.0 + LETTER * longest as f64).ceil(), (height / LEGEND_LINE) as usize);
    let entry = |(index, curve): (usize, &Curve)| {
        let (x, y) = (RIGHT + 20.0 + width * (index / lines) as f64, TOP + 12.0 + LEGEND_LINE * (index % lines) as f64);
        line([x, y], [x + 32.0, y], &stroke(index)) + &text([x + 40.0, y + 6.0], "font-size=\"17\"", &curve.label)
    };
    (curves.iter().enumerate().map(entry).collect(), width * curves.len().div_ceil(lines) as f64)
}
