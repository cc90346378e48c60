use bytemuck::Pod;
use memmap2::MmapMut;

use crate::Error;

/// Up to this many bytes, the allocator hands out memory that is mapped already.
pub(super) const SMALL: usize = 4 << 20;

/// A zeroed array. A large one comes straight from the operating system, on huge pages where it has them:
/// the factors are written once, so with small pages every 4 KiB of them would cost a page fault.
pub(super) enum Arena<T> {
    Small(Vec<T>),
    Large(MmapMut),
}

impl<T: Pod> Arena<T> {
    pub(super) fn zeroed(len: usize) -> Result<Self, Error> {
        let bytes = len.saturating_mul(size_of::<T>());
        if bytes <= SMALL {
            return Ok(Self::Small(vec![T::zeroed(); len]));
        }
        let memory = MmapMut::map_anon(bytes).map_err(|_| Error::OutOfMemory { bytes })?;
        // Only advice: the array is as good without it.
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        Ok(Self::Large(memory))
    }

    pub(super) fn as_mut(&mut self) -> &mut [T] {
        match self {
            Self::Small(scalars) => scalars,
            Self::Large(memory) => bytemuck::cast_slice_mut(memory),
        }
    }
}
