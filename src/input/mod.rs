//! What the user gives: cards, the names of particles, files and environment variables. No physics is computed here.

pub(crate) mod card;
mod choice;
mod environment;
mod file;
pub(crate) mod particles;

pub(crate) use choice::{Choice, choices};
pub(crate) use environment::isa;
pub(crate) use file::open;
