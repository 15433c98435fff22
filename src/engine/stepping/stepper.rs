//! A run's state, in whichever precision it steps.

use super::integrator::Integrator;
use super::measures::{Clock, Energy};
use super::{NodalForces, Setup};
use crate::elasticity::Model;
use base::comm::Comm;
use base::error::Result;
use base::simd::{Buffer, Precision, Real};
use base::storage::{Slices, Values};
use bytemuck::{cast_slice, cast_slice_mut};
use std::sync::Arc;

#[allow(clippy::large_enum_variant, reason = "a run has only one")]
enum AnyIntegrator {
    Single(Integrator<f32>),
    Double(Integrator<f64>),
}

/// Evaluates `$body` with `$name` bound to the integrator, whichever its precision.
macro_rules! with_integrator {
    ($name:ident = $integrator:expr, $body:expr) => {
        match $integrator {
            AnyIntegrator::Single($name) => $body,
            AnyIntegrator::Double($name) => $body,
        }
    };
}

/// The state of a run. After step number n it holds yⁿ, yⁿ⁺¹ and pⁿ.
pub struct Stepper {
    pub model: Arc<Model>,
    pub step: f64,
    pub steps: usize,
    /// The steps taken, which is the level of `current`.
    pub taken: usize,
    /// The energy between `previous` and the level before it.
    pub energy: Energy,
    integrator: AnyIntegrator,
}

impl Stepper {
    pub fn new(comm: &Comm, mut setup: Setup, threads: usize) -> Result<Self> {
        let (model, step, steps, initial) = (setup.model.clone(), setup.step, setup.steps, setup.initial.take());
        let mut integrator = comm.all_ok(match model.layout.precision {
            Precision::Single => Integrator::new(setup, threads).map(AnyIntegrator::Single),
            _ => Integrator::new(setup, threads).map(AnyIntegrator::Double),
        })?;
        with_integrator!(integrator = &mut integrator, integrator.start(comm, initial));
        Ok(Self { model, step, steps, taken: 0, energy: Energy::default(), integrator })
    }

    /// Takes one step, without allocating.
    pub fn advance(&mut self, comm: &Comm) {
        self.energy = with_integrator!(integrator = &mut self.integrator, integrator.advance(comm, self.taken));
        self.taken += 1;
    }

    pub fn previous(&self) -> Values<'_> {
        with_integrator!(integrator = &self.integrator, Values::new(&integrator.previous))
    }

    pub fn current(&self) -> Values<'_> {
        with_integrator!(integrator = &self.integrator, Values::new(&integrator.current))
    }

    /// What [`Self::pressure_scale`] turns into the pressure at the level of `previous`.
    pub fn potential(&self) -> Values<'_> {
        with_integrator!(integrator = &self.integrator, Values::new(&integrator.potential))
    }

    pub fn pressure_scale(&self) -> f64 {
        with_integrator!(integrator = &self.integrator, integrator.pressure_scale())
    }

    pub fn clock(&self) -> Clock {
        with_integrator!(integrator = &self.integrator, integrator.clock)
    }

    /// Frees the fields that only further steps would need. `previous` and `potential` stay.
    pub fn retire(&mut self) {
        with_integrator!(integrator = &mut self.integrator, integrator.retire());
    }

    /// The two levels, the potential, the memory and any stride. With `taken` and the energy, they are the whole state.
    pub fn arrays(&mut self) -> Vec<Slices<'_>> {
        let Model { layout, pressure_layout, .. } = &*self.model;
        with_integrator!(integrator = &mut self.integrator, {
            let mut arrays = vec![
                Slices::of_field(layout, &mut integrator.previous),
                Slices::of_field(layout, &mut integrator.current),
                Slices::of_field(pressure_layout, &mut integrator.potential),
            ];
            arrays.extend(integrator.memory.slices(layout));
            arrays.extend((!integrator.stride.is_empty()).then(|| Slices::of_field(layout, &mut integrator.stride)));
            arrays
        })
    }

    /// The kinetic, the strain and the penalty's energy.
    pub fn energy_parts(&mut self) -> [&mut f64; 3] {
        let Energy { kinetic, strain, penalty } = &mut self.energy;
        [kinetic, strain, penalty]
    }
}

/// What a gradient needs. `T` is the run's own precision.
impl Stepper {
    /// The numbers that [`Self::save`] writes.
    pub fn state_len(&mut self) -> usize {
        with_integrator!(integrator = &mut self.integrator, integrator.state().iter().map(|part| part.len()).sum())
    }

    /// Writes all that the next steps depend on to the front of `room`.
    pub fn save<T: Real>(&mut self, room: &mut [T]) {
        with_integrator!(integrator = &mut self.integrator, {
            let mut start = 0;
            for part in integrator.state() {
                room[start..][..part.len()].copy_from_slice(cast_slice(part));
                start += part.len();
            }
        });
    }

    /// Goes back to a state that was saved after so many steps.
    pub fn restore<T: Real>(&mut self, taken: usize, saved: &[T]) {
        self.taken = taken;
        with_integrator!(integrator = &mut self.integrator, {
            let mut start = 0;
            for part in integrator.state() {
                part.copy_from_slice(cast_slice(&saved[start..][..part.len()]));
                start += part.len();
            }
        });
    }

    /// Adds `forces` to the next step's load, in the step's own unit of force. `line` is scratch for one line.
    pub fn push<T: Real>(&mut self, forces: &mut NodalForces, line: &mut [T]) {
        with_integrator!(integrator = &mut self.integrator, integrator.push(forces, cast_slice_mut(line)));
    }

    /// See [`Integrator::transpose_start`].
    pub fn transpose_start<T: Real>(
        &mut self,
        comm: &Comm,
        stretched: Option<&[T]>,
        forces: &mut NodalForces,
        line: &mut [T],
    ) {
        with_integrator!(
            integrator = &mut self.integrator,
            integrator.transpose_start(comm, stretched.map(cast_slice), forces, cast_slice_mut(line))
        );
    }

    /// The distance that the first step would cover at this velocity.
    pub fn first_stride<T: Real>(&self, velocity: Buffer) -> Buffer<T> {
        with_integrator!(integrator = &self.integrator, Buffer::from(cast_slice(&integrator.first_stride(velocity))))
    }
}
