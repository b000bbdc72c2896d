//! The objects that one file of a UFO model declares.

use indexmap::IndexMap;

use super::python::{self, Assignment, Value};
use crate::diagnostic::{Error, Source};

/// The longest text that a file may build of others.
const MAX_TEXT: usize = 1 << 20;

pub(super) struct File {
    name: String,
    assignments: IndexMap<String, Assignment>,
}

/// `NAME = Class(key = value, ...)`
#[derive(Clone, Copy)]
pub(super) struct Object<'a> {
    /// By this name other files refer to it.
    pub variable: &'a str,
    pub class: &'a str,
    arguments: &'a [(String, Value)],
    file: &'a File,
    line: usize,
}

impl File {
    pub fn new(source: &Source) -> Result<Self, Error> {
        let unreadable = |(line, cause)| Error(format!("{}:{line}: {cause}", source.name));
        Ok(Self { name: source.name.clone(), assignments: python::assignments(&source.text).map_err(unreadable)? })
    }

    pub fn empty(name: &str) -> Self {
        Self { name: name.into(), assignments: IndexMap::new() }
    }

    pub fn get(&self, variable: &str) -> Option<Object<'_>> {
        let (variable, Assignment { line, value }) = self.assignments.get_key_value(variable)?;
        let Value::Call(class, arguments) = value else { return None };
        Some(Object { variable, class, arguments, file: self, line: *line })
    }

    pub fn objects(&self) -> impl Iterator<Item = Object<'_>> {
        self.assignments.keys().filter_map(|variable| self.get(variable))
    }

    /// A string, or strings and the names of strings that `+` joins. A name must stand above the `line` that uses it.
    fn joined(&self, value: &Value, line: usize, budget: &mut usize) -> Option<String> {
        *budget = budget.checked_sub(value.text().map_or(MAX_TEXT / 200, str::len))?;
        match value {
            Value::Text(text) => Some(text.clone()),
            Value::Name(name) => {
                let earlier = self.assignments.get(name).filter(|earlier| earlier.line < line)?;
                self.joined(&earlier.value, earlier.line, budget)
            }
            Value::Sum(terms) => terms.iter().map(|term| self.joined(&term.1, line, budget)).collect(),
            _ => None,
        }
    }
}

impl<'a> Object<'a> {
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error(format!("{}: {cause}", self.place()))
    }

    /// As in `vertices.py:12: V_1`.
    pub fn place(&self) -> String {
        format!("{}:{}: {}", self.file.name, self.line, self.variable)
    }

    pub fn get(&self, key: &str) -> Option<&'a Value> {
        self.arguments.iter().find(|argument| argument.0 == key).map(|argument| &argument.1)
    }

    /// An argument as `read` takes it. `kind` says what that is.
    pub fn read<T>(&self, key: &str, kind: &str, read: impl FnOnce(&'a Value) -> Option<T>) -> Result<T, Error> {
        self.get(key).and_then(read).ok_or_else(|| self.error(format!("`{key}` must be {kind}")))
    }

    pub fn text(&self, key: &str) -> Result<String, Error> {
        self.read(key, "a string", |value| self.file.joined(value, self.line, &mut { MAX_TEXT }))
    }

    pub fn whole(&self, key: &str) -> Result<i32, Error> {
        self.read(key, "a whole number", Value::whole)
    }

    /// A number, or the expression in a string.
    pub fn expression(&self, key: &str) -> Result<Value, Error> {
        match self.get(key).and_then(Value::number) {
            Some(number) => Ok(Value::Number(number)),
            None => python::expression(&self.text(key)?).map_err(|cause| self.error(cause)),
        }
    }

    /// The object of another file that a value such as `Param.MZ` names.
    pub fn follow<'b>(&self, reference: &Value, file: &'b File) -> Result<Object<'b>, Error> {
        let name =
            reference.member().ok_or_else(|| self.error(format!("expected the name of an object of {}", file.name)))?;
        file.get(name).ok_or_else(|| self.error(format!("{} does not declare `{name}`", file.name)))
    }
}
