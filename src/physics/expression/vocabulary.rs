//! The words that a card adds to expressions: the names of `[define]`, and which particles are invisible.

use wto_gen::internal::{Particle, parse_condition, parse_expression};

use crate::input::particles::is_neutrino;
use crate::physics::model::decays::is_standard;
use crate::physics::model::numbers::Number;

/// The most characters of an expression, also once its names are written out.
const MAX_LENGTH: usize = 10_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Vocabulary {
    /// Each name in lower case, with the text that it stands for.
    pub definitions: Vec<(String, String)>,
    /// The names that stand for a number, which may be scanned.
    pub constants: Vec<Number>,
    /// The particles of `cuts.invisible`, with their antiparticles, if the card has that key.
    pub invisible: Option<Vec<&'static Particle>>,
}

impl Vocabulary {
    /// Whether a final particle leaves the detector unseen. Neutrinos do. Unless the card has a list, so does each
    /// particle of a diagram file that has no charge and no colour.
    pub fn is_invisible(&self, particle: &Particle) -> bool {
        match &self.invisible {
            _ if is_standard(particle.pdg) && is_neutrino(particle) => true,
            Some(listed) => listed.iter().any(|own| own.name == particle.name),
            None => !is_standard(particle.pdg) && particle.charge == 0.0 && particle.colours == 1,
        }
    }

    /// The text with each defined name written out.
    pub fn expanded(&self, text: &str) -> Result<String, String> {
        self.expanded_within(text, &mut Vec::new())
    }

    /// `open` has the names that are being written out.
    fn expanded_within<'a>(&'a self, text: &str, open: &mut Vec<&'a str>) -> Result<String, String> {
        let is_in_word = |c: char| c.is_alphanumeric() || "_.".contains(c);
        let (mut result, mut rest) = (String::new(), text);
        while let Some(first) = rest.chars().next() {
            let word;
            (word, rest) = rest.split_at(rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()).max(first.len_utf8()));
            // As in `W+)`, where a defined `w` is not meant.
            let has_charge =
                rest.strip_prefix(['+', '-', '~']).is_some_and(|after| after.trim_start().starts_with([',', ')']));
            let is_unit = result.trim_end().ends_with(|c: char| c.is_ascii_digit());
            match self.definitions.iter().find(|(name, _)| name.eq_ignore_ascii_case(word) && !has_charge && !is_unit) {
                Some((name, _)) if open.contains(&name.as_str()) => {
                    return Err(format!(
                        "`{name}` is defined by itself, through {}; write one of them out",
                        open.join(", ")
                    ));
                }
                Some((name, meaning)) => {
                    open.push(name);
                    result += &enclosed(self.expanded_within(meaning, open)?);
                    open.pop();
                }
                None => result += word,
            }
            if result.len() > MAX_LENGTH {
                return Err(format!("the expression is longer than the limit of {MAX_LENGTH} characters; shorten it"));
            }
        }
        Ok(result)
    }
}

/// A definition in the brackets that keep it together: it is an expression, a condition, several particles or one.
fn enclosed(text: String) -> String {
    if parse_expression(&text).is_ok() || parse_condition(&text).is_ok() {
        format!("({text})")
    } else if text.contains(',') && parse_expression(&format!("sum({text})")).is_ok() {
        format!("sum({text})")
    } else {
        text
    }
}
