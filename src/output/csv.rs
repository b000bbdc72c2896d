//! A line for each row, with its observables and inputs under dotted names; then one for each class and each sum.

use std::io::{Error, Result, Write};

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use serde_json::Value;

use crate::report::{Report, Row, flatten};

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    let classes = report.class_rows().into_iter().map(|row| Row { process: format!("sum of {}", row.process), ..row });
    let totals = classes.chain(report.sum_rows()).collect_vec();
    let rows = || report.results.iter().chain(&totals);
    let columns: IndexSet<String> = rows().flat_map(|row| cells(row).into_keys()).collect();
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(&columns).map_err(cause)?;
    for cells in rows().map(cells) {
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
    settings.shift_remove("process");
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
