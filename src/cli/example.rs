//! `elastofft example`.

use crate::case::{EXAMPLES, nearest};
use crate::error::{Error, Result};

/// List the built-in cases, or print one
#[derive(clap::Args)]
#[command(after_help = "Example:\n  elastofft example push-3d > push-3d.ron")]
pub(super) struct ExampleArgs {
    /// The case to print
    name: Option<String>,
}

impl ExampleArgs {
    pub fn execute(&self) -> Result<()> {
        let Some(name) = &self.name else {
            let describe = |(name, text): &(&str, &str)| {
                format!("{name:<19}{}\n", text.lines().next().unwrap_or_default().trim_start_matches("// "))
            };
            return super::print(&EXAMPLES.iter().map(describe).collect::<String>());
        };
        match EXAMPLES.iter().find(|example| example.0 == name.trim_end_matches(".ron")) {
            Some((_, text)) => super::print(text),
            None => {
                let hint = nearest(name, EXAMPLES.iter().map(|example| example.0))
                    .map_or(String::new(), |known| format!("did you mean `{known}`? "));
                Err(Error::input(format!("there is no example `{name}`"), hint + "`elastofft example` lists them"))
            }
        }
    }
}
