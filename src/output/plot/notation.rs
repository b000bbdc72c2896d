//! Keys, particles and expressions as physicists print them, in SVG.

use serde_json::Value;

use crate::output::escaped;
use crate::text::plain;

/// A symbol with a subscript.
fn sub(symbol: &str, script: &str) -> String {
    shifted(symbol, script, 5)
}

/// A symbol with a superscript.
pub(super) fn sup(symbol: &str, script: &str) -> String {
    shifted(symbol, script, -7)
}

/// The zero-width space takes the baseline back.
fn shifted(symbol: &str, script: &str, by: i32) -> String {
    format!("{symbol}<tspan dy=\"{by}\" font-size=\"72%\">{script}</tspan><tspan dy=\"{}\">\u{200b}</tspan>", -by)
}

/// Roughly, in letters.
pub(super) fn length(markup: &str) -> usize {
    markup
        .split('<')
        .map(|part| part.rsplit('>').next().unwrap_or_default().chars().filter(|&c| c != '\u{200b}').count())
        .sum()
}

/// A particle of the diagram files; within a script it has no script of its own.
fn particle(name: &str, is_script: bool) -> String {
    let stem = name.trim_end_matches(['+', '-', '~']);
    let (symbol, flavour) = crate::input::particles::symbol(stem);
    let symbol = match &name[stem.len()..] {
        "~" => format!("<tspan text-decoration=\"overline\">{}</tspan>", escaped(symbol)),
        "+" => escaped(symbol) + "⁺",
        "-" => escaped(symbol) + "⁻",
        _ => escaped(symbol),
    };
    if flavour.is_empty() || is_script { symbol } else { sub(&symbol, flavour) }
}

pub(super) fn process(names: &str) -> String {
    names.split(' ').map(|name| particle(name, false)).collect::<Vec<_>>().join(" ")
}

/// The symbol of a key, and its unit.
fn symbol(key: &str) -> (String, &'static str) {
    let name =
        key.strip_prefix("model.").or(key.strip_prefix("beams.")).or(key.strip_prefix("corrections.")).unwrap_or(key);
    let (letter, script, unit) = match name {
        "energy" => return ("√s".into(), "GeV"),
        "mw" => ("M", "W", "GeV"),
        "mz" => ("M", "Z", "GeV"),
        "mh" => ("M", "H", "GeV"),
        "mt" | "mb" | "mc" | "ms" | "md" | "me" => ("m", &name[1..], "GeV"),
        "mup" => ("m", "u", "GeV"),
        "mmu" => ("m", "μ", "GeV"),
        "mtau" => ("m", "τ", "GeV"),
        "gamma_w" => ("Γ", "W", "GeV"),
        "gamma_z" => ("Γ", "Z", "GeV"),
        "gamma_h" => ("Γ", "H", "GeV"),
        "gamma_t" => ("Γ", "t", "GeV"),
        "gmu" => ("G", "μ", "GeV⁻²"),
        "alpha_s" => ("α", "s", ""),
        "alpha_inverse" => return ("1/α".into(), ""),
        "delta_g1_z" => return (sup(&sub("Δg", "1"), "Z"), ""),
        "delta_kappa_gamma" => ("Δκ", "γ", ""),
        "delta_kappa_z" => ("Δκ", "Z", ""),
        "lambda_gamma" => ("λ", "γ", ""),
        "lambda_z" => ("λ", "Z", ""),
        "electron_polarisation" => ("P", "−", ""),
        "positron_polarisation" => ("P", "+", ""),
        "isr" => return ("ISR".into(), ""),
        other => match other.split_once('_') {
            Some(("m", script)) => ("m", script, "GeV"),
            Some(("gamma", script)) => ("Γ", script, "GeV"),
            Some((letter, script)) if letter.len() == 1 => (letter, script, ""),
            _ => return (escaped(other), if other.starts_with("yukawa") { "GeV" } else { "" }),
        },
    };
    (sub(&escaped(letter), &escaped(script)), unit)
}

pub(super) fn with_unit(symbol: &str, unit: &str) -> String {
    if unit.is_empty() { symbol.into() } else { format!("{symbol} ({unit})") }
}

pub(super) fn scanned(key: &str) -> String {
    let (symbol, unit) = symbol(key);
    with_unit(&symbol, unit)
}

/// An input and its value, or its absence.
pub(super) fn setting(key: &str, value: Option<&Value>) -> String {
    let (symbol, unit) = symbol(key);
    match value {
        Some(Value::String(names)) if key == "process" => process(names),
        Some(Value::String(word)) if key == "model.widths" => format!("{} widths", escaped(word)),
        Some(Value::Bool(true)) => format!("with {symbol}"),
        Some(Value::Bool(false)) | None => format!("no {symbol}"),
        Some(Value::Number(number)) => {
            let rounded = format!("{:.5e}", number.as_f64().unwrap_or_default()).parse::<f64>().unwrap_or_default();
            format!("{symbol} = {} {unit}", plain(&rounded.into()).replace('-', "−")).trim_end().into()
        }
        Some(other) => format!("{symbol}: {}", escaped(&plain(other))),
    }
}

/// An expression of observables with its unit, if it is plain to see. `names` are those of the particles, if all curves
/// have the same.
pub(super) fn expression(text: &str, names: Option<&str>) -> (String, &'static str) {
    let names: Vec<&str> = names.map(|names| names.split(' ').collect()).unwrap_or_default();
    let (mut markup, mut units, mut rest) = (String::new(), Vec::new(), text.trim());
    while let Some(first) = rest.chars().next() {
        let end = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()).max(first.len_utf8());
        let (word, after) = rest.split_at(end);
        let (letter, unit) = match word.to_lowercase().as_str() {
            "mass" => ("M".into(), "GeV"),
            "energy" => ("E".into(), "GeV"),
            "pt" => (sub("p", "T"), "GeV"),
            "pz" => (sub("p", "z"), "GeV"),
            "recoil_mass" => (sub("M", "recoil"), "GeV"),
            "photon_energy" => (sub("E", "γ"), "GeV"),
            "sqrt_s_hat" => ("√ŝ".into(), "GeV"),
            "q2" => ("Q²".into(), "GeV²"),
            "theta" => ("θ".into(), "degree"),
            "phi" => ("φ".into(), "degree"),
            "angle" => ("ψ".into(), "degree"),
            "delta_phi" => ("Δφ".into(), "degree"),
            "cos_theta" => ("cos θ".into(), ""),
            "rapidity" => ("y".into(), ""),
            "eta" => ("η".into(), ""),
            "delta_r" => ("ΔR".into(), ""),
            _ => {
                // Products and functions make the unit uncertain.
                units
                    .extend((["*", "/", "^"].contains(&word) || after.starts_with('(') && word != "abs").then_some(""));
                markup += &if word == "-" { "−".into() } else { escaped(word) };
                rest = after;
                continue;
            }
        };
        units.push(unit);
        let (arguments, after) =
            after.strip_prefix('(').and_then(|inside| inside.split_once(')')).unwrap_or(("", after));
        let name = |word: &str| word.parse::<usize>().ok().and_then(|place| names.get(place.wrapping_sub(1)).copied());
        let particles: Vec<String> =
            arguments.split(',').map(str::trim).map(|word| particle(name(word).unwrap_or(word), true)).collect();
        markup += &if arguments.is_empty() {
            letter
        } else {
            format!("{letter}({})", particles.join(if names.is_empty() { "," } else { " " }))
        };
        rest = after;
    }
    (markup, units.first().copied().filter(|first| units.iter().all(|unit| unit == first)).unwrap_or_default())
}
