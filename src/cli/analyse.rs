//! `elastofft analyse`.

use super::options::{Destination, Threads, positive};
use crate::analysis::{Analysis, Options, files};
use crate::case::{Dimension, constant};
use crate::error::{Error, Result};
use std::path::PathBuf;

/// Measure wave speed, dispersion and stiffness in a grid's .mat file, or in Duke's or QIBA's
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  elastofft analyse output/qiba-elastic/plane.mat --depth 30mm --from 4mm --to 14mm\n  \
                        elastofft analyse output/mre-inclusion/mre.mat --frequency 60Hz"
)]
pub(crate) struct Analyse {
    /// The .mat file, or a run's folder that holds one
    path: PathBuf,
    #[command(flatten)]
    destination: Destination,
    /// The depth at which the wave is followed [default: that of the push]
    #[arg(long, value_name = "LENGTH", value_parser = length, allow_hyphen_values = true)]
    depth: Option<f64>,
    /// The thickness of the slab of depths that is averaged [default: 4mm]
    #[arg(long, value_name = "LENGTH", value_parser = thickness)]
    thickness: Option<f64>,
    /// Where the lateral window starts [default: 20% of the way from the push to the grid's edge]
    #[arg(long, value_name = "LENGTH", value_parser = length, allow_hyphen_values = true)]
    from: Option<f64>,
    /// Where it ends [default: 70% of that way]
    #[arg(long, value_name = "LENGTH", value_parser = length, allow_hyphen_values = true)]
    to: Option<f64>,
    /// Invert a steady vibration at this frequency to storage and loss moduli, as MR elastography does
    #[arg(long, value_parser = |text: &str| positive(text, Dimension::Frequency))]
    frequency: Option<f64>,
    /// The tissue's density [default: the file's, or 1000kg/m3]
    #[arg(long, value_parser = |text: &str| positive(text, Dimension::Density))]
    density: Option<f64>,
    /// Take the wave as plane; in 3D it is otherwise taken to spread as a cylinder around the push
    #[arg(long, conflicts_with = "frequency")]
    plane_wave: bool,
    #[command(flatten)]
    threads: Threads,
}

type Parsed = std::result::Result<f64, String>;

fn length(text: &str) -> Parsed {
    constant(text, Dimension::Length)
}

fn thickness(text: &str) -> Parsed {
    length(text).and_then(|value| if value >= 0.0 { Ok(value) } else { Err("it must be zero or more".into()) })
}

impl Analyse {
    pub fn options(&self) -> Options {
        let Self { depth, thickness, from, to, frequency, density, plane_wave, .. } = *self;
        Options { depth, thickness, from, to, frequency, density, plane_wave }
    }

    pub fn execute(&self) -> Result<()> {
        let (options, file) = (self.options(), self.file()?);
        let folder = self.destination.folder(&file);
        let answer = self.threads.install(|| {
            let recording = files::load(&file, options.frequency.is_some())?;
            let analysis = Analysis::of(&recording, &options)?;
            let written = files::save(&analysis, &folder)?.join(", ");
            Ok(format!("{}results are in {}: {written}", analysis.results.describe(super::flag), folder.display()))
        })?;
        super::print(&answer)
    }

    pub fn file(&self) -> Result<PathBuf> {
        let Ok(entries) = std::fs::read_dir(&self.path) else { return Ok(self.path.clone()) };
        let paths = entries.flatten().map(|entry| entry.path());
        let mut files: Vec<_> = paths.filter(|path| path.extension().is_some_and(|ending| ending == "mat")).collect();
        files.sort();
        let names: Vec<_> = files.iter().map(|file| file.display().to_string()).collect();
        let folder = self.path.display();
        match files.len() {
            1 => Ok(files.remove(0)),
            0 => Err(Error::input(
                format!("{folder} holds no .mat file"),
                "add `grids` to the case's `output`, and run it",
            )),
            _ => Err(Error::input(
                format!("{folder} holds several .mat files"),
                format!("name one: {}", names.join(", ")),
            )),
        }
    }
}
