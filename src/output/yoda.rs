//! Rivet's YODA text format, in the version that YODA 1 and 2 both read.

use std::io::{Result, Write};

use super::printable;
use crate::report::{Measured, Report};

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    for (index, row) in report.results.iter().enumerate() {
        let folder = if report.results.len() > 1 { format!("/WTO/row{index}") } else { "/WTO".to_owned() };
        let inputs = row.flat_inputs();
        let begin = |kind: &str, name: &str, out: &mut dyn Write| {
            let path = format!("{folder}/{}", path_part(name));
            let quoted = |text: &str| serde_json::Value::from(printable(text));
            writeln!(
                out,
                "BEGIN YODA_{}_V2 {path}\nPath: {path}\nTitle: {}\nType: {kind}",
                kind.to_uppercase(),
                quoted(name)
            )?;
            writeln!(out, "Process: {}\nEnergy: {}\nConverged: {}", quoted(&row.process), row.energy, row.converged)?;
            report
                .scanned
                .iter()
                .filter_map(|key| inputs.get_key_value(key))
                .try_for_each(|(key, value)| writeln!(out, "{key}: {value}"))?;
            writeln!(out, "---")
        };
        let scalars = row.observables.iter().filter_map(|(name, measured)| Some((name, measured.scalar()?)));
        for (name, (value, error)) in [("_XSEC", (row.sigma_pb, row.error_pb))].into_iter().chain(scalars) {
            begin("Scatter1D", name, out)?;
            writeln!(out, "# xval\t xerr-\t xerr+\n{value:e}\t{error:e}\t{error:e}\nEND YODA_SCATTER1D_V2\n")?;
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
            begin("Histo1D", name, out)?;
            writeln!(out, "# ID\t ID\t sumw\t sumw2\t sumwx\t sumwx2\t numEntries")?;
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

/// Other bytes than letters, digits and `_` are written in hexadecimal, so that different names stay different.
fn path_part(name: &str) -> String {
    name.bytes()
        .map(|byte| {
            if byte.is_ascii_alphanumeric() || byte == b'_' {
                char::from(byte).to_string()
            } else {
                format!("-{byte:02x}")
            }
        })
        .collect()
}
