//! The key `process`.

use wto_runtime::{Amplitude, Process, Theory};

use super::{Options, Settings};
use crate::error::{Result, input};
use crate::input::card::Card;
use crate::input::particles;

/// As it was written, with the places of its states.
pub(crate) type Class = (String, Vec<usize>);

/// The states; and if classes have given any, each element of the list with the places of its states.
pub(super) fn read(card: &Card, theory: &'static Theory, options: &Options) -> Result<(Vec<Process>, Vec<Class>)> {
    let example = card.way_to_set("process", "\"mu- vm~ u d~\"");
    let entry =
        card.get("process").ok_or_else(|| input!("process: this key is required; give a card, or {example}"))?;
    let mut elements = entry.elements()?;
    let word = |value: &toml::Value| value.as_str().map_or_else(|| value.to_string(), Into::into);
    let words: Vec<String> = elements.iter().map(|element| word(&element.value)).collect();
    // Particles in a list are one state. Positive numbers alone are those of the catalogue.
    if particles::COUNTS.contains(&words.len())
        && words.iter().all(|word| !word.trim().contains([' ', ',']))
        && words.iter().any(|word| word.parse::<u32>().is_err())
    {
        elements.truncate(1);
        elements[0].value = words.join(" ").into();
    }
    let (mut processes, mut classes, mut has_classes) = (Vec::<Process>::new(), Vec::new(), false);
    for element in elements {
        let beams = options.beams.particle.of(theory);
        let (mut states, is_class) =
            particles::states(theory, beams, &word(&element.value)).map_err(|cause| element.error(cause))?;
        if is_class {
            states.retain(|&process| exists(process, options));
            if states.is_empty() {
                return Err(
                    element.error("no state fits these classes and has a diagram; check their charges, and `diagrams`")
                );
            }
        }
        has_classes |= is_class;
        let mut members = Vec::new();
        for process in states {
            let known =
                processes.iter().position(|other| particles::sorted_codes(other) == particles::sorted_codes(&process));
            members.push(known.unwrap_or(processes.len()));
            match known.map(|place| processes[place]) {
                None => processes.push(process),
                Some(_) if has_classes => {}
                Some(twin) => {
                    return Err(element.error(format!(
                        "{process} is the same state as {twin}, and would be counted twice; remove one"
                    )));
                }
            }
        }
        classes.push((word(&element.value), members));
    }
    Ok((processes, if has_classes { classes } else { Vec::new() }))
}

/// Whether a state has a diagram with these options. Any other failure is reported when it is set up.
fn exists(process: Process, options: &Options) -> bool {
    let settings = Settings { process, options: options.clone(), observables: Vec::new() };
    let amplitude = settings.physics(false).map(|(physics, _)| Amplitude::new(process, &physics));
    !matches!(amplitude, Ok(Err(wto_runtime::Error::NoDiagrams(_))))
}
