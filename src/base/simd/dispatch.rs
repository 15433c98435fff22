//! From a choice made at run time to a kernel that is compiled for it.

/// Evaluates `$body` with `$isa` bound to the instruction set `$simd`, and compiled for it.
///
/// Its lanes are `f64`, unless a type comes first. The features are those that each token stands for.
#[macro_export]
macro_rules! dispatch {
    ($simd:expr, $isa:ident => $body:expr) => {
        $crate::simd::dispatch!(f64, $simd, $isa => $body)
    };
    ($real:ty, $simd:expr, $isa:ident => $body:expr) => {
        match $simd {
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Simd::Avx512($isa) => $crate::simd::with_features!(
                $real, $isa: Avx512,
                "avx512bw,avx512dq,avx512f,avx512vl,avx2,bmi1,bmi2,cmpxchg16b,f16c,fma,fxsr,lzcnt,movbe,popcnt,xsave",
                $body
            ),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Simd::Avx2($isa) => {
                $crate::simd::with_features!($real, $isa: Avx2, "avx2,bmi1,bmi2,cmpxchg16b,f16c,fma,fxsr,lzcnt,movbe,popcnt,xsave", $body)
            }
            #[cfg(target_arch = "aarch64")]
            $crate::simd::Simd::Neon($isa) => $crate::simd::with_features!($real, $isa: Neon, "neon", $body),
            $crate::simd::Simd::Plain($isa) => {
                // Out of line, or every instruction set would pay for its stack frame.
                #[inline(never)]
                fn plain<R>(kernel: impl FnOnce() -> R) -> R {
                    kernel()
                }
                let $isa = <<$real as $crate::simd::Real>::Plain as $crate::simd::Isa>::new($isa);
                plain(
                    #[inline(always)]
                    || $body,
                )
            }
        }
    };
}
pub use dispatch;

/// `fearless_simd`'s `vectorize`, but within the caller's module. Its own puts every kernel of the
/// crate into one unit of compilation, which takes minutes on one core after any change.
#[macro_export]
macro_rules! with_features {
    ($real:ty, $isa:ident: $kind:ident, $features:literal, $body:expr) => {{
        type Token = <<f64 as $crate::simd::Real>::$kind as $crate::simd::Isa>::Token;
        #[target_feature(enable = $features)]
        fn vectorised<R>(_: Token, kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        #[inline(always)]
        #[allow(unsafe_code)]
        fn enter<R>(token: Token, kernel: impl FnOnce() -> R) -> R {
            // SAFETY: the token exists only if the processor has these features.
            unsafe { vectorised(token, kernel) }
        }
        let (token, $isa) = ($isa, <<$real as $crate::simd::Real>::$kind as $crate::simd::Isa>::new($isa));
        enter(
            token,
            #[inline(always)]
            || $body,
        )
    }};
}
pub use with_features;

/// Evaluates `$body` with the constant `$name` equal to `$value`, which is one of the listed numbers.
#[macro_export]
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
pub use with_constant;
