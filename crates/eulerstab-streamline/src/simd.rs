use pulp::{Arch, Simd, WithSimd};

/// Runs `kernel` as compiled for the widest vectors of this processor. It must be inlined, with
/// all that it calls. It is no `FnOnce`, since the shim for that would not be.
pub(crate) fn vectorised<T>(kernel: impl FnMut() -> T) -> T {
    struct Kernel<F>(F);

    impl<T, F: FnMut() -> T> WithSimd for Kernel<F> {
        type Output = T;

        #[inline(always)]
        fn with_simd<S: Simd>(mut self, _: S) -> T {
            self.0()
        }
    }
    Arch::new().dispatch(Kernel(kernel))
}
