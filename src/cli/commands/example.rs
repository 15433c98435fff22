//! `elastofft example`.

use crate::cli::process::stdout::print;
use crate::examples::{EXAMPLES, example};
use base::error::Result;

/// List the built-in cases, or print one
#[derive(clap::Args)]
#[command(after_help = "Example:\n  elastofft example push-3d > push-3d.ron")]
pub(crate) struct ExampleArgs {
    /// The case to print
    name: Option<String>,
}

impl ExampleArgs {
    pub fn execute(&self) -> Result<()> {
        let Some(name) = &self.name else {
            let width = EXAMPLES.iter().map(|(name, _)| name.len() + 2).max().unwrap_or_default();
            let describe = |(name, text): &(&str, &str)| {
                format!("{name:<width$}{}\n", text.lines().next().unwrap_or_default().trim_start_matches("// "))
            };
            return print(&EXAMPLES.iter().map(describe).collect::<String>());
        };
        print(example(name)?)
    }
}
