use std::marker::PhantomData;

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::Error;

/// A zeroed array straight from the operating system, on huge pages where it has them.
///
/// The factors are written once, so with small pages every 4 KiB of them would cost a page fault.
pub(super) struct Arena<T> {
    memory: MmapMut,
    scalar: PhantomData<T>,
}

impl<T: Pod> Arena<T> {
    pub(super) fn zeroed(len: usize) -> Result<Self, Error> {
        let bytes = len.max(1).saturating_mul(size_of::<T>());
        let memory = MmapMut::map_anon(bytes).map_err(|_| Error::OutOfMemory { bytes })?;
        // Only advice: the array is as good without it.
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        Ok(Self { memory, scalar: PhantomData })
    }

    pub(super) fn as_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.memory)
    }
}
