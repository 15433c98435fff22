//! A grid's `harmonic`, `arrays`, `precision` and `files`: what is kept of the motion, and how.

use super::tensors::tensor_arrays;
use crate::read::ultrasound::scan::Scan;
use crate::schema::outputs::{self as schema, GridFile};
use crate::syntax::formula::Dimension;
use crate::syntax::{Node, Scope, Value};
use base::error::Result;
use base::readable::{AXES, quantity};
use base::simd::Precision;
use engine::elasticity::Sign;

const MOST_FREQUENCIES: usize = 16;
/// The highest frequency over the lowest, and the lowest over the least difference.
const MOST_RATIO: f64 = 100.0;

/// A property of the material that a grid may hold.
#[derive(Clone, Copy, PartialEq)]
pub enum MaterialMap {
    ShearModulus,
    Viscosity,
    Density,
}

impl MaterialMap {
    pub const ALL: [Self; 3] = [Self::ShearModulus, Self::Viscosity, Self::Density];

    /// The name of its array. `density` is the one number that a grid has of a uniform density.
    pub fn name(self) -> &'static str {
        match self {
            Self::ShearModulus => "shear_modulus",
            Self::Viscosity => "viscosity",
            Self::Density => "density_map",
        }
    }
}

/// What a grid's results hold, besides its coordinates.
pub struct GridContents {
    /// The name of each array over time, and its place among the components of the displacement, those of the velocity,
    /// and then the channels of the strain and the stress.
    pub series: Vec<(String, usize)>,
    /// Whether any of them is a velocity.
    pub has_velocity: bool,
    /// The name of each array of complex amplitudes, and its component.
    pub amplitudes: Vec<(String, usize)>,
    pub frequencies: Vec<f64>,
    /// Whether `harmonic` is a list, so that the amplitudes have the frequency as their first index.
    pub is_by_frequency: bool,
    pub maps: Vec<MaterialMap>,
    /// Whether the case names the arrays, so that no others are wanted.
    pub is_selected: bool,
    pub is_single: bool,
    pub files: Vec<GridFile>,
}

impl GridContents {
    pub(crate) fn read(scope: &Scope, keys: &schema::Grid, end: Option<f64>) -> Result<Self> {
        let (document, dimension, is_static) = (scope.document, scope.dimension, end.is_none());
        let axes = &AXES[..dimension];
        let series = ["u", "v"].iter().flat_map(|field| axes.iter().map(move |axis| format!("{field}{axis}")));
        let tensors =
            tensor_arrays(dimension, [true; 2]).into_iter().map(|(name, channel)| (name, 2 * dimension + channel));
        let is_list = |value: Value| Ok(matches!(document.read(value)?.0, ron::Value::Seq(_)));
        let is_by_frequency = keys.harmonic.map_or(Ok(false), is_list)?;
        let frequencies =
            keys.harmonic.zip(end).map(|(value, end)| read_frequencies(scope, value, is_by_frequency, end));
        let mut contents = Self {
            series: series.zip(0..).filter(|series| !is_static || series.1 < dimension).chain(tensors).collect(),
            has_velocity: keys.velocity,
            amplitudes: axes.iter().map(|axis| format!("u{axis}_harmonic")).zip(0..).collect(),
            frequencies: frequencies.transpose()?.unwrap_or_default(),
            is_by_frequency,
            maps: Vec::new(),
            is_selected: keys.arrays.is_some(),
            is_single: keys.precision == Some(Precision::Single),
            files: keys.files.map_or(Ok(vec![GridFile::Npz, GridFile::Mat]), |node| document.read(node))?,
        };
        if let Some(node) = keys.files.filter(|_| contents.files.is_empty()) {
            return Err(document.refuse(node, "the grid has no file", "use `Npz`, `Mat` or both"));
        }
        match keys.arrays {
            Some(node) => contents.select(scope, node, keys.scanner.map(|_| Scan::array_name(dimension)))?,
            None if is_static => {}
            None => contents.series.retain(|series| series.1 < dimension * (1 + usize::from(keys.velocity))),
        }
        contents.amplitudes.retain(|_| !contents.frequencies.is_empty());
        Ok(contents)
    }

    /// The channels of the strain and the stress among the series. They come last.
    pub fn tensor_channels(&self, dimension: usize) -> Vec<usize> {
        self.series.iter().filter_map(|series| series.1.checked_sub(2 * dimension)).collect()
    }

    /// The bytes of a real number in the results.
    pub fn number_bytes(&self) -> f64 {
        if self.is_single { 4.0 } else { 8.0 }
    }

    /// Keeps the named arrays. If no amplitudes are named, the components that are have theirs.
    fn select(&mut self, scope: &Scope, list: Node<Vec<Node<String>>>, tracked: Option<&str>) -> Result<()> {
        let (document, mut names) = (scope.document, Vec::new());
        let arrays = self.series.iter().chain(&self.amplitudes).map(|array| array.0.as_str());
        let (known, motions) =
            (Vec::from_iter(arrays.chain(tracked).chain(MaterialMap::ALL.map(MaterialMap::name))), 2 * scope.dimension);
        for node in document.read(list)? {
            let name = document.read(node)?;
            if !known.contains(&name.as_str()) {
                let remedy = format!("choose from {}", known.join(", "));
                return Err(document.refuse(node, format!("a grid has no array {name:?}"), remedy));
            } else if self.frequencies.is_empty() && self.amplitudes.iter().any(|array| array.0 == name) {
                return Err(document.refuse(node, format!("`{name}` has no frequency"), "add `harmonic` to the grid"));
            }
            names.push(name);
        }
        self.maps = MaterialMap::ALL.into_iter().filter(|map| names.iter().any(|name| name == map.name())).collect();
        self.series.retain(|series| names.contains(&series.0));
        if self.amplitudes.iter().any(|array| names.contains(&array.0)) {
            self.amplitudes.retain(|array| names.contains(&array.0));
        } else {
            let is_kept =
                |c: usize| self.series.iter().any(|series| series.1 < motions && series.1 % scope.dimension == c);
            self.amplitudes.retain(|array| is_kept(array.1));
        }
        let asks_velocity = self.has_velocity;
        self.has_velocity = self.series.iter().any(|series| (scope.dimension..motions).contains(&series.1));
        let (cause, remedy) = if names.is_empty() {
            ("the grid keeps no array", "name some, or remove `arrays` to keep the displacement")
        } else if asks_velocity && !self.has_velocity {
            (
                "the grid has `velocity: true`, but `arrays` keeps none of it",
                "add one such as \"vy\", or remove `velocity`",
            )
        } else if !self.frequencies.is_empty() && self.amplitudes.is_empty() {
            (
                "the grid has `harmonic`, but `arrays` keeps no motion",
                "add one such as \"uy_harmonic\", or remove `harmonic`",
            )
        } else {
            return Ok(());
        };
        Err(document.refuse(list, cause, remedy))
    }
}

/// The whole periods of the lowest frequency in which any two of them drift a cycle apart.
pub fn periods_to_separate(frequencies: &[f64]) -> f64 {
    let mut sorted = frequencies.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted.windows(2).map(|pair| (sorted[0] / (pair[1] - pair[0]) - 1e-9).ceil()).fold(1.0, f64::max)
}

fn read_frequencies(scope: &Scope, value: Value, is_list: bool, end: f64) -> Result<Vec<f64>> {
    let document = scope.document;
    let values: Vec<Value> = if is_list { document.read(value.cast())? } else { vec![value] };
    document.limit(values.iter().copied(), MOST_FREQUENCIES, "frequencies")?;
    let read = |value| scope.number(value, "harmonic", Dimension::Frequency, Sign::Positive);
    let frequencies = values.into_iter().map(read).collect::<Result<Vec<_>>>()?;
    let Some(lowest) = frequencies.iter().copied().reduce(f64::min) else {
        return Err(document.refuse(value, "`harmonic` has no frequency", "give one, or remove it"));
    };
    let periods = periods_to_separate(&frequencies);
    if periods > MOST_RATIO {
        let cause = "two of these frequencies are the same, or differ by under 1% of the lowest";
        Err(document.refuse(value, cause, "remove one"))
    } else if frequencies.iter().any(|&frequency| frequency > MOST_RATIO * lowest) {
        let cause = format!("the highest frequency is more than {MOST_RATIO} times the lowest");
        Err(document.refuse(value, cause, "check the units, or give each a grid of its own"))
    } else if lowest * end < periods - 1e-9 {
        let [window, end] = [periods / lowest, end].map(|time| quantity(time, "s"));
        let need = if periods > 1.0 { "telling these frequencies apart takes" } else { "a period lasts" };
        let cause = format!("{need} {window}, but the run ends at {end}");
        Err(document.refuse(value, cause, "run for several periods, until the motion is steady"))
    } else {
        Ok(frequencies)
    }
}
