//! The `koebe` program.

fn main() -> std::process::ExitCode {
    koebe::program()
}
