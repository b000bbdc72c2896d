//! Compiles the diagram files into kernels.

fn main() {
    wto_gen::build("diagrams");
}
