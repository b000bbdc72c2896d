//! Draws panels, one under another.

use plotters::coord::Shift;
use plotters::prelude::*;

use super::Panel;
use crate::output::text::plain;

const SIZE: (u32, u32) = (760, 480);
const MOST_LEGENDS: usize = 12;
/// Okabe and Ito's colours, which the colour-blind can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    BLACK,
];

type Drawn<T> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

pub(super) fn svg(panels: &[Panel], logarithmic: bool) -> Drawn<String> {
    let mut svg = String::new();
    {
        let sheet = SVGBackend::with_string(&mut svg, (SIZE.0, SIZE.1 * panels.len() as u32)).into_drawing_area();
        sheet.fill(&WHITE)?;
        sheet
            .split_evenly((panels.len(), 1))
            .iter()
            .zip(panels)
            .try_for_each(|(area, panel)| draw(area, panel, logarithmic))?;
        sheet.present()?;
    }
    Ok(svg)
}

/// From the least to the greatest, and never empty.
fn span(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let (low, high) = values
        .filter(|value| value.abs() < 1e150)
        .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    match high - low {
        width if width > 1e-12 * high.abs().max(1e-100) => (low, high),
        0.0.. => (low - 0.5 * low.abs().max(1e-30), high + 0.5 * high.abs().max(1e-30)),
        _ => (0.0, 1.0),
    }
}

fn draw(area: &DrawingArea<SVGBackend, Shift>, panel: &Panel, logarithmic: bool) -> Drawn<()> {
    let points = || panel.curves.iter().flat_map(|curve| &curve.points);
    let scaled = |y: f64| if logarithmic { y.log10() } else { y };
    let (left, right) = span(points().map(|point| point[0]));
    let (low, high) = span(points().flat_map(|[_, y, error]| [scaled(y - error), scaled(y + error)]));
    let from_zero = !logarithmic && low >= 0.0 && low < high / 2.0;
    let (bottom, top) = (if from_zero { 0.0 } else { low - 0.05 * (high - low) }, high + 0.08 * (high - low));
    let height = |y: f64| scaled(y).max(bottom).min(top);

    let mut builder = ChartBuilder::on(area);
    builder
        .caption(&panel.title, ("sans-serif", 22))
        .margin(16)
        .margin_right(28)
        .x_label_area_size(52)
        .y_label_area_size(84);
    let mut chart = builder.build_cartesian_2d(left..right, bottom..top)?;
    let number = |value: &f64| plain(&(*value).into());
    let y_label = if logarithmic { format!("log₁₀ of {}", panel.y_label) } else { panel.y_label.clone() };
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(&panel.x_label).y_desc(y_label).x_label_formatter(&number).y_label_formatter(&number);
    mesh.max_light_lines(0)
        .bold_line_style(BLACK.mix(0.08))
        .label_style(("sans-serif", 17))
        .axis_desc_style(("sans-serif", 19))
        .draw()?;

    let has_legend = (2..=MOST_LEGENDS).contains(&panel.curves.len());
    for (curve, &colour) in panel.curves.iter().zip(COLOURS.iter().cycle()) {
        let edge = |sign: f64| curve.points.iter().map(move |&[x, y, error]| (x, height(y + sign * error)));
        chart.draw_series([Polygon::new(edge(1.0).chain(edge(-1.0).rev()).collect::<Vec<_>>(), colour.mix(0.3))])?;
        let line = chart.draw_series(LineSeries::new(edge(0.0), colour.stroke_width(2)))?;
        if has_legend {
            line.label(&curve.label)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2)));
        }
    }
    if has_legend {
        // The legend goes to the upper corner that the curves leave freer.
        let peak = |on_left: bool| {
            points()
                .filter(|point| (2.0 * point[0] < left + right) == on_left)
                .map(|point| point[1])
                .fold(f64::MIN, f64::max)
        };
        let corner =
            if peak(true) < peak(false) { SeriesLabelPosition::UpperLeft } else { SeriesLabelPosition::UpperRight };
        chart
            .configure_series_labels()
            .position(corner)
            .background_style(WHITE.mix(0.85))
            .label_font(("sans-serif", 17))
            .draw()?;
    }
    Ok(())
}
