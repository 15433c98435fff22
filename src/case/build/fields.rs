//! Formulas at the nodes.

use crate::elasticity::{Field, Model, Sign};
use crate::error::Result;
use crate::simd::Buffer;

/// A vector field at the nodes. In an absorbing layer, where its formula need not hold, NaN becomes 0.
pub(crate) fn sample(model: &Model, fields: &[Field; 3], time: f64) -> Result<Buffer> {
    model.sample(|point, is_inner| {
        let [x, y, z] = fields.each_ref().map(|field| {
            field.checked(point, time, Sign::Any).or_else(|error| if is_inner { Err(error) } else { Ok(0.0) })
        });
        Ok([x?, y?, z?])
    })
}
