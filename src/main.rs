//! The `elastofft` program.

#[global_allocator]
static ALLOCATOR: elastofft::cli::Allocator = elastofft::cli::Allocator;

fn main() -> std::process::ExitCode {
    elastofft::cli::main()
}
