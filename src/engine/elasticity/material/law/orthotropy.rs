//! Finds the constants of a law that is the same everywhere, and has the box's mirror planes.

use super::coefficients::{Law, Orthotropy, Site};
use super::kernel::Points;
use crate::elasticity::material::terms::History;
use base::sem::indices;
use base::sem::map::Matrix;
use base::simd::{Buffer, Real};
use base::storage::Layout;

impl<T: Real> Law<T> {
    /// Those of a lossless law, if its fibres and the axes of its prestress lie along the box's axes.
    pub(super) fn find_orthotropy(&self, layout: &Layout) -> Option<Orthotropy> {
        let [Some(elastic), others @ ..] = &self.terms else { return None };
        let is_uniform = others.iter().flatten().all(|table| table.constant().is_some());
        let is_elastic = self.strains == 0 && !self.is_viscous && self.damping.is_none() && self.lamination.is_none();
        let modulus = elastic.constant().filter(|_| is_uniform && is_elastic)?;
        let mut shear = [[1.0; 3]; 3];
        if others.iter().all(Option::is_none) {
            return Some(Orthotropy { modulus, shear, stretch: None });
        }
        let (pairs, mut stretch) = (indices([layout.dimension, layout.dimension, 1]), [[0.0; 3]; 3]);
        for [c, d, _] in pairs.clone() {
            let flux = self.flux_of_unit_gradient(layout, [d, c]);
            for [a, b, _] in pairs.clone() {
                // This multiplies ∂ᵦ vₐ and ∂_d y_c. Summation by parts turns ∂ᵦ vₐ ∂ₐ yᵦ into ∂ₐ vₐ ∂ᵦ yᵦ.
                let entry = flux[b][a] / modulus;
                if (a == b && c == d) || (a != b && [a, b] == [d, c]) {
                    stretch[a][c] += entry;
                } else if [a, b] == [c, d] && entry.is_normal() {
                    shear[a][b] = entry;
                } else if [a, b] == [c, d] || entry != 0.0 {
                    return None;
                }
            }
        }
        Some(Orthotropy { modulus, shear, stretch: Some(stretch) })
    }

    /// The flux, by direction and component, of a gradient whose only entry is this one.
    fn flux_of_unit_gradient(&self, layout: &Layout, [direction, component]: [usize; 2]) -> Matrix {
        let (place, ones) = (|b: usize, a: usize| (b * layout.dimension + a) * layout.lanes, vec![1.0; layout.lanes]);
        let (mut values, ones) = (Buffer::<T>::zeros(place(3, 0)), Buffer::<T>::rounded(&ones));
        values[place(direction, component)] = ones[0];
        let site = Site {
            plane: 0,
            weights: &ones[..1],
            volume: (&ones, 1.0),
            metric: None,
            damping: [None; 3],
            retardation: None,
            history: History::Relaxed,
        };
        let (across, depth) = values.split_at_mut(place(2, 0));
        self.apply(layout, &site, Points { across, depth, lags: &[], memory: &mut [], stresses: &mut [] });
        [0, 1, 2].map(|b| [0, 1, 2].map(|a| values.get(place(b, a)).map_or(0.0, |value| value.to_f64())))
    }
}
