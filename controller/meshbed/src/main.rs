//! The `meshbed` program.

fn main() -> std::process::ExitCode {
    meshbed::main()
}
