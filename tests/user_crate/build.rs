//! Compiles the stored copy of the released diagram files.

fn main() {
    wto_gen::build("../stored/diagrams_9da4fdd");
}
