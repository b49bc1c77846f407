//! Page-faults memory in ahead of time, so that the audio thread does not pay for it.

/// Writes to the whole buffer, which makes the system map its pages now instead of in the first block that uses them.
pub(crate) fn prefault<T: Copy + Default>(buffer: &mut [T]) {
    std::hint::black_box(buffer).fill(T::default());
}
