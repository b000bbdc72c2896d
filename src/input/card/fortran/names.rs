//! The syntax of files in the paper's names, and the list of those names.

use wto_gen::internal::suggest;

use crate::error::{Result, input};
use crate::input::card::Entry;

const ALWAYS: &str = "";

/// Each name with its length if it is an array, and the choice without which it has no effect.
const NAMES: [(&str, usize, &str); 41] = [
    ("IPR", 0, ALWAYS),
    ("IPR0", 0, ALWAYS),
    ("RS", 0, ALWAYS),
    ("NPTS", 0, ALWAYS),
    ("NRAND", 0, "NPTS"),
    ("OPEAK", 0, ALWAYS),
    ("OPRT", 0, ALWAYS),
    ("WM", 0, ALWAYS),
    ("ZM", 0, ALWAYS),
    ("ZG", 0, ALWAYS),
    ("HMI", 0, ALWAYS),
    ("ALS", 0, ALWAYS),
    ("IOS", 0, ALWAYS),
    ("IOSF", 0, ALWAYS),
    ("ORAL", 0, ALWAYS),
    ("ALWI", 0, "ORAL = 'F'"),
    ("OQCD", 0, ALWAYS),
    ("OGLU", 0, ALWAYS),
    ("OFL", 0, ALWAYS),
    ("OCOUL", 0, ALWAYS),
    ("OFSR", 0, ALWAYS),
    ("DELC", 0, "OFSR = 'Y'"),
    ("ITCM", 0, ALWAYS),
    ("ITCNM", 0, "ITCM from 1 to 6"),
    ("DIST", 0, "ITCM from 7 to 10"),
    ("OBIN", 0, ALWAYS),
    ("ABP", 0, "OBIN = 'P'"),
    ("BBP", 0, "OBIN = 'P'"),
    ("ABM", 0, "OBIN = 'M'"),
    ("BBM", 0, "OBIN = 'M'"),
    ("OCUTS", 0, ALWAYS),
    ("STHG", 0, "OCUTS = 'SC' and IPR below 30"),
    ("ZCUT", 0, "OCUTS = 'SC' and IPR from 30 to 33"),
    ("BCUT", 0, "OCUTS = 'SC' and IPR from 30 to 33"),
    ("AIMM", 6, "OCUTS = 'FC'"),
    ("BIMM", 6, "OCUTS = 'FC'"),
    ("AEM", 4, "OCUTS = 'FC'"),
    ("ASAM", 4, "OCUTS = 'FC'"),
    ("BSAM", 4, "OCUTS = 'FC'"),
    ("AFSAM", 6, "OCUTS = 'FC'"),
    ("BFSAM", 6, "OCUTS = 'FC'"),
];

/// The paper has two spellings for these.
const SYNONYMS: [(&str, &str); 3] = [("ITC", "ITCM"), ("OCUT", "OCUTS"), ("ALSM", "ALS")];

fn canonical(name: &str) -> String {
    let name = name.to_ascii_uppercase();
    SYNONYMS.iter().find(|synonym| synonym.0 == name).map_or(name, |synonym| synonym.1.to_owned())
}

/// The words and `=` signs of a line, each with whether a comma and nothing else stands before it.
fn words(line: &str) -> Vec<(String, bool)> {
    let code = line.split(['#', '!']).next().unwrap_or_default();
    let is_comment = code.starts_with('*')
        || code.starts_with(['c', 'C']) && code[1..].starts_with([' ', '\t'])
        || code.trim().eq_ignore_ascii_case("c");
    let mut words: Vec<(String, bool)> = Vec::new();
    let (mut gap, mut in_brackets) = (String::from(" "), false);
    for c in code.chars().filter(|&c| !is_comment && !"'\"‘’“”`".contains(c)) {
        let is_gap = c.is_whitespace() || ",;".contains(c);
        match words.last_mut() {
            _ if is_gap && in_brackets => {}
            _ if is_gap => gap.push(c),
            Some((word, _)) if c == '(' || gap.is_empty() && c != '=' && word != "=" => word.push(c),
            _ => words.push((c.into(), gap == ",")),
        }
        if !is_gap {
            (gap, in_brackets) = (String::new(), c == '(' || in_brackets && c != ')');
        }
    }
    // The frame of a namelist says nothing.
    words.retain(|(word, _)| !word.starts_with(['&', '$']) && word != "/");
    words
}

/// Whether the paper's names are assigned to, and not the keys that every card has.
pub(in crate::input::card) fn is_paper_style(text: &str) -> bool {
    let mut found = false;
    for line in text.lines() {
        for pair in words(line).windows(2).filter(|pair| pair[1].0 == "=") {
            let name = canonical(pair[0].0.split('(').next().unwrap_or_default());
            if ["PROCESS", "ENERGY"].contains(&name.as_str()) {
                return false;
            }
            found |= NAMES.iter().any(|known| known.0 == name);
        }
    }
    found
}

/// The values of a file, as text, under keys such as `RS` and `AEM(1)`.
pub(super) struct Names(Vec<Entry>);

impl Names {
    pub fn parse(file: &str, text: &str) -> Result<Self> {
        let lines =
            text.lines().zip(1..).flat_map(|(line, number)| words(line).into_iter().map(move |word| (word, number)));
        let words: Vec<((String, bool), usize)> = lines.collect();
        let is_equals = |place: usize| words.get(place).is_some_and(|((word, _), _)| word == "=");
        let (mut names, mut start) = (Self(Vec::new()), 0);
        while let Some(((name, _), line)) = words.get(start) {
            let place = format!("{file}:{line}");
            let end =
                (start + 2..words.len()).find(|&next| is_equals(next) || is_equals(next + 1)).unwrap_or(words.len());
            if !is_equals(start + 1) || end == start + 2 {
                return Err(input!("{place}: expected NAME = value at `{:.30}`; comments begin with ! or #", name));
            }
            names.assign(name, words[start + 2..end].iter().map(|(word, _)| word).collect(), place)?;
            start = end;
        }
        Ok(names)
    }

    fn assign(&mut self, typed: &str, values: Vec<&(String, bool)>, place: String) -> Result<()> {
        let (name, index) =
            typed.split_once('(').map_or((typed, None), |(name, index)| (name, Some(index.trim_end_matches(')'))));
        let name = canonical(name);
        let unknown = || input!("{place}: unknown name `{typed:.30}`; {}", suggest(&name, NAMES.map(|known| known.0)));
        let &(_, length, _) = NAMES.iter().find(|known| known.0 == name).ok_or_else(unknown)?;
        let count = if index.is_some() { 1 } else { length.max(1) };
        if values.len() != count {
            let has_comma =
                values.get(1).is_some_and(|(word, tight)| *tight && word.starts_with(|c: char| c.is_ascii_digit()));
            let hint =
                if has_comma { "if that is a decimal comma, write a point" } else { "each value needs its NAME =" };
            return Err(input!("{place}: {typed:.30} takes {count} value(s), not {}; {hint}", values.len()));
        }
        let first = match index.map(str::parse::<usize>) {
            None => 1,
            Some(Ok(index)) if (1..=length).contains(&index) => index,
            Some(_) if length == 0 => return Err(input!("{place}: {name} is not an array; write {name} = value")),
            Some(_) => return Err(input!("{place}: {typed:.30}: the index runs from 1 to {length}")),
        };
        for ((value, _), index) in values.into_iter().zip(first..) {
            let key = if length == 0 { name.clone() } else { format!("{name}({index})") };
            let entry = Entry {
                path: vec![key],
                value: value.as_str().into(),
                place: place.clone(),
                is_override: false,
                folder: None,
            };
            match self.0.iter().find(|other| other.path == entry.path) {
                Some(other) if other.value != entry.value => {
                    return Err(entry.error(format!("{} has another value for it; remove one", other.place)));
                }
                Some(_) => {}
                None => self.0.push(entry),
            }
        }
        Ok(())
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|entry| entry.key() == name)
    }

    pub fn take(&mut self, name: &str) -> Option<Entry> {
        self.0.iter().position(|entry| entry.key() == name).map(|place| self.0.remove(place))
    }

    pub fn flag(&mut self, name: &str) -> Result<bool> {
        self.take(name).map_or(Ok(false), |entry| entry.choice(&[("Y", true), ("N", false)]))
    }

    /// Refuses what nothing has taken.
    pub fn finish(self) -> Result<()> {
        let Some(left) = self.0.first() else { return Ok(()) };
        let condition =
            NAMES.iter().find(|known| left.key().split('(').next() == Some(known.0)).map_or(ALWAYS, |known| known.2);
        Err(left.error(format!("this applies only with {condition}; set that, or remove this")))
    }
}
