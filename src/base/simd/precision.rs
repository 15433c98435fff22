//! The precision of a run's fields, as a choice made at run time.

use serde::{Deserialize, Serialize};

/// The floating-point numbers in which a run steps. Set-up and outputs are in double precision either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Precision {
    /// 32 bits, good to about 10⁻⁵ of the peak, in half the memory and not much over half the time.
    Single,
    /// 64 bits.
    #[default]
    Double,
}

impl Precision {
    /// The bytes of a number.
    #[doc(hidden)]
    pub fn bytes(self) -> usize {
        with_precision!(T = self, size_of::<T>())
    }

    /// The name in summaries and flags.
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::Single => "single",
            Self::Double => "double",
        }
    }
}

/// Evaluates `$body` with the type `$name` standing for the numbers of `$precision`.
#[macro_export]
macro_rules! with_precision {
    ($name:ident = $precision:expr, $body:expr) => {
        match $precision {
            $crate::simd::Precision::Single => {
                type $name = f32;
                $body
            }
            _ => {
                type $name = f64;
                $body
            }
        }
    };
}
pub use with_precision;
