//! The `elastofft` program.

fn main() -> std::process::ExitCode {
    elastofft::cli::main()
}
