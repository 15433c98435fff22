//! A simulation in memory, for programs that step a case themselves.

use super::memory;
use super::settled::Settled;
use crate::observe::{Levels, NodalReader, PointReader, TimeLevel};
use base::comm::Comm;
use base::error::{Error, Result};
use base::readable::quantity;
use base::sem::{Point, map};
use base::simd::Buffer;
use base::warning::Warning;
use case::{Case, Prepared, sample};
use engine::elasticity::{Field, Model};
use engine::statics::Watch;
use engine::stepping::Stepper;
use ndarray::{Array2, Array3, Array4, ShapeBuilder};
use std::sync::Arc;

/// Where a simulation's fields are.
pub(crate) enum State {
    Stepping(Box<Stepper>),
    Settled(Box<Settled>),
}

impl State {
    pub fn model(&self) -> &Arc<Model> {
        match self {
            Self::Stepping(stepper) => &stepper.model,
            Self::Settled(settled) => settled.equilibrium.model(),
        }
    }

    pub fn levels(&self) -> Levels<'_> {
        match self {
            Self::Stepping(stepper) => Levels::of(stepper),
            Self::Settled(settled) => Levels::at_rest(&settled.equilibrium)[2],
        }
    }
}

/// A case being stepped. It writes nothing, and uses the threads of the current `rayon` pool.
///
/// Step it yourself, as here, or let [`Simulation::run`] take it to its end and return the case's outputs.
/// A static case is solved at once, and is then finished.
///
/// ```
/// use elastofft::{Case, Simulation};
///
/// // A standing shear wave, with ω = π.
/// let case = Case::parse(
///     r#"(
///         domain: (x: (to: 2, elements: 8), y: (to: 1, elements: 1)),
///         walls: (all: Periodic),
///         material: (shear_modulus: 1, density: 1),
///         initial: (displacement: (y: "sin(pi * x)")),
///         time: (end: 1),
///     )"#,
///     &[],
/// )?;
/// let mut simulation = Simulation::new(&case)?;
/// while !simulation.is_finished() {
///     simulation.step()?;
/// }
/// let [_, y, _] = simulation.displacement_at([0.5, 0.3, 0.0]).unwrap();
/// assert!((y + 1.0).abs() < 1e-5);
/// assert_eq!(simulation.displacement().dim(), (33, 5, 1, 3));
/// # Ok::<(), elastofft::Error>(())
/// ```
pub struct Simulation {
    /// Where there are several ranks, [`Self::advance`] and [`Self::error`] are collective.
    comm: Comm,
    pub(crate) state: State,
    /// The displacement a step before [`Self::time`], which only [`Self::step`] keeps.
    earlier: Buffer,
    starts_at_rest: bool,
    exact: Option<[Field; 3]>,
    warnings: Vec<String>,
    warning_details: Vec<Warning>,
    /// The kinetic energy beyond which the run has blown up.
    absurd_energy: f64,
}

impl Simulation {
    /// Builds the operators, chooses the time step, and stands at t = 0.
    pub fn new(case: &Case) -> Result<Self> {
        let comm = Comm::default();
        let mut run = memory::discretised(&comm, case)?;
        let earlier_bytes = 8.0 * run.layouts(comm.ranks())[0].len() as f64;
        let (prepared, ..) = memory::prepared(&comm, &mut run, |_, _, _| earlier_bytes)?;
        let mut simulation = Self::before_start(&comm, case, prepared, &mut |_, _| !engine::interrupt::is_requested())?;
        simulation.earlier = simulation.model().layout.zeros();
        simulation.step()?;
        Ok(simulation)
    }

    /// One step short of t = 0: the pressure of a level is known only when the next one is.
    ///
    /// A static case is solved, while `watch` lets it.
    pub(super) fn before_start(
        comm: &Comm,
        case: &Case,
        Prepared { setup, assessment, .. }: Prepared,
        watch: &mut Watch,
    ) -> Result<Self> {
        // All the tissue crossing the domain a million times in one step.
        let size = case.domain.diagonal();
        let mass = comm.all_max(setup.model.properties.density.range().1) * size.powi(case.domain.dimension() as i32);
        let absurd_energy = mass * (1e6 * size / setup.step).powi(2);
        let state = match case.timing.statics {
            Some(stopping) => State::Settled(Settled::new(comm, case, setup, stopping, watch)?.into()),
            None => State::Stepping(Stepper::new(comm, setup, rayon::current_num_threads())?.into()),
        };
        Ok(Self {
            comm: comm.clone(),
            state,
            earlier: Buffer::default(),
            starts_at_rest: case.starts_at_rest(),
            exact: case.exact.clone(),
            warnings: assessment.warnings.iter().map(Warning::to_string).collect(),
            warning_details: assessment.warnings,
            absurd_energy,
        })
    }

    /// Advances by one time step, also beyond the case's `end`. Fails if the solution has blown up. A static case stays
    /// as it is.
    pub fn step(&mut self) -> Result<()> {
        self.state.levels().copy_displacement(TimeLevel::Previous, &mut self.earlier);
        self.advance()
    }

    /// A step that keeps nothing for [`Self::velocity`].
    pub(crate) fn advance(&mut self) -> Result<()> {
        let State::Stepping(stepper) = &mut self.state else { return Ok(()) };
        stepper.advance(&self.comm);
        if stepper.energy.kinetic < self.absurd_energy && stepper.energy.total().is_finite() {
            return Ok(());
        }
        let done = stepper.taken - 1;
        let cause = format!("the solution blew up at t = {}, in step {done}", quantity(self.time(), "s"));
        Err(Error::failed(
            cause,
            "check that the sources stay finite and of a sensible size; if they do, use a smaller `courant`",
        ))
    }

    /// The time of the present fields, in seconds.
    pub fn time(&self) -> f64 {
        self.levels().time(1.0)
    }

    /// The length of a step, in seconds. It is 0 in a static case.
    pub fn time_step(&self) -> f64 {
        self.stepper().map_or(0.0, |stepper| stepper.step)
    }

    /// The number of steps from 0 to the case's `end`.
    pub fn steps(&self) -> usize {
        self.stepper().map_or(0, |stepper| stepper.steps)
    }

    /// Whether the case's `end` is reached. Its `steady` counts only in [`Self::run`], which observes the grids.
    pub fn is_finished(&self) -> bool {
        self.stepper().is_none_or(|stepper| stepper.taken > stepper.steps)
    }

    /// What `check` would warn of, outputs aside.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The same warnings, each with its kind, place, cause and remedy.
    pub fn warning_details(&self) -> &[Warning] {
        &self.warning_details
    }

    /// The physical position of each node, indexed [x, y, z, component]. In 2D there is one z node.
    pub fn positions(&self) -> Array4<f64> {
        self.vector_array(NodalReader::new(self.model()).points())
    }

    /// The displacement at each node, indexed like [`Self::positions`].
    pub fn displacement(&self) -> Array4<f64> {
        let levels = self.levels();
        let nodes = NodalReader::new(levels.model).nodes();
        self.vector_array(nodes.map(|node| levels.displacement_at_node(TimeLevel::Previous, node)).collect())
    }

    /// The velocity at each node, indexed like [`Self::positions`]: the central difference over two steps.
    pub fn velocity(&self) -> Array4<f64> {
        let (levels, layout) = (self.levels(), &self.model().layout);
        let rate = if self.starts_at_rest && self.time() == 0.0 { 0.0 } else { 0.5 / levels.step };
        let velocity = |node| {
            let earlier = layout.vector(&self.earlier, layout.index(node));
            let later = levels.displacement_at_node(TimeLevel::Current, node);
            std::array::from_fn(|c| rate * (later[c] - earlier[c]))
        };
        self.vector_array(NodalReader::new(levels.model).nodes().map(velocity).collect())
    }

    /// The pressure at each node, indexed [x, y, z].
    pub fn pressure(&self) -> Array3<f64> {
        let values = self.levels().nodal_pressure();
        Array3::from_shape_vec(self.model().domain.shown_shape().f(), values).expect("a value for each node")
    }

    /// The displacement at a physical position, or `None` outside the domain.
    pub fn displacement_at(&self, point: Point) -> Option<Point> {
        let model = self.model();
        let reader = PointReader::new(&model.domain.grid, &model.layout, model.domain.locate(point)?);
        Some(self.levels().displacement_at(TimeLevel::Previous, &reader))
    }

    /// The energy half a step ago, in J (J/m in plane strain). The conservative form keeps it exactly.
    pub fn energy(&self) -> f64 {
        self.levels().energy[3]
    }

    /// The displacement's relative error in the norm of the mass, if the case has an `exact` one.
    ///
    /// Where the exact displacement is zero, this is the root mean square of the computed one.
    pub fn error(&self) -> Option<f64> {
        let model = self.model();
        let exact = sample(model, self.exact.as_ref()?, self.time());
        if self.comm.all_any(exact.is_err()) {
            return None;
        }
        let (exact, levels) = (exact.ok()?, self.levels());
        let [mut error, mut size, mut total] = [0.0; 3];
        for node in NodalReader::new(model).nodes() {
            let found = levels.displacement_at_node(TimeLevel::Previous, node);
            let exact = model.layout.vector(&exact, model.layout.index(node));
            let mass = model.mass.at(node);
            [error, size, total] = [
                error + mass * map::distance(found, exact).powi(2),
                size + mass * map::dot(exact, exact),
                total + mass,
            ];
        }
        let [error, size, total] = self.comm.all_sum([error, size, total]);
        Some((error / if size > 0.0 { size } else { total }).sqrt())
    }

    #[doc(hidden)]
    pub fn levels(&self) -> Levels<'_> {
        self.state.levels()
    }

    #[doc(hidden)]
    pub fn model(&self) -> &Arc<Model> {
        self.state.model()
    }

    /// `None` in a static case.
    #[doc(hidden)]
    pub fn stepper(&self) -> Option<&Stepper> {
        if let State::Stepping(stepper) = &self.state { Some(stepper) } else { None }
    }

    #[doc(hidden)]
    pub fn stepper_mut(&mut self) -> Option<&mut Stepper> {
        if let State::Stepping(stepper) = &mut self.state { Some(stepper) } else { None }
    }

    fn vector_array(&self, vectors: Vec<Point>) -> Array4<f64> {
        let [nx, ny, nz] = self.model().domain.shown_shape();
        Array2::from(vectors)
            .into_shape_with_order((nz, ny, nx, 3))
            .expect("a vector for each node")
            .permuted_axes([2, 1, 0, 3])
    }
}
