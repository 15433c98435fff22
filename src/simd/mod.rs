//! Vector instructions, chosen at run time.
//!
//! A kernel is an `#[inline(always)]` function that is generic over [`Isa`]; [`dispatch!`] compiles
//! it once per instruction set. Whatever it calls must be inlined too, or it loses the instructions:
//! hence plain loops in kernels, where an iterator adaptor or `array::from_fn` would read better.

mod buffer;
mod isa;
mod prefetch;

pub(crate) use buffer::Buffer;
pub(crate) use fearless_simd::prelude::{Select, SimdBase, SimdFloat};
pub(crate) use isa::{Isa, Vector};
pub(crate) use prefetch::{Upcoming, prefetch};

use fearless_simd::{Fallback, Level};

/// The lanes of the widest vector.
pub(crate) const MAX_WIDTH: usize = 8;

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Simd {
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
    /// Ordinary arithmetic: the twin that the others are tested against.
    Plain(Fallback),
}

/// Evaluates `$body` with `$isa` bound to the instruction set `$simd`, and compiled for it.
///
/// The features are those that each `fearless_simd` token stands for.
macro_rules! dispatch {
    ($simd:expr, $isa:ident => $body:expr) => {
        match $simd {
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Simd::Avx512($isa) => $crate::simd::with_features!(
                $isa: Avx512,
                "adx,aes,avx512bitalg,avx512bw,avx512cd,avx512dq,avx512f,avx512ifma,avx512vbmi,avx512vbmi2,\
                 avx512vl,avx512vnni,avx512vpopcntdq,bmi1,bmi2,cmpxchg16b,fma,fxsr,gfni,lzcnt,movbe,\
                 pclmulqdq,popcnt,rdrand,rdseed,sha,vaes,vpclmulqdq,xsave,xsavec,xsaveopt,xsaves",
                $body
            ),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Simd::Avx2($isa) => {
                $crate::simd::with_features!($isa: Avx2, "avx2,bmi1,bmi2,cmpxchg16b,f16c,fma,fxsr,lzcnt,movbe,popcnt,xsave", $body)
            }
            #[cfg(target_arch = "aarch64")]
            $crate::simd::Simd::Neon($isa) => $crate::simd::with_features!($isa: Neon, "neon", $body),
            $crate::simd::Simd::Plain($isa) => {
                // Out of line, or every instruction set would pay for its stack frame.
                #[inline(never)]
                fn plain<R>(kernel: impl FnOnce() -> R) -> R {
                    kernel()
                }
                plain(
                    #[inline(always)]
                    || $body,
                )
            }
        }
    };
}
pub(crate) use dispatch;

/// `fearless_simd`'s `vectorize`, but within the caller's module. Its own puts every kernel of the
/// crate into one unit of compilation, which takes minutes on one core after any change.
macro_rules! with_features {
    ($token:ident: $kind:ident, $features:literal, $body:expr) => {{
        #[target_feature(enable = $features)]
        fn vectorised<R>(_: fearless_simd::$kind, kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        #[inline(always)]
        #[allow(unsafe_code)]
        fn enter<R>(token: fearless_simd::$kind, kernel: impl FnOnce() -> R) -> R {
            // SAFETY: the token exists only if the processor has these features.
            unsafe { vectorised(token, kernel) }
        }
        enter(
            $token,
            #[inline(always)]
            || $body,
        )
    }};
}
pub(crate) use with_features;

/// Evaluates `$body` with the constant `$name` equal to `$value`, which is one of the listed numbers.
macro_rules! with_constant {
    ($name:ident = $value:expr, [$($number:literal),*], $body:expr) => {
        match $value {
            $($number => {
                const $name: usize = $number;
                $body
            })*
            other => unreachable!("no kernel for {} = {other}", stringify!($name)),
        }
    };
}
pub(crate) use with_constant;

impl Simd {
    /// Every instruction set of this processor, the widest first and the plain one last.
    pub fn available() -> Vec<Self> {
        let level = Level::new();
        let mut sets = Vec::new();
        #[cfg(target_arch = "x86_64")]
        sets.extend(level.as_avx512().map(Self::Avx512).into_iter().chain(level.as_avx2().map(Self::Avx2)));
        #[cfg(target_arch = "aarch64")]
        sets.extend(level.as_neon().map(Self::Neon));
        let _ = level;
        sets.push(Self::Plain(Fallback::new()));
        sets
    }

    /// The widest instruction set, or the one that `ELASTOFFT_SIMD` names.
    pub fn detect() -> Self {
        let sets = Self::available();
        let Ok(wanted) = std::env::var("ELASTOFFT_SIMD") else {
            return sets[0];
        };
        sets.iter().copied().find(|set| set.name().eq_ignore_ascii_case(&wanted)).unwrap_or_else(|| {
            let names: Vec<_> = sets.iter().map(|set| set.name()).collect();
            static WARNED: std::sync::Once = std::sync::Once::new();
            WARNED
                .call_once(|| log::warn!("ignoring ELASTOFFT_SIMD={wanted}: this processor has {}", names.join(", ")));
            sets[0]
        })
    }

    /// The name in summaries and in `ELASTOFFT_SIMD`.
    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => "neon",
            Self::Plain(_) => "plain",
        }
    }

    /// The `f64` lanes of a vector.
    #[inline(always)]
    pub fn width(self) -> usize {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => 8,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => 4,
            _ => 2,
        }
    }
}
