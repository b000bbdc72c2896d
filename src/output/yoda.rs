//! Rivet's YODA text format, in the version that YODA 1 and 2 both read.

use std::io::{Result, Write};

use itertools::Itertools;

use super::series;
use crate::report::{Observables, Report, Row};
use crate::text::printable;

/// The name that Rivet gives to the cross section.
const SIGMA: &str = "_XSEC";

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    let (sums, classes) = (report.sum_rows(), report.class_rows());
    for (rows, stem, of_one) in
        [(&report.results, "/row", ""), (&sums, "/sum", "/sum"), (&classes, "/class", "/class0")]
    {
        for (index, own) in rows.iter().enumerate() {
            let folder = if rows.len() > 1 { format!("/WTO{stem}{index}") } else { format!("/WTO{of_one}") };
            row(own, &folder, &report.scanned, out)?;
        }
    }
    let [of_rows, mut of_sums, of_classes] =
        [&report.results, &sums, &classes].map(|rows| series::scans(rows, &report.scanned));
    of_sums.sort_by_key(|scan| scan.observable.is_some());
    for (index, scan) in of_rows.iter().chain(&of_sums).chain(&of_classes).enumerate() {
        let name = scan.observable.as_deref();
        heading("Scatter2D", &format!("/WTO/scan{index}/{}", path_part(name)), name.unwrap_or(SIGMA), out)?;
        writeln!(out, "XLabel: {}", quoted(&scan.axis))?;
        for key in ["process", "energy"]
            .into_iter()
            .chain(report.scanned.iter().map(String::as_str).filter(|key| *key != "energy"))
        {
            scan.inputs
                .get(key)
                .map_or(Ok(()), |value| writeln!(out, "{key}: {}", value.as_str().map_or(value.to_string(), quoted)))?;
        }
        writeln!(out, "---\n# xval\t xerr-\t xerr+\t yval\t yerr-\t yerr+")?;
        scan.points
            .iter()
            .try_for_each(|[x, y, error]| writeln!(out, "{x:e}\t0e0\t0e0\t{y:e}\t{error:e}\t{error:e}"))?;
        writeln!(out, "END YODA_SCATTER2D_V2\n")?;
    }
    Ok(())
}

/// A YAML string. Readers look for `BEGIN ` and `END ` anywhere in a line, so the space after those is escaped.
fn quoted(text: &str) -> String {
    serde_json::Value::from(printable(text)).to_string().replace("END ", "END\\x20").replace("BEGIN ", "BEGIN\\x20")
}

fn heading(kind: &str, path: &str, title: &str, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "BEGIN YODA_{}_V2 {path}\nPath: {path}\nTitle: {}\nType: {kind}", kind.to_uppercase(), quoted(title))
}

fn point(value: f64, error: f64, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "# xval\t xerr-\t xerr+\n{value:e}\t{error:e}\t{error:e}\nEND YODA_SCATTER1D_V2\n")
}

/// σ and the observables of a row, and those of each of its monomials in a folder below.
fn row(row: &Row, folder: &str, scanned: &[String], out: &mut dyn Write) -> Result<()> {
    let inputs = row.inputs.flat();
    let mut notes =
        format!("Process: {}\nEnergy: {}\nConverged: {}\n", quoted(&row.process), row.energy, row.converged);
    notes.extend(
        scanned.iter().filter_map(|key| inputs.get_key_value(key)).map(|(key, value)| format!("{key}: {value}\n")),
    );
    results((row.sigma_pb, row.error_pb), &row.observables, folder, &notes, out)?;
    for (index, term) in row.expansion.iter().enumerate() {
        let notes = format!("{notes}Monomial: {}\n", quoted(&term.monomial()));
        results((term.sigma_pb, term.error_pb), &term.observables, &format!("{folder}/term{index}"), &notes, out)?;
    }
    Ok(())
}

/// Each object gets the annotations in `notes`.
fn results(sigma: (f64, f64), observables: &Observables, folder: &str, notes: &str, out: &mut dyn Write) -> Result<()> {
    let begin = |kind: &str, name: Option<&str>, out: &mut dyn Write| {
        heading(kind, &format!("{folder}/{}", path_part(name)), name.unwrap_or(SIGMA), out)?;
        write!(out, "{notes}")
    };
    let scalars = observables.iter().filter_map(|(name, measured)| Some((Some(name), measured.scalar()?)));
    for (name, (value, error)) in [(None, sigma)].into_iter().chain(scalars) {
        begin("Scatter1D", name, out)?;
        writeln!(out, "---")?;
        point(value, error, out)?;
    }
    for (name, measured) in observables.iter().filter(|(_, measured)| measured.is_whole()) {
        begin(&format!("Histo{}D", measured.edges().len()), Some(name), out)?;
        if !measured.sparse_bins().is_empty() {
            writeln!(out, "SparseBins: {:?}", measured.sparse_bins())?;
        }
        match measured.edges() {
            [x, y] => plane([x, y], &measured.bins(), out)?,
            axes => histogram(&axes[0], &measured.bins(), out)?,
        }
    }
    Ok(())
}

/// `bins` begin with the underflow, and end with the overflow.
fn histogram(edges: &[f64], bins: &[(f64, f64)], out: &mut dyn Write) -> Result<()> {
    let last = edges.len() - 1;
    let centres = [edges[0]].into_iter().chain(edges.windows(2).map(middle)).chain([edges[last]]);
    let all = bins.iter().zip(centres).map(|(&bin, x)| sums(bin, &[x])).collect_vec();
    writeln!(out, "---\n# ID\t ID\t sumw\t sumw2\t sumwx\t sumwx2\t numEntries")?;
    for (label, sums) in [("Total", &total(&all)), ("Underflow", &all[0]), ("Overflow", &all[last + 1])] {
        writeln!(out, "{label}\t{label}\t{}", line(sums))?;
    }
    writeln!(out, "# xlow\t xhigh\t sumw\t sumw2\t sumwx\t sumwx2\t numEntries")?;
    edges.windows(2).zip(&all[1..]).try_for_each(|(ends, sums)| writeln!(out, "{}\t{}", line(ends), line(sums)))?;
    writeln!(out, "END YODA_HISTO1D_V2\n")
}

/// `bins` begin with what lies outside, for which this version of the format has only an annotation.
fn plane([x, y]: [&[f64]; 2], bins: &[(f64, f64)], out: &mut dyn Write) -> Result<()> {
    let columns = "sumw\t sumw2\t sumwx\t sumwx2\t sumwy\t sumwy2\t sumwxy\t numEntries";
    let cells = x.windows(2).cartesian_product(y.windows(2)).collect_vec();
    let all = bins[1..].iter().zip(&cells).map(|(&bin, (x, y))| sums(bin, &[middle(x), middle(y)])).collect_vec();
    writeln!(out, "Outside: {:e}\n---\n# ID\t ID\t {columns}\nTotal\tTotal\t{}", bins[0].0, line(&total(&all)))?;
    writeln!(out, "# xlow\t xhigh\t ylow\t yhigh\t {columns}")?;
    cells.iter().zip(&all).try_for_each(|((x, y), sums)| writeln!(out, "{}\t{}\t{}", line(x), line(y), line(sums)))?;
    writeln!(out, "END YODA_HISTO2D_V2\n")
}

fn middle(ends: &[f64]) -> f64 {
    (ends[0] + ends[1]) / 2.0
}

/// Sums of weights that give a bin its value and error, as if it were filled at one `place`.
fn sums((value, error): (f64, f64), place: &[f64]) -> Vec<f64> {
    let mut sums = vec![value, error * error];
    sums.extend(place.iter().flat_map(|x| [value * x, value * x * x]));
    sums.extend(place.iter().tuple_combinations().map(|(x, y)| value * x * y));
    sums.push(if error > 0.0 { (value / error).powi(2) } else { 0.0 });
    sums
}

fn total(all: &[Vec<f64>]) -> Vec<f64> {
    (0..all[0].len()).map(|column| all.iter().map(|sums| sums[column]).sum()).collect()
}

fn line(numbers: &[f64]) -> String {
    numbers.iter().map(|number| format!("{number:e}")).join("\t")
}

/// The end of the path of an observable, or of σ for `None`. Other bytes than letters, digits and `_` are written in
/// hexadecimal, so that different names stay different. So is the `_` of an observable that has the name of σ.
fn path_part(observable: Option<&str>) -> String {
    let Some(name) = observable else { return SIGMA.into() };
    name.bytes()
        .map(|byte| {
            if byte.is_ascii_alphanumeric() || byte == b'_' && name != SIGMA {
                char::from(byte).to_string()
            } else {
                format!("-{byte:02x}")
            }
        })
        .collect()
}
