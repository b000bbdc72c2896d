//! Leads a user who asks for the cross section of undecayed bosons to a state of four fermions.

/// The spellings of each boson and two of its usual decays.
const DECAYS: [(&[&str], [&str; 2]); 6] = [
    (&["w-", "wm", "w⁻"], ["mu- vm~", "d u~"]),
    (&["w+", "wp", "w⁺"], ["u d~", "vt ta+"]),
    (&["w"], ["mu- vm~", "u d~"]),
    (&["z", "z0", "a", "gamma", "photon", "γ"], ["mu- mu+", "u u~"]),
    (&["h", "h0", "higgs"], ["b b~", "ta- ta+"]),
    (&["g", "gluon"], ["u u~", "d d~"]),
];

/// If some of the names are bosons, a sentence that suggests the four fermions of their decays.
pub(super) fn suggestion(names: &[&str]) -> Option<String> {
    let names = match names {
        [pair] if ["ww", "w+w-", "w-w+"].contains(&pair.to_lowercase().as_str()) => &["w-", "w+"],
        [pair] if pair.eq_ignore_ascii_case("zz") => &["z", "z"],
        [pair] if ["zh", "hz"].contains(&pair.to_lowercase().as_str()) => &["z", "h"],
        [one] if ["w", "w+", "w-"].contains(&one.to_lowercase().as_str()) => &["w-", "w+"],
        [one] if one.eq_ignore_ascii_case("z") => &["z", "z"],
        [one] if one.eq_ignore_ascii_case("h") => &["z", "h"],
        other => other,
    };
    let (mut seen, mut line) = (Vec::new(), Vec::new());
    for &name in names {
        let boson = DECAYS.iter().position(|(spellings, _)| spellings.contains(&name.to_lowercase().as_str()));
        line.push(boson.map_or(name, |boson| DECAYS[boson].1[usize::from(seen.contains(&boson))]));
        seen.extend(boson);
    }
    let line = Some(line.join(" ")).filter(|line| line.split(' ').count() == 4).unwrap_or("mu- vm~ u d~".into());
    (!seen.is_empty()).then(|| {
        format!("for a cross section, name the four fermions that the bosons decay into, as in process = \"{line}\"")
    })
}

/// A message, followed by the [`suggestion`] if there is one.
pub(super) fn with_suggestion(message: impl std::fmt::Display, names: &[&str]) -> String {
    suggestion(names).map_or_else(|| message.to_string(), |suggestion| format!("{message}; {suggestion}"))
}
