//! Plots of scans and histograms.

mod axis;
mod draw;
mod map;
mod notation;
mod panels;

use crate::error::{Result, input};
use crate::report::Report;

/// A curve with its error band.
struct Curve {
    label: String,
    /// x, y and the error of y.
    points: Vec<[f64; 3]>,
}

/// Its texts are SVG.
struct Panel {
    title: String,
    x_label: String,
    y_label: String,
    content: Content,
}

enum Content {
    Curves {
        curves: Vec<Curve>,
        /// Whether they are bins, of which the nearly empty ones tell nothing.
        are_bins: bool,
        /// Whether they are one process under different inputs, so that their ratios may tell something.
        are_variants: bool,
    },
    Map(Map),
}

/// Colours over a plane.
struct Map {
    /// On x and on y.
    edges: [Vec<f64>; 2],
    /// Each cell's value, in the order of x and then of y.
    values: Vec<f64>,
    label: String,
}

pub(crate) const NOTHING_TO_PLOT: &str = "there is nothing to plot; scan the energy or a parameter, or add a histogram";

/// An SVG drawing of the scans and histograms of some reports, laid over each other.
pub(crate) fn svg(reports: &[Report], logarithmic: bool) -> Result<String> {
    let panels = panels::panels(reports);
    if panels.is_empty() {
        return Err(input!("{NOTHING_TO_PLOT}"));
    }
    Ok(draw::svg(&panels, logarithmic))
}
