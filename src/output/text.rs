//! The report for people: the result first, then what it was computed with.

use std::io::{Result, Write};

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use serde_json::Value;

use crate::report::{Measured, Report, Row, SUM, Term, nlo};
use crate::text::{plain, printable};

const BAND_NOTE: &str = "\
The theory band is not the whole theory error. It covers only the choice of the coupling scheme and of the
structure function. It leaves out the missing electroweak and QCD corrections, which are 1 to 3% up to
240 GeV and 10% or more above 1 TeV (corrections.nlo has them), the treatment of the widths, and the errors of the inputs.";
const SPARSE_NOTE: &str = "\
A bin with few points may be too low by many times its error. Widen it, or give the histogram a `precision`.";

/// A value with two digits of its error.
pub(crate) fn with_error(value: f64, error: f64) -> String {
    let scale = value.abs().max(error);
    let exponent = if scale == 0.0 || (1e-4..1e7).contains(&scale) { 0 } else { scale.log10().floor() as i32 };
    let [value, error] = [value, error].map(|number| number / 10_f64.powi(exponent));
    let digits = if error > 0.0 { (1.0 - error.log10().floor()).clamp(0.0, 15.0) as usize } else { 6 };
    let suffix = if exponent == 0 { String::new() } else { format!("e{exponent}") };
    format!("{value:.digits$}{suffix} ± {error:.digits$}{suffix}")
}

/// Writes rows of cells in aligned columns.
pub(crate) fn table(rows: &[Vec<String>], out: &mut dyn Write) -> Result<()> {
    let width = |column: usize| {
        rows.iter().filter_map(|row| Some(row.get(column)?.chars().count())).max().unwrap_or(0).min(200)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    for row in rows {
        let cells: Vec<String> = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        writeln!(out, "{}", cells.join("  ").trim_end())?;
    }
    Ok(())
}

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    let totals = report.total_rows();
    match &report.results[..] {
        [row] if report.scanned.is_empty() => single(row, report.interrupted, out)?,
        _ => many(report, &totals, out)?,
    }
    for total in &totals {
        let title = format!(" of {}{}", if total.process == SUM { "the " } else { "" }, named(total, report));
        details(total, &title, out)?;
        expansion(total, &title, out)?;
    }
    for (row, number) in report.results.iter().zip(1..) {
        let title =
            if report.results.len() > 1 { format!(" of row {number}, {}", named(row, report)) } else { String::new() };
        details(row, &title, out)?;
        expansion(row, &title, out)?;
    }
    if report.results.iter().any(|row| row.theory_band.is_some()) {
        writeln!(out, "\n{BAND_NOTE}")?;
    }
    if report.results.iter().any(|row| row.nlo.is_some()) {
        writeln!(out, "\n{}", nlo::MISSING)?;
    }
    let common = Row::common_inputs(report.results.iter());
    super::particles::write(&common, out)?;
    super::particles::write_undecayed(&report.results, out)?;
    inputs(&common, out)
}

/// Its process, and its place in the scan.
fn named(row: &Row, report: &Report) -> String {
    let inputs = if report.scanned.is_empty() { IndexMap::new() } else { row.inputs.flat() };
    let values =
        report.scanned.iter().filter_map(|key| Some(format!(", {} = {}", heading(key), plain(inputs.get(key)?))));
    printable(&row.process) + &values.collect::<String>()
}

fn heading(key: &str) -> String {
    printable(["model.", "beams.", "define."].iter().find_map(|section| key.strip_prefix(section)).unwrap_or(key))
}

fn single(row: &Row, interrupted: bool, out: &mut dyn Write) -> Result<()> {
    let mark = match (interrupted, row.converged) {
        (true, _) => "  (interrupted: the estimate so far)",
        (false, false) if row.heavy_tail => "  (the error cannot be trusted)",
        (false, false) => "  (precision not reached)",
        (false, true) => "",
    };
    writeln!(out, "sigma = {} pb{mark}", with_error(row.sigma_pb, row.error_pb))?;
    let beams = row.inputs.beams.label();
    writeln!(out, "for {beams} -> {} at {} GeV", printable(&row.process), plain(&row.energy.into()))?;
    let (relative, passed) = (
        row.error_pb / row.sigma_pb.abs().max(f64::MIN_POSITIVE),
        100.0 * row.passed_points as f64 / row.points.max(1) as f64,
    );
    writeln!(out, "relative error {relative:.1e}, from {} points of which {passed:.1}% passed the cuts", row.points)?;
    let line = |(name, measured): (&str, &Measured)| {
        measured.scalar().map(|(value, error)| vec![printable(name), format!("= {}", with_error(value, error))])
    };
    let scalars: Vec<Vec<String>> = row.observables.iter().filter_map(line).collect();
    if !scalars.is_empty() {
        writeln!(out)?;
    }
    table(&scalars, out)
}

fn expansion(row: &Row, title: &str, out: &mut dyn Write) -> Result<()> {
    let line = |term: &Term| vec![printable(&term.monomial()), with_error(term.sigma_pb, term.error_pb)];
    if !row.expansion.is_empty() {
        writeln!(out, "\nthe terms of sigma{title}, in pb; those of the bins are in the JSON output")?;
    }
    table(&row.expansion.iter().map(line).collect::<Vec<_>>(), out)
}

/// One table, with the `totals` above the rows.
fn many(report: &Report, totals: &[Row], out: &mut dyn Write) -> Result<()> {
    let scanned = || report.scanned.iter().filter(|key| *key != "energy");
    let has_value = |(_, measured): &(&str, &Measured)| measured.scalar().is_some();
    let observables = report.results.iter().flat_map(|row| row.observables.iter().filter(has_value));
    let columns: IndexSet<&str> = observables.map(|(name, _)| name).collect();
    let names = columns.iter().map(|name| printable(name));
    let keys = ["process", "energy (GeV)"].map(String::from).into_iter().chain(scanned().map(|key| heading(key)));
    let line = |row: &Row| {
        let inputs = row.inputs.flat();
        let start = [printable(&row.process), plain(&row.energy.into())];
        let scalars = columns.iter().map(|name| row.observables.get(name).and_then(Measured::scalar));
        let values = std::iter::once(Some((row.sigma_pb, row.error_pb))).chain(scalars);
        let cells = values.map(|value| value.map_or("-".into(), |(value, error)| with_error(value, error)));
        let mark = (!row.converged).then(|| "(precision not reached)".to_owned());
        start
            .into_iter()
            .chain(scanned().map(|key| inputs.get(key).map_or("-".into(), plain)))
            .chain(cells)
            .chain(mark)
            .collect()
    };
    let mut lines = vec![keys.chain(["sigma (pb)".into()]).chain(names).collect::<Vec<_>>()];
    lines.extend(totals.iter().map(line));
    lines.extend((!totals.is_empty()).then(Vec::new));
    lines.extend(report.results.iter().map(line));
    table(&lines, out)?;
    if report.interrupted { writeln!(out, "(interrupted: the rows so far)") } else { Ok(()) }
}

fn details(row: &Row, title: &str, out: &mut dyn Write) -> Result<()> {
    if let Some(size) = row.nlo {
        writeln!(out, "\ncontributions{title}, in pb")?;
        let line =
            |own: &nlo::Contribution| vec![String::new(), own.name.clone(), with_error(own.sigma_pb, own.error_pb)];
        table(&row.contributions.iter().map(line).collect_vec(), out)?;
        writeln!(out, "ratio to leading order, at the same widths: {}", with_error(size.ratio, size.ratio_error))?;
        writeln!(out, "still missing: about {:.2}% of sigma", 100.0 * size.missing_pb / row.sigma_pb.abs())?;
    }
    if let Some(band) = &row.theory_band {
        let [plus, minus] = [band.plus_pb, band.minus_pb].map(|reach| 100.0 * reach / band.central_pb);
        writeln!(out, "\ntheory band{title}: +{plus:.3}% -{minus:.3}% around the scheme gmu with eta")?;
        let lines = band.choices.iter().map(|choice| {
            vec![String::new(), choice.scheme.clone(), choice.isr.clone(), with_error(choice.sigma_pb, choice.error_pb)]
        });
        table(&lines.collect::<Vec<_>>(), out)?;
    }
    for (name, measured) in row.observables.iter().filter(|(_, measured)| measured.is_whole()) {
        writeln!(out, "\nhistogram {}{title}", printable(name))?;
        histogram(measured, out)?;
    }
    Ok(())
}

fn histogram(measured: &Measured, out: &mut dyn Write) -> Result<()> {
    let ends = |edges: &[f64]| {
        edges.windows(2).map(|ends| ends.iter().map(|&edge| plain(&edge.into())).collect_vec()).collect_vec()
    };
    let (headings, bins): (&[&str], Vec<Vec<String>>) = match measured.edges() {
        [x, y] => {
            let inside = ends(x).into_iter().cartesian_product(ends(y)).map(|(x, y)| [x, y].concat());
            (
                &["x from", "to", "y from", "to"],
                [["outside", "", "", ""].map(String::from).to_vec()].into_iter().chain(inside).collect(),
            )
        }
        axes => {
            let edges = &axes[0];
            let [low, high] = [edges[0], edges[edges.len() - 1]].map(|edge| plain(&edge.into()));
            (&["from", "to"], [vec![vec!["-inf".into(), low]], ends(edges), vec![vec![high, "inf".into()]]].concat())
        }
    };
    let mut lines = vec![[&[""], headings, &["sigma (pb)"]].concat().into_iter().map(String::from).collect_vec()];
    for (bin, (ends, (value, error))) in bins.into_iter().zip(measured.bins()).enumerate() {
        let mark = if measured.sparse_bins().binary_search(&bin).is_ok() { "(few points)" } else { "" };
        lines.push([vec![String::new()], ends, vec![with_error(value, error), mark.into()]].concat());
    }
    table(&lines, out)?;
    if measured.sparse_bins().is_empty() { Ok(()) } else { writeln!(out, "{SPARSE_NOTE}") }
}

/// The inputs that all rows have in common, by section.
fn inputs(common: &IndexMap<String, Value>, out: &mut dyn Write) -> Result<()> {
    let is_shown_elsewhere = |key: &str| {
        ["process", "energy"].contains(&key)
            || key.starts_with("particles.")
            || key.starts_with("observables.") && key.contains(".units.")
            || key.starts_with("higgs_branching_ratios.")
    };
    let mut sections: IndexMap<&str, Vec<String>> = IndexMap::new();
    for (key, value) in common.iter().filter(|(key, _)| !is_shown_elsewhere(key)) {
        // A list of names has its key only once.
        let listed = key.rsplit_once('.').filter(|(list, _)| {
            list.starts_with("diagram_files") || ["model.expand", "corrections.nlo"].contains(list)
        });
        let (key, place) = listed.unwrap_or((key, "0"));
        let (section, name) = key.split_once('.').unwrap_or(("process", key));
        let item = if place == "0" { format!("{} = {}", printable(name), plain(value)) } else { plain(value) };
        sections.entry(section).or_default().push(item);
    }
    writeln!(out)?;
    for (section, items) in sections {
        let mut line = format!("{section:13}");
        for item in items {
            if line.len() + item.len() > 100 && line.len() > 13 {
                writeln!(out, "{}", line.trim_end())?;
                line = " ".repeat(13);
            }
            line += &format!("{item}, ");
        }
        writeln!(out, "{}", line.trim_end_matches(", "))?;
    }
    Ok(())
}
