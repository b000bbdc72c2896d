//! The kernels and tables that `build.rs` has made of `diagrams/`.

include!(concat!(env!("OUT_DIR"), "/diagrams.rs"));
