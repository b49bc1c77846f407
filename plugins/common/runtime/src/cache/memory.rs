//! Refusing a load for which there is no memory. A failed allocation would abort the host.

use super::entries::trim_to;

/// This much is left for the host, and for a load's small allocations.
const HEADROOM_BYTES: u64 = 64 << 20;
/// A smaller load is not worth a walk through the host's heap.
const LARGE_BYTES: u64 = 32 << 20;

/// Displays as a clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is not enough free memory for the {} MB that it needs", .0.div_ceil(1 << 20))]
pub struct OutOfMemory(u64);

/// Call it before allocating this many bytes. The cache's unused entries are dropped if that makes them fit.
pub fn ensure_memory(bytes: u64) -> Result<(), OutOfMemory> {
    if bytes > LARGE_BYTES {
        release_free_memory();
    }
    let is_there = || is_available(bytes + HEADROOM_BYTES);
    if !is_there() {
        trim_to(0);
        return if is_there() { Ok(()) } else { Err(OutOfMemory(bytes)) };
    }
    Ok(())
}

fn is_available(bytes: u64) -> bool {
    let mut trial = Vec::<u8>::new();
    let is_granted = usize::try_from(bytes).is_ok_and(|bytes| trial.try_reserve_exact(bytes).is_ok());
    // Otherwise the compiler may leave out an allocation that is never used.
    std::hint::black_box(&trial);
    is_granted && free_bytes().is_none_or(|free| bytes <= free)
}

/// Linux grants more memory than it has, and kills the process when that is used.
fn free_bytes() -> Option<u64> {
    let table = cfg!(target_os = "linux").then(|| std::fs::read_to_string("/proc/meminfo").ok())??;
    let kilobytes = |name| {
        table
            .lines()
            .find_map(|line| line.strip_prefix(name)?.trim().strip_suffix(" kB")?.parse::<u64>().ok())
    };
    Some((kilobytes("MemAvailable:")? + kilobytes("SwapFree:")?) << 10)
}

/// glibc keeps what one thread has freed from the others, so the last library's memory would add to the next one's.
fn release_free_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: any thread may call it, with any value.
    unsafe {
        libc::malloc_trim(0);
    }
}
