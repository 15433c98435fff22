//! A whole case.

use super::domain::{self, GivenMesh};
use super::images::in_memory::Image;
use super::images::placing as images;
use super::images::placing::Given;
use super::images::summary::ImageSummary;
use super::loads::drives;
use super::loads::drives::Drive;
use super::loads::sources;
use super::loads::sources::Source;
use super::outputs::grids::GridRequest;
use super::outputs::requests::Requests;
use super::preload::Preload;
use super::timing::Timing;
use super::tissue::material;
use super::tissue::moduli::RelaxationFit;
use super::ultrasound::scan::Setting;
use super::ultrasound::tissue::AcousticTissue;
use crate::schema::case as schema;
use crate::schema::sources::MOST_SOURCES;
use crate::syntax::formula::Dimension;
use crate::syntax::voxels::Voxels;
use crate::syntax::{Document, Formula, InputBytes, Mention, Scope, Uses, overridden, with_key};
use base::error::{Error, Place, Result};
use base::simd::Precision;
use base::warning::Warning;
use engine::elasticity::material::Medium;
use engine::elasticity::{Domain, Field};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A simulation as a case file describes it, with every key and unit checked.
///
/// ```
/// let text = r#"(
///     parameters: {"G": "2 kPa"},
///     domain: (x: (to: "20 mm", elements: 8), y: (to: "20 mm", elements: 8)),
///     material: (shear_modulus: "G"),
///     time: (end: "5 ms"),
/// )"#;
/// let case = elastofft::Case::parse(text, &[("G", "5 kPa")])?;
/// assert!(case.text().contains("5 kPa"));
///
/// let error = elastofft::Case::parse(text, &[("G", "5 mm")]).err().unwrap();
/// assert!(error.to_string().starts_with("case.ron:4:31: `shear_modulus` is a modulus"));
/// # Ok::<(), elastofft::Error>(())
/// ```
pub struct Case {
    document: Document,
    text: String,
    files: Vec<PathBuf>,
    #[doc(hidden)]
    pub memory_images: Given,
    /// Every image, where the case has put it.
    #[doc(hidden)]
    pub voxels: Vec<Arc<Voxels>>,
    /// The value of each parameter, and every use of one or of an image.
    #[doc(hidden)]
    pub parameters: BTreeMap<String, f64>,
    #[doc(hidden)]
    pub mentions: Vec<Mention>,
    #[doc(hidden)]
    pub images: BTreeMap<String, ImageSummary>,
    #[doc(hidden)]
    pub input_bytes: InputBytes,
    pub(crate) warnings: Vec<Warning>,
    has_overrides: bool,
    /// Whether any value is written with a unit.
    pub(crate) has_written_units: bool,
    /// What absorbing walls aim at.
    #[doc(hidden)]
    pub echo: f64,
    pub(crate) mesh: GivenMesh,
    /// With the given or the chosen elements, but without slivers or layers.
    #[doc(hidden)]
    pub domain: Domain,
    #[doc(hidden)]
    pub precision: Precision,
    #[doc(hidden)]
    pub medium: Medium,
    /// For each material.
    pub(crate) variants: Vec<material::Variants>,
    /// The terms that stand for each complex modulus and springpot.
    #[doc(hidden)]
    pub relaxation: Vec<RelaxationFit>,
    #[doc(hidden)]
    pub timing: Timing,
    #[doc(hidden)]
    pub requests: Requests,
    #[doc(hidden)]
    pub exact: Option<[Field; 3]>,
    #[doc(hidden)]
    pub domain_place: Place,
    pub(crate) sources: Vec<Source>,
    pub(crate) drives: Vec<Drive>,
    pub(crate) preload: Option<Preload>,
    /// The displacement and the velocity at t = 0.
    pub(crate) initial: Option<[[Field; 3]; 2]>,
    /// The same two as formulas, if there are any.
    pub(crate) initial_formulas: Vec<[Formula; 3]>,
}

impl Case {
    /// Reads a case file. Each override is a parameter's name and its new value.
    pub fn load(path: impl AsRef<Path>, overrides: &[(&str, &str)]) -> Result<Self> {
        Self::load_with_images(path, overrides, &[])
    }

    /// Reads a case from its text, as if from `case.ron` in the working directory.
    pub fn parse(text: &str, overrides: &[(&str, &str)]) -> Result<Self> {
        Self::parse_with_images(text, overrides, &[])
    }

    /// [`Self::load`], with images from memory. Each has a new name for formulas, or that of an entry of `images`.
    pub fn load_with_images(
        path: impl AsRef<Path>,
        overrides: &[(&str, &str)],
        images: &[(&str, Image)],
    ) -> Result<Self> {
        let document = Document::load(path.as_ref())?;
        refuse_problem(&document)?;
        Self::read(&document, overrides, images::followed_by(Given::new(), images)?)
    }

    /// [`Self::parse`], with images from memory. Each has a new name for formulas, or that of an entry of `images`.
    pub fn parse_with_images(text: &str, overrides: &[(&str, &str)], images: &[(&str, Image)]) -> Result<Self> {
        Self::read(&Document::new(Path::new("case.ron"), text), overrides, images::followed_by(Given::new(), images)?)
    }

    /// This case with other values of some parameters and images. Its files are read again.
    pub fn set(&self, overrides: &[(&str, &str)], images: &[(&str, Image)]) -> Result<Self> {
        let images = images::followed_by(self.memory_images.clone(), images)?;
        let case = Self::read(&Document::new(self.path(), &self.text), overrides, images)?;
        Ok(Self { has_overrides: self.has_overrides || case.has_overrides, ..case })
    }

    /// This case with other values of some keys, each given by a path such as `domain.refine`.
    #[doc(hidden)]
    pub fn with_keys(&self, keys: &[(&str, String)]) -> Result<Self> {
        let text = keys.iter().fold(self.text.clone(), |text, (path, value)| with_key(&text, path, value));
        let case = Self::read(&Document::new(self.path(), &text), &[], self.memory_images.clone())?;
        Ok(Self { has_overrides: self.has_overrides || !keys.is_empty(), ..case })
    }

    /// This case in another precision than its own, if one is given. Its [`text`](Self::text) says so too.
    pub fn with_precision(mut self, precision: impl Into<Option<Precision>>) -> Self {
        let Some(precision) = precision.into().filter(|&precision| precision != self.precision) else { return self };
        let document = Document::new(self.path(), &self.text);
        if let Ok(keys) = document.read(document.root::<schema::Case>()) {
            self.text = document.text.to_string();
            match keys.precision {
                Some(node) => self.text.replace_range(document.span(node), &format!("{precision:?}")),
                None => {
                    let before = keys.time.map_or(document.span(keys.material), |time| document.span(time));
                    self.text.insert_str(before.end, &format!(",\n    precision: {precision:?}"));
                }
            }
        }
        Self { precision, has_overrides: true, ..self }
    }

    /// The case's text, with the overrides applied and the paths of its files made absolute, so that it runs
    /// from any folder. Images from memory are not in it.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The absolute path of every file that was read besides the case, each once and in a fixed order.
    #[doc(hidden)]
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The file's name without its ending.
    #[doc(hidden)]
    pub fn name(&self) -> String {
        self.document.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    #[doc(hidden)]
    pub fn path(&self) -> &Path {
        &self.document.path
    }

    #[doc(hidden)]
    pub fn has_overrides(&self) -> bool {
        self.has_overrides
    }

    /// The length of the run, if it has a time.
    #[doc(hidden)]
    pub fn duration(&self) -> Option<f64> {
        (!self.is_static()).then_some(self.timing.end)
    }

    #[doc(hidden)]
    pub fn has_preload(&self) -> bool {
        self.preload.is_some()
    }

    #[doc(hidden)]
    pub fn starts_at_rest(&self) -> bool {
        self.initial.is_none()
    }

    /// Where the first localised source is centred.
    #[doc(hidden)]
    pub fn focus(&self) -> Option<base::sem::Point> {
        self.sources.iter().find_map(|source| source.footprint).map(|footprint| footprint.centre)
    }

    /// Where the waves on a grid start, along each axis on which that is known: at the nearest localised source, or
    /// else at the nearest wall that is driven or loaded.
    #[doc(hidden)]
    pub fn push_near(&self, grid: &GridRequest) -> [Option<f64>; 3] {
        let [low, high] = grid.extent();
        let gap = |push: &[Option<f64>; 3]| {
            (0..3).filter_map(|a| push[a].map(|at| at - at.clamp(low[a], high[a]))).fold(0.0, f64::hypot)
        };
        let centres = self.sources.iter().filter_map(|source| source.footprint);
        let centres = centres.map(|at| [0, 1, 2].map(|a| at.core[0][a].is_finite().then_some(at.centre[a])));
        let walls = self.drives.iter().filter_map(Drive::face).chain(self.sources.iter().filter_map(Source::wall));
        let walls = walls.filter(|_| self.domain.map.is_none()).map(|face| {
            let axis = &self.domain.inner.axes()[face.axis];
            [0, 1, 2].map(|a| (a == face.axis).then_some([axis.start(), axis.end()][face.side]))
        });
        let by_gap = |a: &[Option<f64>; 3], b: &[Option<f64>; 3]| gap(a).total_cmp(&gap(b));
        grid.coordinates_of(centres.min_by(by_gap).or(walls.min_by(by_gap)).unwrap_or_default(), &self.domain)
    }

    /// The density of the solid tissue on a grid, if that is uniform. A grid in a fluid takes that of all the solids.
    #[doc(hidden)]
    pub fn density_on(&self, grid: &GridRequest) -> Option<f64> {
        let is_tissue = |&number: &usize| !self.medium.material(number).is_fluid() && !self.medium.is_held(number);
        let met =
            Vec::from_iter(grid.some_positions().filter_map(|at| self.medium.number_at(at).ok()).filter(is_tissue));
        let numbers = if met.is_empty() { (0..=self.medium.regions.len()).filter(is_tissue).collect() } else { met };
        let mut densities = numbers.into_iter().map(|number| self.medium.material(number).density.constant);
        let first = densities.next()??;
        densities.all(|density| density == Some(first)).then_some(first)
    }

    fn read(original: &Document, overrides: &[(&str, &str)], memory_images: Given) -> Result<Self> {
        let document = overridden(original, &original.read(original.root::<schema::Case>())?.parameters, overrides)?;
        let keys = document.read(document.root::<schema::Case>())?;
        document.limit(keys.sources.iter().copied(), MOST_SOURCES, "sources")?;
        let shape = document.read(keys.domain)?;
        let mut scope = Scope::new(&document, shape.axes().len(), &keys.parameters)?;
        let images = images::read(&mut scope, &keys.images, &memory_images)?;
        let mesh = GivenMesh::read(&scope, &shape)?;
        let (mut domain, mut drives) = domain::read_domain(&scope, &shape, &mesh, keys.walls)?;
        let voxels = images.iter().map(|placed| placed.image.clone()).collect();
        let images = images::summarise(&scope, images, &domain, shape.map)?;
        let (mut medium, relaxation, variants) =
            material::read_medium(&scope, &domain, keys.material, &keys.regions, keys.preload.is_some())?;
        drives.extend(drives::of_regions(&scope, &keys.regions)?);
        let timing = match (keys.time, keys.statics) {
            (Some(time), None) => Timing::read(&scope, time, keys.penalty, &domain, &medium, !drives.is_empty())?,
            (time, statics) => Timing::of_static(&scope, statics, time)?,
        };
        if timing.statics.is_some() {
            // Its outputs show the long-time modulus, which it computes with.
            medium.frequency = 0.0;
        }
        let formulas = |node, key: &str, dimension: Dimension| match node {
            Some(node) => scope.vector(node, key, dimension, Uses::SpaceAndTime),
            None => Ok([0.0; 3].map(Formula::number)),
        };
        let fields = |formulas: &[Formula; 3]| formulas.each_ref().map(Formula::field);
        let initial = keys.initial.map(|node| {
            let initial = document.read(node)?;
            Ok([
                formulas(initial.displacement, "displacement", Dimension::Length)?,
                formulas(initial.velocity, "velocity", Dimension::Speed)?,
            ])
        });
        let initial = initial.transpose()?;
        let tissue = &AcousticTissue::read(&scope, &medium, keys.material, &keys.regions)?;
        let preload = keys.preload.map(|node| Preload::read(&scope, node, tissue, &mut domain)).transpose()?;
        let sources = keys.sources.iter().map(|&node| sources::read_source(&scope, &domain, tissue, node));
        let sources = sources::with_strengths(&scope, sources.collect::<Result<_>>()?, keys.strengths)?;
        let setting =
            Setting { tissue, push: sources.iter().find_map(Source::transducer), is_static: timing.statics.is_some() };
        let case = Self {
            initial: initial.as_ref().map(|both| both.each_ref().map(fields)),
            initial_formulas: initial.into_iter().flatten().collect(),
            precision: keys.precision.map_or(Ok(Precision::Double), |node| document.read(node))?,
            exact: keys
                .exact
                .map(|node| formulas(Some(node), "exact", Dimension::Length))
                .transpose()?
                .as_ref()
                .map(fields),
            requests: Requests::read(
                &scope,
                keys.output,
                &domain,
                (!setting.is_static).then_some(timing.end),
                setting,
            )?,
            sources,
            domain_place: shape.map.map_or(document.place(keys.domain), |map| document.place(map)),
            echo: super::walls::read_echo(&scope, keys.walls, domain.has_layers())?,
            mesh,
            domain,
            medium,
            variants,
            relaxation,
            timing,
            drives,
            preload,
            text: scope.files.portable(&document),
            files: scope.files.paths(),
            images,
            input_bytes: scope.files.bytes(),
            warnings: scope.warnings.take(),
            has_written_units: scope.has_units.get(),
            has_overrides: document.text != original.text || !memory_images.is_empty(),
            memory_images,
            voxels,
            parameters: scope
                .parameters
                .iter()
                .filter_map(|(name, value)| Some((name.clone(), value.expr.constant()?)))
                .collect(),
            mentions: scope.mentions.take(),
            document,
        };
        case.timing.check_steady(case.requests.grids.iter().any(|grid| !grid.contents.frequencies.is_empty()))?;
        if case.is_static() {
            case.check_static(&case.document, &keys)?;
        }
        case.meshed()?.following_fluids()
    }
}

/// Says so if a file that was given as a case holds an elliptic problem.
fn refuse_problem(document: &Document) -> Result<()> {
    if !document
        .first_line()
        .is_some_and(|line| ["Poisson", "Helmholtz", "Embedded"].iter().any(|kind| line.starts_with(kind)))
    {
        return Ok(());
    }
    let path = document.path.display();
    Err(Error::input(format!("{path} is an elliptic problem, not a case"), format!("use `elastofft solve {path}`")))
}

/// The names of the parameters of a case file.
pub fn parameter_names(path: &Path) -> Result<Vec<String>> {
    let document = Document::load(path)?;
    let entries = document.read(document.root::<schema::Case>())?.parameters;
    Ok(document.named(&entries)?.into_iter().map(|entry| entry.0).collect())
}
