//! The key `process`.

use wto_runtime::{Process, Theory};

use crate::card::Card;
use crate::error::{Result, input};
use crate::particles;

pub(super) fn read(card: &Card, theory: &'static Theory) -> Result<Vec<Process>> {
    let entry = card
        .get("process")
        .ok_or_else(|| input!("process: this key is required; give a card, or --process \"mu- vm~ u d~\""))?;
    let mut elements = entry.elements()?;
    let word = |value: &toml::Value| value.as_str().map_or_else(|| value.to_string(), Into::into);
    let words: Vec<String> = elements.iter().map(|element| word(&element.value)).collect();
    // Four particles in a list are one state. Positive numbers alone are those of the catalogue.
    if words.len() == 4
        && words.iter().all(|word| !word.trim().contains([' ', ',']))
        && words.iter().any(|word| word.parse::<u32>().is_err())
    {
        elements.truncate(1);
        elements[0].value = words.join(" ").into();
    }
    let mut processes: Vec<Process> = Vec::new();
    for element in elements {
        let process = particles::process(theory, &word(&element.value)).map_err(|cause| element.error(cause))?;
        if let Some(twin) =
            processes.iter().find(|other| particles::sorted_codes(other) == particles::sorted_codes(&process))
        {
            return Err(
                element.error(format!("{process} is the same state as {twin}, and would be counted twice; remove one"))
            );
        }
        processes.push(process);
    }
    Ok(processes)
}
