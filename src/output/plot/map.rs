//! Draws a value over a plane, as colours.

use itertools::Itertools;

use super::Map;
use super::axis::Axis;
use super::draw::{HEIGHT, LEFT, RIGHT, TOP, frame, line, text};

/// From light to dark, so that the order of the values survives in grey.
const COLOURS: [[f64; 3]; 5] =
    [[255.0, 250.0, 205.0], [160.0, 215.0, 165.0], [50.0, 170.0, 190.0], [40.0, 90.0, 165.0], [20.0, 25.0, 80.0]];
/// The colours are logarithmic if a tenth of the cells are below this share of the highest.
const FAINT: f64 = 1e-3;
/// Logarithmic colours end at this share of the highest cell, and leave lower ones white.
const LOWEST: f64 = 1e-8;
const BAR: [f64; 2] = [RIGHT + 20.0, RIGHT + 44.0];

/// The drawing, the width of its colour bar, and its lower end.
pub(super) fn draw(map: &Map, y_label: &str, logarithmic: bool) -> (String, [f64; 2]) {
    let bottom = TOP + HEIGHT;
    let x = Axis::along(&map.edges[0], logarithmic, [LEFT, RIGHT]);
    let y = Axis::along(&map.edges[1], logarithmic, [bottom, TOP]);
    let highest = map.values.iter().copied().fold(0.0, f64::max);
    let faint = map.values.iter().filter(|&&value| value > 0.0 && value < FAINT * highest).count();
    let logarithmic = (logarithmic || 10 * faint > map.values.len()) && map.values.iter().all(|&value| value >= 0.0);
    let is_shown = |value: &f64| if logarithmic { *value > LOWEST * highest } else { *value != 0.0 };
    let scale = Axis::new(map.values.iter().copied().filter(is_shown), logarithmic, 0.0, [bottom, TOP]);

    let mut svg = String::new();
    let cells = map.edges[0].windows(2).cartesian_product(map.edges[1].windows(2));
    for ((xs, ys), &value) in cells.zip(&map.values).filter(|(_, value)| is_shown(value)) {
        svg += &cell(
            [x.pixel(xs[0]), x.pixel(xs[1])],
            [y.pixel(ys[1]), y.pixel(ys[0])],
            (bottom - scale.pixel(value)) / HEIGHT,
        );
    }
    // The grid of the frame shows faintly through the cells.
    let svg = format!("{}<g opacity=\"0.9\">\n{svg}</g>\n", frame(&x, &y, y_label, true));
    (svg + &colour_bar(&scale, &map.label), [150.0, bottom])
}

/// A rectangle whose colour is a `share` of the way along the scale.
fn cell([left, right]: [f64; 2], [top, bottom]: [f64; 2], share: f64) -> String {
    let place = share.clamp(0.0, 1.0) * (COLOURS.len() - 1) as f64;
    let below = (place as usize).min(COLOURS.len() - 2);
    let mixed = |part: usize| {
        (COLOURS[below][part] + (place - below as f64) * (COLOURS[below + 1][part] - COLOURS[below][part])) as u8
    };
    format!(
        "<rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{:.1}\" height=\"{:.1}\" fill=\"#{:02x}{:02x}{:02x}\" shape-rendering=\"crispEdges\"/>\n",
        (right - left).abs() + 0.1,
        (bottom - top).abs() + 0.1,
        mixed(0),
        mixed(1),
        mixed(2)
    )
}

fn colour_bar(scale: &Axis, label: &str) -> String {
    let steps = 64.0;
    let step = |number: u32| {
        let bottom = TOP + HEIGHT * (1.0 - f64::from(number) / steps);
        cell(BAR, [bottom - HEIGHT / steps, bottom], (f64::from(number) + 0.5) / steps)
    };
    let mut svg: String = (0..steps as u32).map(step).collect();
    for (value, number) in scale.ticks(6.0).into_iter().filter_map(|(value, number)| Some((value, number?))) {
        let at = scale.pixel(value);
        svg += &(line([BAR[1], at], [BAR[1] + 5.0, at], "stroke=\"black\"")
            + &text([BAR[1] + 8.0, at + 6.0], "", &number));
    }
    let place = format!("translate({} {}) rotate(-90)", BAR[1] + 115.0, TOP + HEIGHT / 2.0);
    svg + &text([0.0; 2], &format!("text-anchor=\"middle\" font-size=\"20\" transform=\"{place}\""), label)
}
