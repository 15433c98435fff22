//! Fluids: materials without a shear modulus.

use super::{Coefficient, Properties};
use crate::elasticity::Domain;
use base::storage::Layout;

impl Properties {
    /// The same tissue with only its density in the slivers, where even water's viscosity would set the step.
    pub fn without_stress_in_slivers(mut self, domain: &Domain, layout: &Layout) -> Self {
        if !domain.has_slivers() {
            return self;
        }
        let is_sliver = |element: [usize; 3]| (0..3).any(|a| domain.interfaces[a].is_sliver(element[a]));
        let kept = Coefficient::by_element(layout, |element| f64::from(!is_sliver(element)));
        let fibres = self.fibres.iter_mut().flat_map(|fibres| [&mut fibres.shear, &mut fibres.stretch]);
        let terms = self.relaxation.iter_mut().map(|[modulus, _]| modulus);
        for modulus in [&mut self.shear_modulus].into_iter().chain(&mut self.viscosity).chain(terms).chain(fibres) {
            *modulus = modulus.zip(&kept, |modulus, kept| modulus * kept);
        }
        self
    }
}
