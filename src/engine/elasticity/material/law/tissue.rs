//! The stresses beyond 2μe, at the points of one plane.

use super::coefficients::{Damping, Lamination, Law, Site};
use super::stresses::{
    History, complete_diagonal, complete_triangle, excess_stress, fibre, independent, kelvin_voigt, laminate, prony,
    retard,
};
use super::tensor::Tensor;
use crate::elasticity::material::coefficient::Vectors;
use base::simd::{Isa, Lanewise, Upcoming, Vector};

/// A law's coefficients from a plane's first point on, looked up once.
pub(super) struct Tissue<'a, I: Isa> {
    history: History,
    terms: usize,
    /// The moduli and the rates of the Prony terms.
    relaxation: Option<(Vectors<'a, I>, Vectors<'a, I>)>,
    viscosity: Option<Vectors<'a, I>>,
    fibres: Option<Vectors<'a, I>>,
    lamination: Option<Vectors<'a, I>>,
    retardation: Option<Retardation<'a, I>>,
}

/// A matched layer's τ / Δt, point after point. τ is the greatest of the axes'.
struct Retardation<'a, I: Isa> {
    along_x: &'a [I::Cell],
    along_y: &'a [I::Cell],
    along_z: Vector<I>,
    rate: Vector<I>,
    node: [usize; 2],
    /// Empty for a law without memory.
    stresses: &'a mut [I::Cell],
}

impl<I: Isa> Retardation<'_, I> {
    #[inline(always)]
    fn next(&mut self, isa: I) -> Vector<I> {
        let [x, y] = self.node;
        self.node = if x + 1 < self.along_x.len() { [x + 1, y] } else { [0, y + 1] };
        isa.load(&self.along_x[x]).max(isa.load(&self.along_y[y])).max(self.along_z) * self.rate
    }
}

impl<'a, I: Isa> Tissue<'a, I> {
    #[inline(always)]
    pub fn new(isa: I, law: &'a Law<I::Real>, site: &Site<'a, I::Real>, stresses: &'a mut [I::Real]) -> Self {
        let mut tissue = Self {
            history: site.history,
            terms: 0,
            relaxation: None,
            viscosity: None,
            fibres: None,
            lamination: None,
            retardation: None,
        };
        if let Some(series) = &law.relaxation {
            tissue.terms = series.terms;
            tissue.relaxation = Some((series.moduli.from(isa, site.first), series.rates.from(isa, site.first)));
        }
        if let Some(viscosity) = &law.viscosity {
            tissue.viscosity = Some(viscosity.from(isa, site.first));
        }
        if let Some(fibres) = &law.fibres {
            tissue.fibres = Some(fibres.from(isa, site.first));
        }
        if let Some(lamination) = &law.lamination
            && let Some(first) = lamination.first_of(site)
        {
            tissue.lamination = Some(lamination.values.from(isa, first));
        }
        if let (Some(Damping::Matched(rate)), Some([x, y, z])) = (&law.damping, site.retardation) {
            tissue.retardation = Some(Retardation {
                along_x: isa.cells(x),
                along_y: isa.cells(y),
                along_z: isa.read(z),
                rate: isa.splat(*rate),
                node: [0; 2],
                stresses: isa.cells_mut(stresses),
            });
        }
        tissue
    }

    /// Adds to `stress` at the next point, whose number is `point`. `strain` is 2e.
    #[inline(always)]
    pub fn add<const D: usize>(
        &mut self,
        isa: I,
        point: usize,
        strain: &Tensor<I, D>,
        memory: &mut [I::Cell],
        stress: &mut Tensor<I, D>,
    ) {
        let size = independent(D);
        Upcoming::ahead_of(memory).fetch(memory.len());
        if let Some(lamination) = self.lamination {
            let fixed = Lamination::<I::Real>::FIXED;
            let (values, mut normal) = (lamination.all_at(point, fixed + self.terms), [isa.zero(); D]);
            for a in 0..D {
                normal[a] = isa.load(&values[a]);
            }
            let rates = match self.relaxation {
                Some((_, rates)) => rates.all_at(point, 2 * self.terms),
                None => &[],
            };
            let moduli = [isa.load(&values[3]), isa.load(&values[4])];
            let excess = excess_stress::<I, D>(isa, moduli, (&values[fixed..], rates), self.history, strain, memory);
            laminate::<I, D>(isa, &normal, excess, stress);
        }
        if let Some((moduli, rates)) = self.relaxation {
            let (moduli, rates) = (moduli.all_at(point, self.terms), rates.all_at(point, 2 * self.terms));
            for k in 0..self.terms {
                let factors = [isa.load(&moduli[k]), isa.load(&rates[2 * k]), isa.load(&rates[2 * k + 1])];
                prony(isa, factors, self.history, strain, &mut memory[k * size..][..size], stress);
            }
        }
        if let Some(viscosity) = self.viscosity {
            kelvin_voigt(isa, viscosity.at(isa, point), strain, &mut memory[self.terms * size..][..2 * size], stress);
        }
        if let Some(retardation) = &mut self.retardation {
            let share = retardation.next(isa);
            Upcoming::ahead_of(retardation.stresses).skip(point * size).fetch(size);
            match retardation.stresses.get_mut(point * size..(point + 1) * size) {
                Some(last) => retard::<I, D>(isa, share, last, stress),
                None => retard::<I, D>(isa, share, &mut [isa.cell(isa.zero()); 5], stress),
            }
        }
        // The stresses above leave out the last diagonal entry in 3D, and the lower triangle.
        complete_diagonal::<I, D>(stress);
        if let Some(fibres) = self.fibres {
            let (values, mut direction) = (fibres.all_at(point, 5), [isa.zero(); D]);
            for a in 0..D {
                direction[a] = isa.load(&values[a]);
            }
            fibre::<I, D>(isa, &direction, isa.load(&values[3]), isa.load(&values[4]), strain, stress);
        }
        complete_triangle::<I, D>(stress);
    }
}
