//! Controls when the system maps a buffer's pages: ahead of time for memory that the audio thread is sure to use, and
//! never for memory that stays unused.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

/// Writes to the whole buffer, which makes the system map its pages now instead of in the first block that uses them.
pub(crate) fn prefault<T: Copy + Default>(buffer: &mut [T]) {
    std::hint::black_box(buffer).fill(T::default());
}

/// Zeroed values whose pages the system maps only when they are first written.
///
/// It is for a buffer that is sized for the worst case and seldom used in full. A zeroed `Vec` would not do, since an
/// allocator clears, and so maps, the memory that it reuses.
pub(crate) struct LazyBuffer<T> {
    pages: MmapMut,
    values: PhantomData<T>,
}

impl<T: Pod> LazyBuffer<T> {
    pub fn new(length: usize) -> Self {
        let pages = MmapMut::map_anon(length * size_of::<T>()).expect("no address space is left");
        Self { pages, values: PhantomData }
    }
}

impl<T: Pod> Deref for LazyBuffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.pages)
    }
}

impl<T: Pod> DerefMut for LazyBuffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.pages)
    }
}
