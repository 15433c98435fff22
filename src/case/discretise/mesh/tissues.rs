//! The shear waves that each cell's tissue carries, and how they fare along a straight path.

use super::cells::{Cell, Cells, corners};
use crate::read::case::Case;
use base::sem::{Point, map};
use engine::elasticity::Wall;
use engine::elasticity::material::terms::Terms;
use num_complex::Complex64;
use std::collections::HashMap;

/// Tissues whose properties differ by less than about this share count as one.
const ALIKE: f64 = 0.04;
/// The points along a path at which its tissue is looked up.
const PATH_POINTS: usize = 6;
/// The share of the attenuation along a straight path that counts, since a wave may find a better one.
const COUNTED_LOSS: f64 = 0.85;
/// Among fibres a faster wave of the same length dies more slowly, by their speeds' ratio down to this.
const LEAST_LOSS: f64 = 0.6;
/// The speed of a wave along a free surface, and along a fluid, over the shear speed.
const SURFACE_SPEEDS: [f64; 2] = [0.955, 0.84];
/// A plate's modes ring where they start, so its elements are shorter across it by this factor.
const ACROSS_PLATES: f64 = 1.15;
/// Bending is of fourth order, so polynomials follow it less well. Along a plate they are shorter by 1 plus this.
const IN_BENDING: f64 = 0.9;
/// Among fibres they are shorter by this power of the anisotropy.
const AMONG_FIBRES: f64 = 0.2;
/// A load also starts faster waves of the same length, whose frequency is higher: by this factor in a plate, and by this
/// power of the anisotropy among fibres.
const QUICKER_IN_PLATES: f64 = 1.5;
const QUICKER_AMONG_FIBRES: f64 = 0.7;
/// Fibres give a plate boundary layers. It needs this many nodes across it, times the logarithm of their moduli's ratio.
const ACROSS_FIBRED_PLATES: f64 = 1.6;

/// A solid.
pub(super) struct Tissue {
    terms: Terms<f64>,
    density: f64,
    /// What fibres add to ρc² of the slowest and of the fastest wave.
    anisotropy: [f64; 2],
    /// The ratio of those waves' speeds in a plane, where every wave stretches the fibres and its front has cusps. It is 1
    /// in 3D, where that is true only of a weak wave, and in a plate.
    pub speed_ratio: f64,
    /// If it is a plate between free surfaces or fluids: its thickness, and the number of those that are fluids.
    plate: Option<(f64, usize)>,
    /// In each band: the slowest wave's wave number, the attenuation per length, and 1 over the speed of the first arrival.
    pub wave_numbers: Vec<f64>,
    attenuations: Vec<f64>,
    slownesses: Vec<f64>,
    /// In each band, the share of the slowest wave that is bending.
    bending: Vec<f64>,
}

impl Tissue {
    fn wave_number(&self, omega: f64, more: f64) -> Complex64 {
        omega * (self.density / (self.terms.modulus(Complex64::new(0.0, omega)) + more)).sqrt()
    }

    /// The slowest wave's speed by the storage modulus, or at short times if there is none.
    pub fn speed(&self, omega: f64) -> f64 {
        let moduli = [self.terms.storage_modulus(omega), self.terms.instant_modulus(0.0)];
        let modulus = moduli.map(|modulus| modulus + self.anisotropy[0]).into_iter().find(|&modulus| modulus > 0.0);
        (modulus.unwrap_or(f64::NAN) / self.density).sqrt()
    }

    /// The speed that sets the step, where viscosity stiffens the tissue at this rate.
    pub fn fastest_speed(&self, stiffening: f64) -> f64 {
        ((self.terms.instant_modulus(stiffening) + self.anisotropy[1]) / self.density).sqrt()
    }

    pub fn is_plate(&self) -> bool {
        self.plate.is_some()
    }

    /// The frequency of its quickest wave over that of the slowest one of the same length, as the step feels it.
    pub fn quickening(&self) -> f64 {
        if self.is_plate() { QUICKER_IN_PLATES } else { self.speed_ratio.powf(QUICKER_AMONG_FIBRES) }
    }

    /// The slowest wave's wave number.
    fn guided(&self, omega: f64) -> f64 {
        let [slow, fast] = self.anisotropy.map(|more| self.wave_number(omega, more).norm());
        // A plate's flexural wave has k⁴ = 3 k_s² / d², and a fluid adds the mass of a layer 1 / k thick.
        self.plate.map_or(slow, |(thickness, fluids)| {
            let (surface, bending) = (slow / SURFACE_SPEEDS[fluids.min(1)], 3.0 * (fast / thickness).powi(2));
            let next = |k: f64, _| (surface.powi(4) + bending * (1.0 + fluids as f64 / (k * thickness))).powf(0.25);
            (0..4).fold(surface, next)
        })
    }

    fn tabulate(&mut self, omegas: &[f64]) {
        for &omega in omegas {
            let [slow, fast] = self.anisotropy.map(|more| self.wave_number(omega, more));
            let guided = self.guided(omega);
            self.wave_numbers.push(guided);
            self.bending.push(1.0 - (slow.norm() / SURFACE_SPEEDS[1] / guided).powi(4).min(1.0));
            let of_fibres = if self.is_plate() { 1.0 } else { (fast.norm() / slow.norm()).max(LEAST_LOSS) };
            self.attenuations.push(COUNTED_LOSS * slow.im.abs() * of_fibres);
            // Long flexural waves, which have most of a plate's motion, go at their slow group velocity.
            let flexural = self.plate.map_or(0.0, |_| (self.guided(1.1 * omega) - guided) / (0.1 * omega));
            self.slownesses.push((fast.re * fast.re / (fast.norm() * omega)).max(flexural));
        }
    }
}

/// A straight way through the box.
pub(super) struct Path {
    /// Its physical length along each axis.
    pub offset: Point,
    /// In each band: the share of a wave's power that is left at its end, and the time that the wave takes.
    pub survivals: Vec<f64>,
    pub delays: Vec<f64>,
}

/// The tissue of every cell.
pub(super) struct Tissues<'a> {
    cells: &'a Cells,
    all: Vec<Tissue>,
    /// `None` for a fluid or a held region, which carry no shear wave.
    numbers: Vec<Option<usize>>,
    /// For each cell of a plate, the axis across it.
    normals: Vec<usize>,
    /// The length of each periodic axis.
    periods: [Option<f64>; 3],
}

impl<'a> Tissues<'a> {
    /// With their waves at these angular frequencies.
    pub fn new(case: &Case, cells: &'a Cells, omegas: &[f64]) -> Self {
        let (domain, medium, whole) = (&case.domain, &case.medium, corners(&case.domain));
        let points = Vec::from_iter(cells.all.iter().map(|cell| domain.position(cell.centre)));
        let materials = Vec::from_iter(points.iter().map(|&point| medium.number_at(point).unwrap_or(0)));
        let is_fluid = |cell: usize| {
            !medium.is_held(materials[cell]) && medium.material(materials[cell]).is_fluid_at(points[cell])
        };
        let mut plates: Vec<Option<(f64, usize)>> = vec![None; points.len()];
        let mut normals = vec![0; points.len()];
        for (a, line) in (0..domain.dimension()).flat_map(|a| cells.lines(a).map(move |line| (a, line))) {
            for run in line.chunk_by(|&one, &other| is_fluid(one) == is_fluid(other)).filter(|run| !is_fluid(run[0])) {
                let is_wall = [run[0] == line[0], run.last() == line.last()];
                let length = |cell: &Cell| cell.stretches[a] * (cell.corners[1][a] - cell.corners[0][a]);
                if (0..2).all(|side| !is_wall[side] || domain.walls[a][side] == Wall::Free) {
                    let thickness: f64 = run.iter().map(|&cell| length(&cells.all[cell])).sum();
                    let own = (thickness, is_wall.iter().filter(|is_wall| !**is_wall).count());
                    for &cell in run {
                        if plates[cell].is_none_or(|known| known.0 > thickness) {
                            (plates[cell], normals[cell]) = (Some(own), a);
                        }
                    }
                }
            }
        }
        let (mut all, mut known, mut by_material) = (Vec::new(), HashMap::new(), HashMap::new());
        let mut number = |cell: usize| {
            let (material, plate) = (medium.material(materials[cell]), plates[cell]);
            let rounded = |value: f64| (value.abs().ln() / ALIKE) as i64;
            let key = (materials[cell], plate.map(|(thickness, fluids)| (rounded(thickness) / 4, fluids)));
            if let Some(&number) = by_material.get(&key) {
                return number;
            }
            let terms = material.coefficients_at(points[cell]).filter(|_| !medium.is_held(materials[cell]));
            let number = terms.and_then(|terms| {
                let (density, anisotropy) =
                    (material.density.at(points[cell], 0.0), terms.anisotropy(domain.dimension()));
                let [wave_numbers, attenuations, slownesses, bending] = Default::default();
                let [slow, fast] = anisotropy.map(|more| terms.instant_modulus(0.0) + more);
                let has_cusps = domain.dimension() == 2 && plate.is_none() && (fast / slow).sqrt().is_normal();
                let speed_ratio = if has_cusps { (fast / slow).sqrt() } else { 1.0 };
                let mut tissue = Tissue {
                    terms,
                    density,
                    anisotropy,
                    speed_ratio,
                    plate,
                    wave_numbers,
                    attenuations,
                    slownesses,
                    bending,
                };
                let speeds = [tissue.speed(0.0), tissue.fastest_speed(0.0), tissue.fastest_speed(1e3)];
                speeds.iter().all(|speed| speed.is_normal()).then(|| {
                    *known.entry((key, speeds.map(rounded))).or_insert_with(|| {
                        tissue.tabulate(omegas);
                        all.push(tissue);
                        all.len() - 1
                    })
                })
            });
            if material.is_constant() {
                by_material.insert(key, number);
            }
            number
        };
        let numbers = (0..points.len()).map(&mut number).collect();
        let periods = std::array::from_fn(|a| domain.periodic()[a].then_some(whole[1][a] - whole[0][a]));
        Self { cells, all, numbers, normals, periods }
    }

    pub fn of(&self, cell: usize) -> Option<&Tissue> {
        self.numbers[cell].map(|number| &self.all[number])
    }

    /// The factor by which a cell's elements must be finer along an axis than the wavelength of a band alone asks.
    pub fn caution(&self, cell: usize, axis: usize, band: usize) -> f64 {
        match self.of(cell) {
            Some(tissue) if tissue.is_plate() && axis == self.normals[cell] => ACROSS_PLATES,
            Some(tissue) if tissue.is_plate() => 1.0 + IN_BENDING * tissue.bending[band],
            tissue => tissue.map_or(1.0, |tissue| tissue.speed_ratio.powf(AMONG_FIBRES)),
        }
    }

    /// If a cell is part of a plate: the axis across it, and the physical distance that its nodes may have there.
    pub fn across_plate(&self, cell: usize) -> Option<(usize, f64)> {
        let tissue = self.of(cell)?;
        let ratio = (tissue.fastest_speed(0.0) / tissue.speed(0.0)).powi(2);
        let has_fibres = tissue.anisotropy[1] > tissue.anisotropy[0];
        tissue
            .plate
            .filter(|_| has_fibres)
            .map(|plate| (self.normals[cell], plate.0 / (ACROSS_FIBRED_PLATES * ratio.ln())))
    }

    /// The intervals of an axis in whose slabs no cell is solid.
    pub fn without_solid(&self, axis: usize) -> Vec<[f64; 2]> {
        let lines = Vec::from_iter(self.cells.lines(axis));
        let slabs = (0..lines[0].len()).filter(|&i| lines.iter().all(|line| self.numbers[line[i]].is_none()));
        slabs.map(|i| self.cells.all[lines[0][i]].corners.map(|corner| corner[axis])).collect()
    }

    /// The cell of solid that is nearest to a point.
    pub fn nearest_solid(&self, point: Point) -> Option<usize> {
        let distance = |cell: &usize| map::distance(self.cells.all[*cell].centre, point);
        let solids = (0..self.numbers.len()).filter(|&cell| self.numbers[cell].is_some());
        let own = Some(self.cells.at(point)).filter(|&cell| self.numbers[cell].is_some());
        own.or_else(|| solids.min_by(|a, b| distance(a).total_cmp(&distance(b))))
    }

    /// The logarithm of the greatest ratio of two speeds on a line along each axis. It is 1 or more beside a fluid or a
    /// held region.
    pub fn contrasts(&self, omega: f64) -> Point {
        let speeds = Vec::from_iter(self.all.iter().map(|tissue| tissue.speed(omega)));
        let of_line = |line: Vec<usize>| {
            let own = || line.iter().filter_map(|&cell| self.numbers[cell]).map(|number| speeds[number]);
            let ratio = own().fold(0.0, f64::max) / own().fold(f64::INFINITY, f64::min);
            ratio.ln().max(f64::from((1..line.len()).contains(&own().count())))
        };
        [0, 1, 2].map(|a| self.cells.lines(a).map(of_line).fold(0.0, f64::max))
    }

    /// From the nearest point of a box to a point, in the first so many `bands`.
    pub fn path(&self, from: [Point; 2], to: Point, bands: usize) -> Path {
        let along = |a: usize| {
            let images = [0.0, -1.0, 1.0].map(|turns| to[a] + turns * self.periods[a].unwrap_or(0.0));
            images.map(|x| x - x.max(from[0][a]).min(from[1][a])).into_iter().min_by(|a, b| a.abs().total_cmp(&b.abs()))
        };
        let (step, first) =
            ([0, 1, 2].map(|a| along(a).unwrap_or(0.0) / PATH_POINTS as f64), self.cells.all[0].corners[0]);
        let (mut offset, mut legs) = ([0.0; 3], Vec::<(usize, f64)>::new());
        for point in 0..PATH_POINTS {
            let cell = self.cells.at(std::array::from_fn(|a| {
                let x = to[a] - (point as f64 + 0.5) * step[a];
                self.periods[a].map_or(x, |period| first[a] + (x - first[a]).rem_euclid(period))
            }));
            let leg: Point = std::array::from_fn(|a| step[a].abs() * self.cells.all[cell].stretches[a]);
            (0..3).for_each(|a| offset[a] += leg[a]);
            match (legs.last_mut(), self.numbers[cell]) {
                (Some(last), Some(number)) if last.0 == number => last.1 += map::norm(leg),
                (_, number) => legs.extend(number.map(|number| (number, map::norm(leg)))),
            }
        }
        let (mut survivals, mut delays) = (vec![0.0; bands], vec![0.0; bands]);
        for (tissue, length) in legs.into_iter().map(|(number, length)| (&self.all[number], length)) {
            survivals.iter_mut().zip(&tissue.attenuations).for_each(|(sum, own)| *sum -= 2.0 * length * own);
            delays.iter_mut().zip(&tissue.slownesses).for_each(|(sum, own)| *sum += length * own);
        }
        survivals.iter_mut().for_each(|exponent| *exponent = exponent.max(-100.0).exp());
        Path { offset, survivals, delays }
    }

    /// The time in which the wave of a band loses about two thirds of its amplitude in a cell's tissue.
    pub fn lifetime(&self, cell: usize, band: usize) -> f64 {
        self.of(cell).map_or(f64::INFINITY, |tissue| tissue.slownesses[band] / tissue.attenuations[band])
    }
}
