//! Vector instructions, chosen at run time, in single or double precision.
//!
//! A kernel is an `#[inline(always)]` function that is generic over [`Isa`]; [`dispatch!`] compiles
//! it once per instruction set. Whatever it calls must be inlined too, or it loses the instructions:
//! hence plain loops in kernels, where an iterator adaptor or `array::from_fn` would read better.

#[cfg(target_arch = "x86_64")]
mod avx512;
mod buffer;
mod detect;
mod dispatch;
mod isa;
mod lanewise;
mod portable;
mod precision;
mod prefetch;
mod reals;

pub use buffer::Buffer;
pub use detect::Simd;
pub use dispatch::{dispatch, with_constant, with_features};
pub use isa::{Isa, MAX_WIDTH, Real, Vector};
pub use lanewise::Lanewise;
pub use precision::Precision;
pub use precision::with_precision;
pub use prefetch::{Upcoming, prefetch};
