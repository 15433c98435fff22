//! A case that Python steps.

use super::case::PyCase;
use super::threads::{detached, watched};
use base::error::Error;
use base::sem::Point;
use numpy::{IntoPyArray, PyArrayDyn};
use pyo3::prelude::*;
use runtime::simulation::Simulation;

#[pyclass(name = "Simulation")]
pub(super) struct PySimulation {
    simulation: Simulation,
    threads: Option<i64>,
}

#[pymethods]
impl PySimulation {
    #[new]
    fn new(py: Python, case: &PyCase, threads: Option<i64>) -> PyResult<Self> {
        Ok(Self { simulation: watched(py, threads, None, |_| Simulation::new(&case.0))?, threads })
    }

    fn step(&mut self, py: Python, count: usize) -> PyResult<()> {
        watched(py, self.threads, None, |watch| {
            (0..count).take_while(|&done| watch.should_continue(done, count)).try_for_each(|_| self.simulation.step())
        })
    }

    /// The time, the length of a step, the number of steps, whether the end is reached, and the energy.
    fn state(&self) -> (f64, f64, usize, bool, f64) {
        let simulation = &self.simulation;
        (simulation.time(), simulation.time_step(), simulation.steps(), simulation.is_finished(), simulation.energy())
    }

    fn warnings(&self) -> &[String] {
        self.simulation.warnings()
    }

    fn error(&self, py: Python) -> PyResult<Option<f64>> {
        detached(py, self.threads, || Ok(self.simulation.error()))
    }

    fn field<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyArrayDyn<f64>>> {
        let field = detached(py, self.threads, || match name {
            "positions" => Ok(self.simulation.positions().into_dyn()),
            "displacement" => Ok(self.simulation.displacement().into_dyn()),
            "velocity" => Ok(self.simulation.velocity().into_dyn()),
            "pressure" => Ok(self.simulation.pressure().into_dyn()),
            _ => Err(Error::input(format!("there is no field `{name}`"), "see `Simulation` for those that there are")),
        });
        Ok(field?.into_pyarray(py))
    }

    /// NaN outside the domain.
    fn displacement_at(&self, py: Python, points: Vec<Point>) -> PyResult<Vec<Point>> {
        let at = |point: Point| {
            let found = point.iter().all(|x| x.is_finite()).then(|| self.simulation.displacement_at(point));
            found.flatten().unwrap_or([f64::NAN; 3])
        };
        detached(py, self.threads, || Ok(points.into_iter().map(at).collect()))
    }
}
