//! The `elastofft` program.

// The extension module sets it itself.
#[cfg(not(feature = "python"))]
#[global_allocator]
static ALLOCATOR: elastofft::cli::Allocator = elastofft::cli::Allocator;

fn main() -> std::process::ExitCode {
    elastofft::cli::main()
}
