//! The `wto` program.

fn main() -> std::process::ExitCode {
    wto::cli::main()
}
