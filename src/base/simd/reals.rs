//! The two precisions, each with its instruction sets.

use super::Real;
use super::portable::Portable;

macro_rules! implement_real {
    ($real:ty) => {
        impl Real for $real {
            const ZERO: Self = 0.0;

            #[cfg(target_arch = "x86_64")]
            type Avx512 = super::avx512::Wide<Self>;
            #[cfg(target_arch = "x86_64")]
            type Avx2 = Portable<fearless_simd::Avx2, Self>;
            #[cfg(target_arch = "aarch64")]
            type Neon = Portable<fearless_simd::Neon, Self>;
            type Plain = Portable<super::detect::Baseline, Self>;

            #[inline(always)]
            fn from_f64(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn to_f64(self) -> f64 {
                self.into()
            }
        }
    };
}

implement_real!(f32);
implement_real!(f64);
