//! The slowest and the fastest shear wave of a material.

use super::{Coefficient, Properties};

impl Properties {
    /// ρc² of the slowest and of the fastest wave at each node, over all directions, with the shown modulus.
    ///
    /// At an angle θ to the fibres, the two waves have μ sin²θ + μ_L cos²θ and μ_L + `stretch` sin²θ cos²θ.
    /// Only the second moves in the plane of a 2D case.
    pub fn wave_moduli(&self, dimension: usize) -> [Coefficient; 2] {
        let modulus = self.shown_modulus();
        let Some(fibres) = &self.fibres else { return [modulus.clone(), modulus] };
        [f64::min, f64::max].map(|extreme| {
            let addition = fibres.shear.zip(&fibres.stretch, |shear, stretch| {
                let in_plane = shear / 2.0 + extreme(stretch / 4.0, 0.0);
                if dimension == 2 { in_plane } else { extreme(in_plane, 0.0) }
            });
            modulus.zip(&addition, |modulus, addition| modulus + addition)
        })
    }
}
