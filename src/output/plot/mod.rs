//! Plots of scans and histograms.

mod axis;
mod draw;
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
    curves: Vec<Curve>,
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
