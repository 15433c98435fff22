//! Solving one elliptic problem, and writing its VTK file, its picture and its summary.

pub(crate) mod methods;
mod picture;
pub(crate) mod problem;
mod solution;

use crate::elliptic::problem::{Equation, Problem};
use crate::run::store::files::remove;
use base::error::{Control, Error, Result};
use base::readable::count;
use base::sem::peak;
use base::simd::Simd;
use base::warning::Warning;
use formats::json;
use formats::vtk;
use serde::Serialize;
use solution::{Deviation, Solution, SolveTimes, Support};
use std::collections::BTreeMap;
use std::path::Path;

const BOX_FILE: &str = "solution.vtr";
const CURVE_FILE: &str = "solution.vtu";

/// What `summary.json` holds. Everything is in SI units.
#[derive(Serialize)]
pub(crate) struct SolveSummary {
    status: &'static str,
    version: &'static str,
    problem: &'static str,
    method: String,
    dimension: usize,
    unknowns: usize,
    /// Relative, in L².
    pub error: Option<f64>,
    pub max_error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub boundary_error: Option<f64>,
    /// The real and the imaginary part.
    pub probes: BTreeMap<String, [f64; 2]>,
    pub seconds: SolveTimes,
    threads: usize,
    simd: &'static str,
    pub warnings: Vec<String>,
    warning_details: Vec<Warning>,
    /// The VTK file, if one was written.
    pub file: Option<&'static str>,
}

impl SolveSummary {
    /// "Poisson in 3D (Hofft): 117,649 unknowns".
    pub fn title(&self) -> String {
        format!("{} in {}D ({}): {} unknowns", self.problem, self.dimension, self.method, count(self.unknowns))
    }
}

/// Solves `problem`, and only then touches `folder`, so that a refusal leaves nothing behind.
pub(crate) fn solve(problem: &Problem, folder: &Path, with_vtk: bool) -> Result<SolveSummary> {
    let solution = methods::solve(problem)?;
    let deviation = problem.exact.as_ref().map(|exact| solution.deviation(exact)).transpose()?;
    let mut summary = summarise(problem, &solution, deviation.as_ref());
    prepare(folder)?;
    if with_vtk {
        summary.file = Some(write_vtk(folder, &solution, deviation.as_ref())?);
    }
    picture::draw(summary.title(), problem, &solution, deviation.as_ref()).save(&folder.join("solution.png"))?;
    json::write(&folder.join("summary.json"), &summary)?;
    Ok(summary)
}

fn summarise(problem: &Problem, solution: &Solution, deviation: Option<&Deviation>) -> SolveSummary {
    let (kind, method) = match &problem.equation {
        Equation::Poisson(equation) => ("Poisson", format!("{:?}", equation.method)),
        Equation::Helmholtz(_) => ("Helmholtz", "ToivanenWolfmayr".into()),
        Equation::Embedded(equation) => ("Embedded", format!("{:?}", equation.method)),
    };
    let probe =
        |&(ref name, point): &(String, _)| Some((name.clone(), [solution.value(0, point)?, solution.value(1, point)?]));
    let mut warnings = solution.warnings.clone();
    if solution.parts.iter().all(|part| peak(part) == 0.0) {
        let remedy = "check `source`, and that the mesh resolves it";
        warnings.push(Warning::new("zero-solution", "the solution is zero everywhere", remedy));
    }
    SolveSummary {
        status: "finished",
        version: env!("CARGO_PKG_VERSION"),
        problem: kind,
        method,
        dimension: problem.equation.extent().len(),
        unknowns: solution.unknowns,
        error: deviation.map(|deviation| deviation.relative),
        max_error: deviation.map(|deviation| peak(&deviation.sizes)),
        boundary_error: match &solution.support {
            Support::Box(_) => None,
            Support::Curve(_, polynomial) => Some(polynomial.boundary_error()),
        },
        probes: problem.probes.iter().filter_map(probe).collect(),
        seconds: solution.seconds,
        threads: rayon::current_num_threads(),
        simd: Simd::detect().name(),
        warnings: warnings.iter().map(Warning::to_string).collect(),
        warning_details: warnings,
        file: None,
    }
}

/// An earlier solution's files go. A summary that `solve` did not write is somebody's result.
fn prepare(folder: &Path) -> Result<()> {
    let is_ours = |text: &[u8]| {
        serde_json::from_slice::<serde_json::Value>(text).is_ok_and(|summary| summary.get("problem").is_some())
    };
    if std::fs::read(folder.join("summary.json")).is_ok_and(|text| !text.is_empty() && !is_ours(&text)) {
        let cause = format!("{} holds a summary.json that `solve` did not write", folder.display());
        return Err(Error::input(cause, "choose another folder").controlled_by(&[Control::Folder]));
    }
    std::fs::create_dir_all(folder).map_err(|cause| Error::creating(folder, cause))?;
    [BOX_FILE, CURVE_FILE, "solution.png", "summary.json"].iter().try_for_each(|name| remove(&folder.join(name)))
}

/// Writes the arrays in double precision, and returns the file's name.
fn write_vtk(folder: &Path, solution: &Solution, deviation: Option<&Deviation>) -> Result<&'static str> {
    let parts = ["u", "u_im"].into_iter().zip(solution.parts.iter().map(Vec::as_slice));
    let arrays = parts.chain(deviation.map(|deviation| ("error", deviation.sizes.as_slice())));
    match &solution.support {
        Support::Box(grid) => {
            vtk::write_grid(&folder.join(BOX_FILE), &grid.nodes(), arrays)?;
            Ok(BOX_FILE)
        }
        Support::Curve(mesh, _) => {
            vtk::write_triangles(&folder.join(CURVE_FILE), &mesh.points, &mesh.corners, arrays)?;
            Ok(CURVE_FILE)
        }
    }
}
