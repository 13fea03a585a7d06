//! The choice of SIMD instructions at run time.

use std::sync::LazyLock;

pub use fearless_simd::{Level, dispatch};

/// What this processor offers, unless `ROBIN_FSI_SIMD=baseline` asks for what every processor of its kind has.
pub fn level() -> Level {
    static LEVEL: LazyLock<Level> = LazyLock::new(|| match std::env::var_os("ROBIN_FSI_SIMD") {
        Some(choice) if choice == "baseline" => Level::baseline(),
        _ => Level::new(),
    });
    *LEVEL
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
/// The kernels are four doubles wide, so on x86-64 two copies serve: AVX2 with FMA, and SSE2.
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
