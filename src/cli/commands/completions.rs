//! `elastofft completions`.

use crate::cli::process::stdout::print;
use crate::examples::EXAMPLES;
use base::error::Result;
use clap::builder::PossibleValuesParser;
use clap_complete::Shell;

/// Print a script that completes commands and flags in your shell
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  elastofft completions bash > ~/.local/share/bash-completion/completions/elastofft\n  \
                        elastofft completions fish > ~/.config/fish/completions/elastofft.fish"
)]
pub(crate) struct CompletionsArgs {
    /// The shell
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl CompletionsArgs {
    pub fn execute(&self, program: clap::Command) -> Result<()> {
        let names = PossibleValuesParser::new(EXAMPLES.iter().map(|example| example.0));
        let mut command =
            program.mut_subcommand("example", |example| example.mut_arg("name", |name| name.value_parser(names)));
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "elastofft", &mut script);
        print(&String::from_utf8_lossy(&script))
    }
}
