//! Which instruction sets this processor has.

use fearless_simd::Level;

/// What every processor of the target has. On x86-64, SSE2 compiles far sooner than arrays do, to the same arithmetic.
#[cfg(target_arch = "x86_64")]
pub type Baseline = fearless_simd::Sse2;
#[cfg(not(target_arch = "x86_64"))]
pub type Baseline = fearless_simd::Fallback;

/// Proves that the processor has the features that `dispatch!` enables for AVX-512.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy, Debug)]
pub struct Avx512(fearless_simd::Avx2);

#[cfg(target_arch = "x86_64")]
impl Avx512 {
    /// The `Avx2` token stands for the older features.
    fn detect(avx2: fearless_simd::Avx2) -> Option<Self> {
        let has_all = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl");
        has_all.then_some(Self(avx2))
    }

    #[inline(always)]
    pub(super) fn avx2(self) -> fearless_simd::Avx2 {
        self.0
    }
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub enum Simd {
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
    /// Ordinary arithmetic, without fused products: the twin that the others are tested against.
    Plain(Baseline),
}

impl Simd {
    /// Every instruction set of this processor, the widest first and the plain one last.
    pub fn available() -> Vec<Self> {
        let level = Level::new();
        let mut sets = Vec::new();
        #[cfg(target_arch = "x86_64")]
        sets.extend(
            level
                .as_avx2()
                .and_then(Avx512::detect)
                .map(Self::Avx512)
                .into_iter()
                .chain(level.as_avx2().map(Self::Avx2)),
        );
        #[cfg(target_arch = "aarch64")]
        sets.extend(level.as_neon().map(Self::Neon));
        #[cfg(target_arch = "x86_64")]
        sets.extend(level.as_sse2().map(Self::Plain));
        #[cfg(not(target_arch = "x86_64"))]
        sets.push(Self::Plain(Baseline::new()));
        let _ = level;
        sets
    }

    /// The instruction set that `ELASTOFFT_SIMD` names, or else all that are available.
    pub fn allowed() -> Vec<Self> {
        let sets = Self::available();
        let Ok(wanted) = std::env::var("ELASTOFFT_SIMD") else { return sets };
        if let Some(&set) = sets.iter().find(|set| set.name().eq_ignore_ascii_case(&wanted)) {
            return vec![set];
        }
        let names: Vec<_> = sets.iter().map(|set| set.name()).collect();
        static WARNED: std::sync::Once = std::sync::Once::new();
        WARNED.call_once(|| log::warn!("ignoring ELASTOFFT_SIMD={wanted}: this processor has {}", names.join(", ")));
        sets
    }

    /// The widest instruction set that is allowed.
    pub fn detect() -> Self {
        Self::allowed()[0]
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

    /// The lanes of a vector of `T`.
    #[inline(always)]
    pub fn lanes<T>(self) -> usize {
        self.width() * size_of::<f64>() / size_of::<T>()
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
