//! A line for each row, with its observables and inputs under dotted names; then one for each sum.

use std::io::{Error, Result, Write};

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use serde_json::Value;

use crate::report::{Report, Row, Sum, flatten};

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    let columns: IndexSet<String> = report.results.iter().flat_map(|row| cells(row).into_keys()).collect();
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(&columns).map_err(cause)?;
    for cells in report.results.iter().map(cells).chain(report.sums.iter().map(|sum| of_sum(sum, report))) {
        writer
            .write_record(columns.iter().map(|column| cells.get(column).map(text).unwrap_or_default()))
            .map_err(cause)?;
    }
    writer.flush()
}

fn cells(row: &Row) -> IndexMap<String, Value> {
    let (mut fields, mut cells) = (serde_json::to_value(row).unwrap_or_default(), IndexMap::new());
    let inputs = fields.as_object_mut().and_then(|fields| fields.shift_remove("inputs")).unwrap_or_default();
    join_sparse_bins(&mut fields);
    flatten("", fields, &mut cells);
    let mut settings = IndexMap::new();
    flatten("", inputs, &mut settings);
    // The definition of an observable would otherwise take the column of its result.
    cells.extend(settings.into_iter().map(|(key, value)| {
        (key.strip_prefix("observables.").map_or(key.clone(), |rest| format!("definitions.{rest}")), value)
    }));
    cells
}

/// Makes each list of sparse bins one cell, since the length of the list differs from row to row.
fn join_sparse_bins(value: &mut Value) {
    match value {
        Value::Object(fields) => {
            for (name, field) in fields {
                match field {
                    Value::Array(bins) if name == "sparse_bins" => *field = bins.iter().join(" ").into(),
                    _ => join_sparse_bins(field),
                }
            }
        }
        Value::Array(items) => items.iter_mut().for_each(join_sparse_bins),
        _ => {}
    }
}

/// A sum has the inputs that its rows share.
fn of_sum(sum: &Sum, report: &Report) -> IndexMap<String, Value> {
    let rows = || sum.rows.iter().filter_map(|&row| report.results.get(row));
    let mut cells = Row::common_inputs(rows());
    cells.retain(|key, _| !key.starts_with("observables."));
    let own = serde_json::json!({
        "process": "sum",
        "sigma_pb": sum.sigma_pb,
        "error_pb": sum.error_pb,
        "points": rows().map(|row| row.points).sum::<u64>(),
        "converged": rows().all(|row| row.converged),
    });
    flatten("", own, &mut cells);
    cells
}

fn text(value: &Value) -> String {
    match value {
        // A spreadsheet would take it for a formula.
        Value::String(text) if text.starts_with(['=', '+', '-', '@']) => format!("'{text}"),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

/// Keeps the kind of an I/O error, by which a closed pipe is known.
fn cause(error: csv::Error) -> Error {
    match error.into_kind() {
        csv::ErrorKind::Io(cause) => cause,
        other => Error::other(format!("{other:?}")),
    }
}
