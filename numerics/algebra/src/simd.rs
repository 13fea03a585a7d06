//! The choice of SIMD instructions at run time.

use std::sync::LazyLock;

pub use fearless_simd::{Level, dispatch};

const VARIABLE: &str = "ROBIN_FSI_SIMD";

/// What this processor offers, unless `ROBIN_FSI_SIMD` asks for less.
pub fn level() -> Level {
    static LEVEL: LazyLock<Level> = LazyLock::new(|| chosen_level().unwrap_or_else(|_| Level::new()));
    *LEVEL
}

/// The same, or the message for a variable that names no level.
pub fn chosen_level() -> Result<Level, String> {
    let best = Level::new();
    let choice = std::env::var_os(VARIABLE).unwrap_or_default();
    match choice.to_str() {
        Some("") => Ok(best),
        Some("baseline") => Ok(Level::baseline()),
        #[cfg(target_arch = "x86_64")]
        Some("avx2") => Ok(best.as_avx2().map_or(best, fearless_simd::Simd::level)),
        _ => Err(format!("the variable {VARIABLE} is `{}`, which is not one of its values", choice.display())),
    }
}

/// Asks for the memory that lies `lead` bytes from `place`.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub fn prefetch<T>(place: &T, lead: isize) {
    #[cfg(target_arch = "x86_64")]
    #[allow(unsafe_code, reason = "no safe function prefetches")]
    // SAFETY: every x86-64 processor has this instruction, and it reads nothing, so any address will do.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(place).cast::<i8>().wrapping_offset(lead));
    }
}

/// Evaluates `$body` with `$simd` bound to a SIMD token. All that it calls must be `#[inline(always)]`.
///
/// These kernels wait for the memory, so on x86-64 two copies serve: AVX2 with FMA, and SSE2. Only the integrals over
/// cells gain from AVX-512.
#[macro_export]
macro_rules! vectorised {
    ($simd:ident => $body:expr) => {{
        let level = $crate::simd::level();
        #[cfg(target_arch = "x86_64")]
        let result = match level.as_avx2() {
            Some($simd) => ::fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            None => {
                let $simd = level.as_sse2().expect("every x86-64 processor has SSE2");
                $body
            }
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = $crate::simd::dispatch!(level, $simd => $body);
        result
    }};
}
