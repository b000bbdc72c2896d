//! The table of the massive particles in a text report.

use std::io::{Result, Write};

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use serde_json::Value;

use super::text::table;
use crate::report::Row;
use crate::text::{digits, plain, printable};

/// The branching ratios of one line of the table.
const RATIOS_A_LINE: usize = 4;

/// Writes what all rows have in common of each particle, from their `inputs`.
pub(super) fn write(inputs: &IndexMap<String, Value>, out: &mut dyn Write) -> Result<()> {
    let names = inputs.keys().filter_map(|key| Some(key.strip_prefix("particles.")?.split_once('.')?.0)).unique();
    let mut lines = Vec::new();
    for name in names {
        let field = |field: &str| inputs.get(&format!("particles.{name}.{field}"));
        let rounded = |name: &str| field(name).and_then(Value::as_f64).map_or("-".into(), |value| digits(value, 5));
        let mut start =
            vec![printable(name), field("mass").map_or("-".into(), plain), rounded("width"), rounded("ctau_mm")];
        let prefix = format!("particles.{name}.branching_ratios.");
        let ratios = inputs.iter().filter_map(|(key, value)| Some((key.strip_prefix(&prefix)?, value.as_f64()?)));
        let ratios = ratios.sorted_by(|a, b| b.1.total_cmp(&a.1));
        let ratios = ratios
            .map(|(products, ratio)| format!("{} {}%", printable(products), digits(100.0 * ratio, 4)))
            .collect_vec();
        if ratios.is_empty() {
            lines.push(start.clone());
        }
        for some in ratios.chunks(RATIOS_A_LINE) {
            lines.push([std::mem::replace(&mut start, vec![String::new(); 4]), vec![some.join(", ")]].concat());
        }
    }
    if !lines.is_empty() {
        writeln!(out)?;
        lines.insert(
            0,
            ["particle", "mass (GeV)", "width (GeV)", "c tau (mm)", "branching ratios"].map(String::from).into(),
        );
    }
    table(&lines, out)
}

/// Names the particles that have no width because some row leaves them undecayed.
pub(super) fn write_undecayed(rows: &[Row], out: &mut dyn Write) -> Result<()> {
    let mut names = IndexSet::new();
    for inputs in rows.iter().unique_by(|row| &row.process).map(|row| row.inputs.flat()) {
        let undecayed = inputs.keys().filter_map(|key| key.strip_prefix("particles.")?.strip_suffix(".undecayed"));
        let has_no_width =
            |name: &&str| inputs.get(&format!("particles.{name}.width")).and_then(Value::as_f64) == Some(0.0);
        names.extend(undecayed.filter(has_no_width).map(printable));
    }
    if names.is_empty() {
        return Ok(());
    }
    writeln!(
        out,
        "\nundecayed: {}. Such a particle has no width in its state, unless the card gives one,",
        names.iter().join(", ")
    )?;
    writeln!(out, "and sigma holds all its decays.")
}
