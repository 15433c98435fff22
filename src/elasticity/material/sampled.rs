//! Samples a medium at the elements' nodes.
//!
//! Each node is moved a hair into its element, so an interface on a face is exact. In an element that
//! an interface cuts, a node takes the mixture in its own cell, whose volume is its quadrature weight.

use super::{Coefficient, Material, Medium};
use crate::comm::Comm;
use crate::elasticity::{Domain, Field, Sign};
use crate::error::Result;
use crate::sem::{Point, indices, map};
use crate::simd::Buffer;
use crate::storage::Layout;
use rayon::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering};

/// How far a node moves inwards, as a share of its element.
const HAIR: f64 = 1e-8;
/// A lattice's number of points and its generator. Unlike a grid's, its points differ in every coordinate,
/// so that it places an interface that is parallel to the mesh as finely as any other.
const LATTICE: (usize, [usize; 3]) = (35, [1, 6, 16]);

/// Equally weighted points of the unit cell: the lattice in one corner, and its mirror images.
fn cell_samples(dimension: usize) -> Vec<Point> {
    let (count, generator) = LATTICE;
    let sample = |i: usize, corner: usize| {
        std::array::from_fn(|a| {
            let offset = ((i * generator[a] % count) as f64 + 0.5) / (2 * count) as f64;
            if corner >> a & 1 == 0 { offset } else { 1.0 - offset }
        })
    };
    (0..1 << dimension).flat_map(|corner| (0..count).map(move |i| sample(i, corner))).collect()
}

/// A medium at the nodes of the elements.
#[derive(Clone)]
pub(crate) struct Properties {
    pub shear_modulus: Coefficient,
    pub density: Coefficient,
    pub viscosity: Option<Coefficient>,
    /// The modulus and the time of each Prony term.
    pub relaxation: Vec<[Coefficient; 2]>,
    pub fibres: Option<SampledFibres>,
    /// Whether each material, by number, reaches any node.
    pub present: Vec<bool>,
}

/// The fibres' part of the stress: `shear` (e a⊗a + a⊗a e) + `stretch` (a · e a) a⊗a.
#[derive(Clone)]
pub(crate) struct SampledFibres {
    pub direction: [Coefficient; 3],
    pub shear: Coefficient,
    pub stretch: Coefficient,
}

/// One material's part of a node's cell.
#[derive(Clone, Copy)]
struct Share<'a> {
    material: &'a Material,
    fraction: f64,
    /// A point at which the material holds.
    point: Point,
}

impl Share<'_> {
    fn value(&self, field: &Field, sign: Sign) -> Result<f64> {
        field.checked(self.point, 0.0, sign)
    }

    fn modulus(&self) -> Result<f64> {
        self.value(&self.material.shear_modulus, Sign::Positive)
    }
}

/// The harmonic mean of μ: the parts of a cell carry the same stress.
fn mixed_modulus(shares: &[Share]) -> Result<f64> {
    match shares {
        [only] => only.modulus(),
        _ => Ok(1.0 / shares.iter().map(|share| Ok(share.fraction / share.modulus()?)).sum::<Result<f64>>()?),
    }
}

/// What an addition to each material's μ adds to the mixture's, to first order.
fn mixed_addition(shares: &[Share], addition: impl Fn(&Share) -> Result<f64>) -> Result<f64> {
    let modulus = mixed_modulus(shares)?;
    shares.iter().map(|share| Ok(share.fraction * (modulus / share.modulus()?).powi(2) * addition(share)?)).sum()
}

/// A property that cannot be averaged: that of the largest share that has it.
fn dominant(shares: &[Share], absent: f64, value: impl Fn(&Share) -> Option<Result<f64>>) -> Result<f64> {
    let candidates = shares.iter().filter_map(|share| Some((share.fraction, value(share)?)));
    candidates.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(Ok(absent), |(_, value)| value)
}

impl Properties {
    pub fn new(comm: &Comm, domain: &Domain, layout: &Layout, medium: &Medium) -> Result<Self> {
        let present = medium.materials().map(|_| AtomicBool::new(false)).collect();
        let sampler = Sampler { domain, layout, medium, present, cell_samples: cell_samples(layout.dimension) };
        let density = sampler.sample(medium.is_uniform(|m| Some(&m.density)), |shares| {
            shares.iter().map(|share| Ok(share.fraction * share.value(&share.material.density, Sign::Positive)?)).sum()
        })?;
        let shear_modulus = sampler.sample(medium.is_uniform(|m| Some(&m.shear_modulus)), mixed_modulus)?;
        let viscosity = |shares: &[Share]| {
            mixed_addition(shares, |share| share.value(&share.material.viscosity, Sign::NotNegative))
        };
        let viscosity =
            medium.is_viscous().then(|| sampler.sample(medium.is_uniform(|m| Some(&m.viscosity)), viscosity));
        Ok(Self {
            shear_modulus,
            density,
            viscosity: viscosity.transpose()?,
            relaxation: (0..medium.relaxation_terms()).map(|term| sampler.relaxation(term)).collect::<Result<_>>()?,
            fibres: medium.has_fibres().then(|| sampler.fibres()).transpose()?,
            present: sampler.finish(comm),
        })
    }

    /// The modulus at infinite frequency, viscosity aside.
    pub fn instant_modulus(&self) -> Coefficient {
        self.relaxation.iter().fold(self.shear_modulus.clone(), |sum, [modulus, _]| sum.zip(modulus, |a, b| a + b))
    }

    /// About ρc² of the fastest wave: the instant modulus, and what the fibres add in their best direction.
    pub fn fastest_modulus(&self) -> Coefficient {
        let Some(fibres) = &self.fibres else { return self.instant_modulus() };
        let addition =
            fibres.shear.zip(&fibres.stretch, |shear, stretch| (shear / 2.0 + stretch.max(0.0) / 4.0).max(0.0));
        self.instant_modulus().zip(&addition, |modulus, addition| modulus + addition)
    }

    /// The stiffness that a wave of this angular frequency meets: the real part of G.
    pub fn storage_modulus(&self, omega: f64) -> Coefficient {
        self.relaxation.iter().fold(self.shear_modulus.clone(), |sum, [modulus, time]| {
            sum.zip(&modulus.zip(time, |modulus, time| modulus / (1.0 + (omega * time).powi(-2))), |a, b| a + b)
        })
    }

    /// Whether the medium is the same everywhere.
    pub fn is_uniform(&self) -> bool {
        let fibres =
            self.fibres.iter().flat_map(|fibres| fibres.direction.iter().chain([&fibres.shear, &fibres.stretch]));
        let all = [&self.shear_modulus, &self.density].into_iter().chain(&self.viscosity).chain(fibres);
        all.chain(self.relaxation.as_flattened()).all(|coefficient| coefficient.constant().is_some())
    }
}

struct Sampler<'a> {
    domain: &'a Domain,
    layout: &'a Layout,
    medium: &'a Medium,
    present: Vec<AtomicBool>,
    cell_samples: Vec<Point>,
}

impl<'a> Sampler<'a> {
    /// Which materials were met. If no property varies, none can be missed.
    fn finish(self, comm: &Comm) -> Vec<bool> {
        let present: Vec<bool> = self.present.into_iter().map(|met| comm.all_any(met.into_inner())).collect();
        if present.contains(&true) { present } else { vec![true; present.len()] }
    }

    fn relaxation(&self, term: usize) -> Result<[Coefficient; 2]> {
        let everywhere = self.medium.materials().all(|material| term < material.relaxation.len());
        let uniform = everywhere && self.medium.is_uniform(|m| m.relaxation.get(term).map(|term| &term.modulus));
        let modulus = self.sample(uniform, |shares| {
            mixed_addition(shares, |share| {
                share
                    .material
                    .relaxation
                    .get(term)
                    .map_or(Ok(0.0), |term| share.value(&term.modulus, Sign::NotNegative))
            })
        })?;
        let uniform = everywhere && self.medium.is_uniform(|m| m.relaxation.get(term).map(|term| &term.time));
        let time = self.sample(uniform, |shares| {
            dominant(shares, 1.0, |share| Some(share.value(&share.material.relaxation.get(term)?.time, Sign::Positive)))
        })?;
        Ok([modulus, time])
    }

    fn fibres(&self) -> Result<SampledFibres> {
        let medium = self.medium;
        let everywhere = medium.materials().all(|material| material.fibres.is_some());
        let straight = everywhere && (0..3).all(|a| medium.is_uniform(|m| Some(&m.fibres.as_ref()?.direction[a])));
        let direction = |a: usize| {
            self.sample(straight, |shares| {
                dominant(shares, 0.0, |share| {
                    Some(unit(share, &share.material.fibres.as_ref()?.direction).map(|unit| unit[a]))
                })
            })
        };
        let uniform = everywhere
            && medium.is_uniform(|m| Some(&m.shear_modulus))
            && medium.is_uniform(|m| Some(&m.fibres.as_ref()?.shear_modulus))
            && medium.is_uniform(|m| Some(&m.fibres.as_ref()?.young_modulus));
        let modulus = |formula: fn(f64, f64, f64) -> f64| {
            self.sample(uniform, |shares| {
                mixed_addition(shares, |share| {
                    let Some(fibres) = &share.material.fibres else { return Ok(0.0) };
                    let [shear, young] =
                        [&fibres.shear_modulus, &fibres.young_modulus].map(|field| share.value(field, Sign::Positive));
                    Ok(formula(share.modulus()?, shear?, young?))
                })
            })
        };
        Ok(SampledFibres {
            direction: [direction(0)?, direction(1)?, direction(2)?],
            shear: modulus(|across, along, _| 2.0 * (along - across))?,
            stretch: modulus(|across, along, young| young + across - 4.0 * along)?,
        })
    }

    fn sample(&self, uniform: bool, property: impl Fn(&[Share]) -> Result<f64> + Sync) -> Result<Coefficient> {
        if uniform {
            let point = self.position([0; 3], [0.0; 3]);
            return Ok(Coefficient::uniform(property(&[Share {
                material: &self.medium.background,
                fraction: 1.0,
                point,
            }])?));
        }
        let (layout, width) = (self.layout, self.layout.simd.width());
        let batch_len = layout.element_nodes() * width;
        let mut values = Buffer::zeros(layout.pencils() * layout.batches * batch_len);
        let fault = values.par_chunks_mut(batch_len).enumerate().find_map_first(|(number, values)| {
            let (pencil, first) = (layout.pencil(number / layout.batches), number % layout.batches * width);
            let fill = |lane: usize| {
                if first + lane >= layout.elements[0] {
                    values.chunks_mut(width).for_each(|node| node[lane] = node[lane - 1]);
                    return Ok(());
                }
                self.each_node([first + lane, pencil.y, pencil.z], |local, shares| {
                    values[local * width + lane] = property(shares)?;
                    Ok(())
                })
            };
            (0..width).try_for_each(fill).err()
        });
        fault.map_or(Ok(Coefficient::varying(values)), Err)
    }

    /// Visits the nodes of an element, with the materials in each one's cell.
    fn each_node(&self, element: [usize; 3], mut visit: impl FnMut(usize, &[Share]) -> Result<()>) -> Result<()> {
        let rule = self.domain.grid.axes()[0].rule();
        let offsets = || indices(self.layout.element_shape());
        let points: Vec<Point> =
            offsets().map(|offset| self.position(element, offset.map(|i| rule.points[i] * (1.0 - HAIR)))).collect();
        let first = self.medium.number_at(points[0])?;
        let is_cut =
            points.iter().try_fold(false, |is_cut, &point| Ok(is_cut || self.medium.number_at(point)? != first))?;
        let mut shares = Vec::new();
        for (local, offset) in offsets().enumerate() {
            shares.clear();
            if is_cut {
                let starts = offset.map(|i| rule.weights[..i].iter().sum::<f64>() - 1.0);
                for sample in &self.cell_samples {
                    let within = |a: usize| starts[a] + rule.weights[offset[a]] * sample[a];
                    let point = self.position(element, std::array::from_fn(within));
                    self.add(&mut shares, self.medium.number_at(point)?, point, 1.0 / self.cell_samples.len() as f64);
                }
            } else {
                self.add(&mut shares, first, points[local], 1.0);
            }
            visit(local, &shares)?;
        }
        Ok(())
    }

    fn add(&self, shares: &mut Vec<Share<'a>>, number: usize, point: Point, fraction: f64) {
        let material = self.medium.material(number);
        match shares.iter_mut().find(|share| std::ptr::eq(share.material, material)) {
            Some(share) => share.fraction += fraction,
            None => shares.push(Share { material, fraction, point }),
        }
        if !self.present[number].load(Ordering::Relaxed) {
            self.present[number].store(true, Ordering::Relaxed);
        }
    }

    /// The physical position of a point of an element. A layer takes the material of its wall.
    fn position(&self, element: [usize; 3], local: Point) -> Point {
        let mut reference = [0.0; 3];
        for (a, axis) in self.domain.grid.axes().iter().enumerate() {
            reference[a] = axis.edges()[element[a]] + axis.size(element[a]) * (local[a] + 1.0) / 2.0;
        }
        self.domain.position(self.domain.nearest_inner(reference, HAIR / 2.0))
    }
}

fn unit(share: &Share, direction: &[Field; 3]) -> Result<Point> {
    let vector = [
        share.value(&direction[0], Sign::Any)?,
        share.value(&direction[1], Sign::Any)?,
        share.value(&direction[2], Sign::Any)?,
    ];
    let length = map::norm(vector);
    if length == 0.0 {
        let cause = format!("the fibres have no direction at {}", crate::readable::point(&share.point));
        return Err(direction[0].refuse(cause, "give a `direction` that is nowhere zero"));
    }
    Ok(vector.map(|component| component / length))
}
