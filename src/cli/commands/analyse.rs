//! `elastofft analyse`.

use super::options::{Destination, Threads, positive};
use crate::analysis::files::{self, Direction, Layout};
use crate::analysis::{Along, Analysis, Options};
use crate::cli::process::stdout::print;
use base::error::{Control, Error, Result};
use base::readable::AXES;
use case::{Dimension, constant};
use std::path::PathBuf;

/// Measure wave speed, dispersion and stiffness in a grid's .mat file, in Duke's or QIBA's, or in MR wave images
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  elastofft analyse output/qiba-elastic/plane.mat --depth 30mm --from 4mm --to 14mm\n  \
                        elastofft analyse output/mre-inclusion/mre.mat --frequency 60Hz\n  \
                        elastofft analyse waves.nii.gz --frequency 40Hz,60Hz --mask brain.nii.gz"
)]
pub(crate) struct Analyse {
    /// The .mat file, a run's folder that holds one, or NIfTI files of complex waves
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    /// The way in which the wave is followed: `lateral` from a push, or `depth` from a piston
    #[arg(long, value_name = "WAY", default_value = "lateral", ignore_case = true, hide_possible_values = true)]
    along: Along,
    /// The depth at which the wave is followed [default: that of the push]
    #[arg(long, value_name = "LENGTH", value_parser = length, allow_hyphen_values = true)]
    depth: Option<f64>,
    /// The thickness of the slab that is averaged across the path [default: 4mm]
    #[arg(long, value_name = "LENGTH", value_parser = thickness)]
    thickness: Option<f64>,
    /// Where the window along the path starts [default: 20% of the way from the push to the grid's edge]
    #[arg(long, value_name = "LENGTH", value_parser = length, allow_hyphen_values = true)]
    from: Option<f64>,
    /// Where it ends [default: 70% of that way]
    #[arg(long, value_name = "LENGTH", value_parser = length, allow_hyphen_values = true)]
    to: Option<f64>,
    /// Invert a steady vibration to storage and loss moduli, as MR elastography does: at 60Hz, or at 40Hz,60Hz together
    #[arg(long, value_parser = |text: &str| quantities(text, Dimension::Frequency))]
    frequency: Vec<List>,
    /// An image that is not 0 where the tissue is to be inverted
    #[arg(long, value_name = "FILE", requires = "frequency")]
    mask: Option<PathBuf>,
    /// The mask's array in its .mat file or, without --mask, in that of the waves
    #[arg(long, value_name = "NAME", requires = "frequency")]
    mask_variable: Option<String>,
    /// The tissue's density [default: the file's, or 1000kg/m3]
    #[arg(long, value_parser = |text: &str| positive(text, Dimension::Density))]
    density: Option<f64>,
    /// Take the wave as plane; in 3D it is otherwise taken to spread as a cylinder around the push
    #[arg(long, conflicts_with = "frequency")]
    plane_wave: bool,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    waves: WaveFlags,
}

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Wave images")]
struct WaveFlags {
    /// The arrays of a .mat file that hold the waves, such as ux,uy,uz [default: its only complex one]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    variable: Vec<String>,
    /// The imaginary part of each real file or variable, in their order
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    imaginary: Vec<String>,
    /// The voxels' size, such as 2mm or 2mm,2mm,3mm; two sizes make a plane [default: the header's]
    #[arg(long, value_name = "LENGTHS", value_parser = |text: &str| quantities(text, Dimension::Length))]
    spacing: Vec<List>,
    /// The index that each component lies along, such as y,x,-z [default: x,y,z; one alone is z]
    #[arg(long, value_name = "AXES", value_delimiter = ',', value_parser = direction, allow_hyphen_values = true)]
    components: Vec<Direction>,
    /// The motion is Re(A exp(−iωt)), and not Re(A exp(iωt))
    #[arg(long)]
    conjugate: bool,
}

/// The entries of one use of a flag.
type List = Vec<f64>;
type Parsed<T = f64> = std::result::Result<T, String>;

fn length(text: &str) -> Parsed {
    constant(text, Dimension::Length)
}

fn thickness(text: &str) -> Parsed {
    length(text).and_then(|value| if value >= 0.0 { Ok(value) } else { Err("it must be zero or more".into()) })
}

/// The entries of a list with commas. Each needs its unit, or a comma might be a decimal point.
fn quantities(text: &str, dimension: Dimension) -> Parsed<Vec<f64>> {
    let entries = Vec::from_iter(text.split(','));
    if entries.len() > 1 && entries.iter().any(|entry| entry.trim().parse::<f64>().is_ok()) {
        return Err("write decimals with a point, and give each entry of a list its unit".into());
    }
    entries.into_iter().map(|entry| positive(entry, dimension)).collect()
}

fn direction(text: &str) -> Parsed<Direction> {
    let name = text.trim().trim_start_matches(['-', '+']);
    let axis = AXES.iter().position(|axis| axis.eq_ignore_ascii_case(name));
    Ok(Direction { axis: axis.ok_or("write axes, as in y,x,-z")?, is_reversed: text.trim().starts_with('-') })
}

fn has_repeats<T: PartialEq>(values: &[T]) -> bool {
    (1..values.len()).any(|i| values[..i].contains(&values[i]))
}

impl Analyse {
    pub fn options(&self) -> Result<Options> {
        let Self { along, depth, thickness, from, to, density, plane_wave, .. } = *self;
        let frequencies = self.frequency.concat();
        if has_repeats(&frequencies) {
            return Err(Error::input("a frequency is given twice", "remove one").controlled_by(&[Control::Frequency]));
        } else if along == Along::Depth && (depth.is_some() || plane_wave || !frequencies.is_empty()) {
            let cause = "a wave that is followed along the depth takes no depth, frequency or plane wave";
            return Err(Error::input(cause, "choose its depths by the window").controlled_by(&[Control::Window]));
        }
        Ok(Options { along, depth, thickness, from, to, frequencies, density, plane_wave })
    }

    pub fn layout(&self) -> Result<Layout> {
        let WaveFlags { variable, imaginary, spacing, components, conjugate } = self.waves.clone();
        let spacing = spacing.concat();
        if spacing.len() > 3 {
            let error = Error::input("a voxel has at most three sizes", "give one for all axes, or one for each");
            return Err(error.controlled_by(&[Control::Spacing]));
        } else if has_repeats(&Vec::from_iter(components.iter().map(|direction| direction.axis))) {
            let error = Error::input("two components lie along one axis", "name each axis once");
            return Err(error.controlled_by(&[Control::Components]));
        }
        let (mask, mask_variable) = (self.mask.clone(), self.mask_variable.clone());
        Ok(Layout { variables: variable, imaginary, spacing, components, is_conjugate: conjugate, mask, mask_variable })
    }

    pub fn execute(&self) -> Result<()> {
        let (options, layout, paths) = (self.options()?, self.layout()?, self.files()?);
        let is_packed = paths[0].extension().is_some_and(|ending| ending == "gz");
        let folder = self.destination.folder(&if is_packed { paths[0].with_extension("") } else { paths[0].clone() });
        let answer = self.threads.install(|| {
            let recording = files::source::load(&paths, &layout, &options.frequencies, None)?;
            let analysis = Analysis::of(&recording, &options)?;
            let written = files::save(&analysis, &folder)?.join(", ");
            Ok(format!("{}results are in {}: {written}", analysis.results.describe(crate::cli::flag), folder.display()))
        })?;
        print(&answer)
    }

    /// The files that are named, or the one in a run's folder.
    pub fn files(&self) -> Result<Vec<PathBuf>> {
        let ([_], Ok(entries)) = (&self.paths[..], std::fs::read_dir(&self.paths[0])) else {
            return Ok(self.paths.clone());
        };
        let paths = entries.flatten().map(|entry| entry.path());
        let mut files: Vec<_> = paths.filter(|path| path.extension().is_some_and(|ending| ending == "mat")).collect();
        files.sort();
        let names: Vec<_> = files.iter().map(|file| file.display().to_string()).collect();
        let folder = self.paths[0].display();
        match files.len() {
            1 => Ok(files),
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
