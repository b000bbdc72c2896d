//! Rivet's YODA text format, in the version that YODA 1 and 2 both read.

use std::io::{Result, Write};

use super::series;
use crate::report::{Measured, Report};
use crate::text::printable;

/// The name that Rivet gives to the cross section.
const SIGMA: &str = "_XSEC";

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    rows(report, out)?;
    for (index, sum) in report.sums.iter().enumerate() {
        let path = if report.sums.len() > 1 { format!("/WTO/sum{index}/_XSEC") } else { "/WTO/sum/_XSEC".into() };
        heading("Scatter1D", &path, "sum", out)?;
        writeln!(out, "Energy: {}\n---", sum.energy)?;
        point(sum.sigma_pb, sum.error_pb, out)?;
    }
    for (index, scan) in series::scans(report).iter().enumerate() {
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

fn rows(report: &Report, out: &mut dyn Write) -> Result<()> {
    for (index, row) in report.results.iter().enumerate() {
        let folder = if report.results.len() > 1 { format!("/WTO/row{index}") } else { "/WTO".to_owned() };
        let inputs = row.inputs.flat();
        let begin = |kind: &str, name: Option<&str>, out: &mut dyn Write| {
            heading(kind, &format!("{folder}/{}", path_part(name)), name.unwrap_or(SIGMA), out)?;
            writeln!(out, "Process: {}\nEnergy: {}\nConverged: {}", quoted(&row.process), row.energy, row.converged)?;
            report
                .scanned
                .iter()
                .filter_map(|key| inputs.get_key_value(key))
                .try_for_each(|(key, value)| writeln!(out, "{key}: {value}"))
        };
        let scalars = row.observables.iter().filter_map(|(name, measured)| Some((Some(name), measured.scalar()?)));
        for (name, (value, error)) in [(None, (row.sigma_pb, row.error_pb))].into_iter().chain(scalars) {
            begin("Scatter1D", name, out)?;
            writeln!(out, "---")?;
            point(value, error, out)?;
        }
        for (name, measured) in row.observables.iter() {
            let Measured::Histogram {
                edges,
                values_pb,
                errors_pb,
                underflow_pb,
                overflow_pb,
                underflow_error_pb,
                overflow_error_pb,
                sparse_bins,
            } = measured
            else {
                continue;
            };
            let (Some(&low), Some(&high)) = (edges.first(), edges.last()) else { continue };
            let bins: Vec<Sums> = edges
                .windows(2)
                .zip(values_pb.iter().zip(errors_pb))
                .map(|(ends, (&value, &error))| sums(value, error, (ends[0] + ends[1]) / 2.0))
                .collect();
            let outside = [sums(*underflow_pb, *underflow_error_pb, low), sums(*overflow_pb, *overflow_error_pb, high)];
            let total = std::array::from_fn(|column| bins.iter().chain(&outside).map(|bin| bin[column]).sum());
            begin("Histo1D", Some(name), out)?;
            if !sparse_bins.is_empty() {
                writeln!(out, "SparseBins: {sparse_bins:?}")?;
            }
            writeln!(out, "---\n# ID\t ID\t sumw\t sumw2\t sumwx\t sumwx2\t numEntries")?;
            for (label, sums) in [("Total", total), ("Underflow", outside[0]), ("Overflow", outside[1])] {
                writeln!(out, "{label}\t{label}\t{}", line(sums))?;
            }
            writeln!(out, "# xlow\t xhigh\t sumw\t sumw2\t sumwx\t sumwx2\t numEntries")?;
            edges
                .windows(2)
                .zip(bins)
                .try_for_each(|(ends, sums)| writeln!(out, "{:e}\t{:e}\t{}", ends[0], ends[1], line(sums)))?;
            writeln!(out, "END YODA_HISTO1D_V2\n")?;
        }
    }
    Ok(())
}

type Sums = [f64; 5];

/// Sums of weights that give a bin its value and error, as if it were filled at `x`.
fn sums(value: f64, error: f64, x: f64) -> Sums {
    [value, error * error, value * x, value * x * x, if error > 0.0 { (value / error).powi(2) } else { 0.0 }]
}

fn line(sums: Sums) -> String {
    sums.map(|sum| format!("{sum:e}")).join("\t")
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
