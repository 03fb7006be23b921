//! `meshbed-agent`: the agent without the controller, for devices.

fn main() -> std::process::ExitCode {
    meshbed_agent::main()
}
