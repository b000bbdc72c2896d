//! Compiles this crate's own diagram files.

fn main() {
    wto_gen::build("diagrams");
}
