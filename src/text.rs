//! Numbers and names as they appear in messages and in reports.

use serde_json::Value;

/// The value of an input as text. A real number is rounded to nine digits.
pub(crate) fn plain(value: &Value) -> String {
    match (value, value.as_f64()) {
        (Value::String(text), _) => printable(text),
        (Value::Number(number), Some(float)) if number.is_f64() => {
            match format!("{float:.8e}").parse::<f64>().unwrap_or(float) {
                rounded if rounded == 0.0 || (1e-3..1e9).contains(&rounded.abs()) => format!("{rounded}"),
                rounded => format!("{rounded:e}"),
            }
        }
        _ => value.to_string(),
    }
}

/// A number rounded to `count` significant digits.
pub(crate) fn digits(value: f64, count: usize) -> String {
    plain(&format!("{value:.*e}", count - 1).parse::<f64>().unwrap_or(value).into())
}

/// Replaces control characters by spaces, so that the text stays on one line.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || c >= '\u{fffe}', " ")
}
