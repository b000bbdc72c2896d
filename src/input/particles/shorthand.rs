//! Leads a user who names a process by its usual shorthand, such as `ZH`, to its particles.

/// Each shorthand, with the state of undecayed particles and with one of its decays.
const SHORTHANDS: [(&[&str], &str, &str); 4] = [
    (&["w", "w+", "w-", "ww", "w+w-", "w-w+"], "w- w+", "mu- vm~ u d~"),
    (&["z", "zz"], "z z", "mu- mu+ u u~"),
    (&["h", "zh", "hz"], "z h", "mu- mu+ b b~"),
    (&["tt", "ttbar", "tt~"], "t t~", "b b~ mu- vm~ u d~"),
];

/// If one of the names is a shorthand, a sentence that spells it out.
pub(super) fn suggestion(names: &[&str]) -> Option<String> {
    let is_named = |spellings: &[&str]| names.iter().any(|name| spellings.contains(&name.to_lowercase().as_str()));
    let (_, undecayed, decayed) = SHORTHANDS.iter().find(|shorthand| is_named(shorthand.0))?;
    Some(format!("name each particle, as in process = \"{undecayed}\", or with the decays \"{decayed}\""))
}
