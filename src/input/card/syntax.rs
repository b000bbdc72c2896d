//! From TOML, as physicists type it, to entries.

use std::collections::HashSet;

use toml::Value;
use toml::de::{DeTable, DeValue};
use wto_gen::internal::{number, quantity};

use super::Entry;
use crate::error::{Result, input};

const MAX_ENTRIES: usize = 5000;

pub(super) fn entries(name: &str, text: &str) -> Result<Vec<Entry>> {
    let text = normalised(text);
    let line_starts: Vec<usize> = text.match_indices('\n').map(|(newline, _)| newline + 1).collect();
    let line = |offset: usize| line_starts.partition_point(|&start| start <= offset);
    let table = DeTable::parse(&text).map_err(|error| {
        let line = line(error.span().map_or(0, |span| span.start));
        let typed = text.lines().nth(line).unwrap_or_default();
        let shown: String = typed.trim().chars().take(100).collect();
        input!("{name}:{}: {}\n  {shown}", line + 1, diagnosis(typed, error.message()))
    })?;
    let mut entries = Vec::new();
    flatten(table.get_ref(), &[], &mut |path, value, offset| {
        entries.push(Entry::new(path, value, format!("{name}:{}", line(offset) + 1), false));
    });
    if entries.len() > MAX_ENTRIES {
        return Err(input!("{name}: more keys than the limit of {MAX_ENTRIES}; split the run"));
    }
    let mut seen = HashSet::new();
    match entries.iter().find(|entry| !seen.insert(&entry.path)) {
        Some(twin) => Err(twin.error("this key stands twice, in different letter case; remove one")),
        None => Ok(entries),
    }
}

/// The entries of `--set KEY=VALUE`, or of a keyword in Python.
pub(super) fn setting(key: &str, value: &str, is_keyword: bool) -> Result<Vec<Entry>> {
    let path: Vec<String> = key.split('.').map(|part| part.trim().trim_matches(['"', '\'']).to_owned()).collect();
    if path.iter().any(String::is_empty) || value.trim().is_empty() {
        return Err(match is_keyword {
            true => input!("the keyword `{key}` is no key of a card; write one like beams={{\"isr\": \"none\"}}"),
            false => input!("--set {key}={value}: expected KEY=VALUE, as in --set beams.isr=none"),
        });
    }
    let (text, mut entries) = (normalised(value.trim()), Vec::new());
    let place = if is_keyword { "keyword" } else { "command line" };
    let mut add = |path, value, _| entries.push(Entry::new(path, value, place.into(), true));
    match DeValue::parse(&text).as_ref().map(|value| value.get_ref()) {
        Ok(DeValue::Table(table)) if !table.is_empty() => flatten(table, &path, &mut add),
        Ok(parsed) => add(path, owned(parsed), 0),
        Err(_) => add(path, value.into(), 0),
    }
    Ok(entries)
}

fn flatten(table: &DeTable, prefix: &[String], add: &mut dyn FnMut(Vec<String>, Value, usize)) {
    for (key, value) in table {
        let path = [prefix, &[key.get_ref().to_string()]].concat();
        match value.get_ref() {
            // An empty section says nothing, but an empty table further down is a mistake to report.
            DeValue::Table(inner) if !inner.is_empty() || prefix.is_empty() => flatten(inner, &path, add),
            leaf => add(path, owned(leaf), value.span().start),
        }
    }
}

/// Numbers that JSON or 64 bits cannot hold stay text, and are refused when they are read.
fn owned(value: &DeValue) -> Value {
    match value {
        DeValue::String(text) => text.as_ref().into(),
        DeValue::Integer(integer) => {
            i64::from_str_radix(integer.as_str(), integer.radix()).map_or(integer.as_str().into(), Value::from)
        }
        DeValue::Float(float) => {
            number(float.as_str()).filter(|value| value.is_finite()).map_or(float.as_str().into(), Value::from)
        }
        DeValue::Boolean(flag) => (*flag).into(),
        DeValue::Datetime(date) => date.to_string().into(),
        DeValue::Array(values) => Value::Array(values.iter().map(|value| owned(value.get_ref())).collect()),
        DeValue::Table(table) => {
            Value::Table(table.iter().map(|(key, value)| (key.get_ref().to_string(), owned(value.get_ref()))).collect())
        }
    }
}

/// Rewrites `1.5D-3`, `190.`, `.5`, `TRUE` and `3 TeV` outside strings and comments in the way TOML wants them.
fn normalised(text: &str) -> String {
    let in_word = |c: char| c.is_ascii_alphanumeric() || "._+-".contains(c);
    let (mut result, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '#' => rest.find('\n').unwrap_or(rest.len()),
            '"' | '\'' => {
                let mut escaped = false;
                let closes = |c: char| {
                    !std::mem::replace(&mut escaped, false) && {
                        escaped = c == '\\' && first == '"';
                        c == first
                    }
                };
                rest[1..].find(closes).map_or(rest.len(), |end| end + 2)
            }
            _ => rest.find(|c| !in_word(c)).unwrap_or(rest.len()).max(first.len_utf8()),
        };
        let token;
        if let Some(length) = with_unit(rest).filter(|_| first.is_ascii_digit() || "+-.".contains(first)) {
            (token, rest) = rest.split_at(length);
            result += &format!("\"{token}\"");
            continue;
        }
        (token, rest) = rest.split_at(length);
        let is_value = in_word(first) && !rest.trim_start_matches([' ', '\t']).starts_with('=');
        let is_fortran = || token.contains(['d', 'D']) || token.contains('.') && DeValue::parse(token).is_err();
        match number(token) {
            Some(value) if is_value && is_fortran() => result += &format!("{value:e}"),
            _ if is_value && ["true", "false"].contains(&token.to_ascii_lowercase().as_str()) => {
                result += &token.to_ascii_lowercase()
            }
            _ => result += token,
        }
    }
    result
}

/// The length of the value at the start of `text`, if it is a number with a unit.
fn with_unit(text: &str) -> Option<usize> {
    let end = text.char_indices().take(40).find(|(_, c)| ",]}#\n".contains(*c)).map_or(text.len(), |(end, _)| end);
    let value = Some(&text[..end]).filter(|value| value.len() < 40)?.trim_end();
    quantity(value).map(|_| value.len())
}

fn diagnosis(line: &str, message: &str) -> String {
    let code = line.split('#').next().unwrap_or_default();
    let has_comma = code.as_bytes().windows(3).any(|bytes| matches!(bytes, [b'0'..=b'9', b',', b'0'..=b'9']));
    let (key, value) = code.split_once('=').unwrap_or((code, ""));
    if has_comma && !value.contains('[') {
        "this looks like a decimal comma; write a point, or a list as [a, b]".into()
    } else if key.contains(['+', '~']) && !key.contains('"') {
        "a particle with + or ~ in a key needs quotes, as in theta.\"e+\".max".into()
    } else if code.contains(['“', '”', '‘', '’']) {
        "typographic quotes do not make a string; write plain ones".into()
    } else {
        format!("this is not TOML: {message}")
    }
}
