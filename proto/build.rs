//! Compiles the .proto files, with no `protoc` needed.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=meshbed");
    let descriptors =
        protox::compile(["meshbed/v1/testbed.proto", "meshbed/v1/serial.proto"], ["."])?;
    let with_grpc = std::env::var_os("CARGO_FEATURE_GRPC").is_some();
    tonic_prost_build::configure()
        .build_client(with_grpc)
        .build_server(with_grpc)
        .build_transport(false)
        .boxed(".meshbed.v1.Record.body.sample")
        .compile_fds(descriptors)?;
    Ok(())
}
