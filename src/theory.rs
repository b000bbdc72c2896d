//! The kernels and tables that `build.rs` has made of `diagrams/`.

include!(concat!(env!("OUT_DIR"), "/diagrams.rs"));

/// The name and the text of each diagram file.
pub static SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));
