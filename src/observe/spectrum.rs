//! `spectrum.csv`: the kinetic energy in each shell of wave numbers, a row per time and shell.

use crate::comm::Comm;
use crate::elasticity::{Model, Wall};
use crate::error::{Error, Result};
use crate::observe::frames::{Content, Frame, FrameSink};
use crate::observe::nodal::NodalReader;
use crate::run::writers::table::Table;
use crate::sem::spectrum::{Extension, Spectrum};
use crate::storage::Block;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::path::Path;

/// Turns frames of velocity into spectra.
pub(crate) struct SpectrumFile<'a> {
    comm: Comm,
    model: &'a Model,
    plan: Spectrum,
    /// √ρ at the inner nodes, and √ρ v by component.
    root_density: Vec<f64>,
    components: Vec<Vec<f64>>,
    /// One thread, as the others are stepping. Ranks take their spectra between steps, with all threads.
    pool: Option<ThreadPool>,
    file: Table,
}

impl<'a> SpectrumFile<'a> {
    pub const CONTENT: Content = Content { displacement: false, velocity: true, pressure: false, curl: false };

    pub fn create(comm: &Comm, folder: &Path, model: &'a Model) -> Result<Self> {
        let (Model { domain, layout, properties, .. }, path) =
            (model, folder.join(crate::run::store::inventory::SPECTRUM));
        let extension = |component: usize, axis: usize| match domain.walls.get(axis) {
            None | Some([Wall::Periodic, _]) => Extension::Periodic,
            Some(walls) => Extension::Mirrored {
                odd: walls.map(|wall| wall == Wall::Clamped || (wall == Wall::Slip && component == axis)),
            },
        };
        let extensions: Vec<_> = (0..domain.dimension()).map(|c| [0, 1, 2].map(|axis| extension(c, axis))).collect();
        let density = properties.density.at_nodes(comm, domain, layout);
        let root = |node: [usize; 3]| density[layout.line_of(node) * layout.shape[0] + node[0]].sqrt();
        let root_density: Vec<f64> = NodalReader::new(model).owned().nodes().map(root).collect();
        let planes = |rank: usize| {
            let owned = Block(domain.inner_nodes()).cut(layout.last_axis(), layout.planes_of(rank));
            owned.counted_from(domain.inner_nodes().map(|nodes| nodes.start)).0[layout.last_axis()].clone()
        };
        let pool = (model.ranks().size() == 1).then(|| ThreadPoolBuilder::new().num_threads(1).build());
        Ok(Self {
            comm: comm.clone(),
            model,
            plan: Spectrum::new(&domain.inner, &extensions).shared(model.ranks(), planes),
            components: vec![vec![0.0; root_density.len()]; domain.dimension()],
            root_density,
            pool: pool.transpose().map_err(|cause| Error::writing(&path, cause))?,
            file: Table::extend(model.ranks(), &path, &["t", "wave_number", "energy"])?,
        })
    }
}

impl FrameSink for SpectrumFile<'_> {
    fn write(&mut self, time: f64, frame: &Frame) -> Result<()> {
        let reader = NodalReader::new(self.model).owned();
        for (node, velocity) in reader.lines().flat_map(|line| reader.vectors(&frame.velocity, line)).enumerate() {
            for (component, value) in self.components.iter_mut().zip(velocity) {
                component[node] = self.root_density[node] * value;
            }
        }
        let components: Vec<_> = self.components.iter().map(Vec::as_slice).collect();
        let energies = || self.plan.energies(&self.comm, &components);
        let mut energies = self.pool.as_ref().map_or_else(energies, |pool| pool.install(energies));
        self.comm.sum_to_root(&mut energies);
        for (wave_number, energy) in self.plan.wave_numbers().into_iter().zip(energies) {
            self.file.row(&[time, wave_number, energy])?;
        }
        self.file.flush()
    }

    fn close(&mut self) -> Result<()> {
        self.file.flush()
    }
}
