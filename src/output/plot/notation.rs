//! Keys, particles and expressions as physicists print them, in SVG.

use itertools::Itertools;
use serde_json::Value;

use crate::output::escaped;
use crate::output::series::Inputs;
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
    let (symbol, flavour) = match stem {
        "l" => ("ℓ", ""),
        "v" => ("ν", ""),
        "h" => ("H", ""),
        _ => crate::input::particles::symbol(stem),
    };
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
    match key.split('.').collect_vec()[..] {
        ["cuts", "helicity", target] => return (format!("helicity of {}", particle(target, false)), ""),
        ["cuts", quantity, target, end] => {
            let (letter, unit) = measure(quantity).unwrap_or((escaped(quantity), ""));
            return (sub(&format!("{letter}({})", escaped(target)), &escaped(end)), unit);
        }
        _ => {}
    }
    let sections = ["model.", "beams.", "corrections.", "define."];
    let name = sections.iter().find_map(|section| key.strip_prefix(section)).unwrap_or(key);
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
        "electron_energy" => ("E", "−", "GeV"),
        "positron_energy" => ("E", "+", "GeV"),
        "spread" => return (sub("σ", "E") + "/E", ""),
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

fn with_unit(symbol: &str, unit: &str) -> String {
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

/// What an observable measures.
pub(super) struct Quantity {
    symbol: String,
    unit: String,
}

/// A definition that is longer than this goes by its name.
const LONGEST: usize = 44;

impl Quantity {
    /// That on one axis of an observable. `process` names the particles, if all curves have the same.
    pub fn of_observable(name: &str, axis: usize, inputs: &Inputs, process: Option<&str>) -> Self {
        let get = |field: &str| {
            let key = format!("observables.{name}.{field}");
            inputs.get(&format!("{key}.{axis}")).or(inputs.get(&key).filter(|_| axis == 0)).map(plain)
        };
        let typed = ["histogram", "mean", "moment", "density"].into_iter().find_map(get).unwrap_or_default();
        let meaning = inputs.get(&format!("define.{}", typed.to_lowercase())).map(plain);
        let text = meaning.filter(|meaning| meaning.len() <= LONGEST).unwrap_or(typed);
        let names = process.filter(|&process| process != crate::report::SUM);
        let (symbol, guessed_unit) =
            expression(&text, &names.map(|names| names.split(' ').collect_vec()).unwrap_or_default());
        let symbol = match get("label") {
            Some(label) => escaped(&label),
            None if text.len() > LONGEST => escaped(name),
            None => symbol,
        };
        Self { symbol, unit: get("units").map_or(guessed_unit.into(), |unit| escaped(&unit)) }
    }

    pub fn label(&self) -> String {
        with_unit(&self.symbol, &self.unit)
    }

    /// As in dσ/dM (pb/GeV).
    pub fn density_in(axes: &[Self]) -> String {
        let differential = |own: &Self| {
            let is_compound = ["+", " − ", " * ", " / "].iter().any(|operator| own.symbol.contains(operator));
            if is_compound { format!("d({})", own.symbol) } else { format!("d{}", own.symbol) }
        };
        let units: String =
            axes.iter().filter(|own| !own.unit.is_empty()).map(|own| format!("/{}", own.unit)).collect();
        let (order, units) = (if axes.len() > 1 { "²" } else { "" }, units.replace("GeV/GeV", "GeV²"));
        match axes.iter().map(differential).join(" ") {
            long if length(&long) > 30 => format!("d{order}σ/{} (pb{units})", ["dx", "dy"][..axes.len()].join(" ")),
            short => format!("d{order}σ/{short} (pb{units})"),
        }
    }
}

/// The label of σ, or of an observable that is one number.
pub(super) fn number(name: Option<&str>, inputs: &Inputs, process: Option<&str>) -> String {
    let Some(name) = name else { return "σ (pb)".into() };
    if name == crate::output::series::NLO_RATIO {
        return format!("{} / {}", sub("σ", "NLO"), sub("σ", "Born"));
    }
    let get = |field: &str| inputs.get(&format!("observables.{name}.{field}")).map(plain);
    if let Some(by) = get("derivative") {
        let (symbol, unit) = symbol(&by.to_lowercase());
        return Quantity::density_in(&[Quantity { symbol, unit: unit.into() }]);
    }
    let mut quantity = Quantity::of_observable(name, 0, inputs, process);
    if let Some(order) = get("order").filter(|order| order != "1") {
        quantity.symbol = sup(&format!("({})", quantity.symbol), &escaped(&order));
        quantity.unit = if quantity.unit.is_empty() { String::new() } else { sup(&quantity.unit, &escaped(&order)) };
    }
    match (get("mean"), get("at")) {
        (Some(_), _) => with_unit(&format!("⟨{}⟩", quantity.symbol), &quantity.unit),
        (_, Some(at)) => format!("{} at {}", Quantity::density_in(&[quantity]), escaped(&at)),
        _ => with_unit(&format!("∫ {} dσ", quantity.symbol), format!("pb {}", quantity.unit).trim_end()),
    }
}

/// The symbol and the unit of a function of particles.
fn measure(word: &str) -> Option<(String, &'static str)> {
    Some(match word.to_lowercase().as_str() {
        "mass" => ("M".into(), "GeV"),
        "energy" => ("E".into(), "GeV"),
        "pt" => (sub("p", "T"), "GeV"),
        component @ ("px" | "py" | "pz") => (sub("p", &component[1..]), "GeV"),
        "recoil_mass" => (sub("M", "recoil"), "GeV"),
        "photon_energy" => (sub("E", "γ"), "GeV"),
        "sqrt_s_hat" => ("√ŝ".into(), "GeV"),
        "q2" => ("Q²".into(), "GeV²"),
        "theta" => ("θ".into(), "degree"),
        "phi" => ("φ".into(), "degree"),
        "phi_star" => ("φ*".into(), "degree"),
        "angle" => ("ψ".into(), "degree"),
        "delta_phi" => ("Δφ".into(), "degree"),
        "cos_theta" => ("cos θ".into(), ""),
        "cos_theta_star" => ("cos θ*".into(), ""),
        "rapidity" => ("y".into(), ""),
        "eta" => ("η".into(), ""),
        "delta_r" => ("ΔR".into(), ""),
        "charge" => ("Q".into(), ""),
        "decay_length" => ("L".into(), "mm"),
        "decay_length_xy" => (sub("L", "xy"), "mm"),
        "decay_length_z" => (sub("L", "z"), "mm"),
        _ => return None,
    })
}

/// An expression, with its unit if that is plain to see. `names` are those of the particles in the places, if any.
fn expression(text: &str, names: &[&str]) -> (String, &'static str) {
    let (mut markup, mut units, mut rest) = (String::new(), Vec::new(), text.trim());
    while let Some(first) = rest.chars().next() {
        let end = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()).max(first.len_utf8());
        let word;
        (word, rest) = rest.split_at(end);
        let Some((letter, unit)) = measure(word) else {
            // Products and functions make the unit uncertain.
            units.extend((["*", "/", "^"].contains(&word) || rest.starts_with('(') && word != "abs").then_some(""));
            markup += &if word == "-" { "−".into() } else { escaped(word) };
            continue;
        };
        units.push(unit);
        markup += &letter;
        let plain_arguments =
            rest.strip_prefix('(').and_then(|inside| inside.split_once(')')).filter(|own| !own.0.contains('('));
        if let Some((arguments, after)) = plain_arguments {
            let name =
                |word: &str| word.parse::<usize>().ok().and_then(|place| names.get(place.wrapping_sub(1)).copied());
            let mut particles =
                arguments.split(',').map(str::trim).map(|word| particle(name(word).unwrap_or(word), true));
            markup += &format!("({})", particles.join(if names.is_empty() { "," } else { " " }));
            rest = after;
        }
    }
    (markup, units.into_iter().all_equal_value().unwrap_or_default())
}
