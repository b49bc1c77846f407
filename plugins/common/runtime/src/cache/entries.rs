//! The cache's entries, and when each is dropped.

use std::any::{Any, TypeId};
use std::collections::BTreeMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex};

use xxhash_rust::xxh3::Xxh3;

use crate::fault::lock;

/// An entry stays for as long as anything uses it. The most recently used of the others stay too, up to this size in all.
const UNUSED_BYTES: usize = 16 << 20;

/// A hash of everything that an entry is made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(u128);

impl Key {
    pub fn of(content: &impl Hash) -> Self {
        let mut hasher = Xxh3::new();
        content.hash(&mut hasher);
        Self(hasher.digest128())
    }

    pub fn of_samples(samples: &[f32]) -> Self {
        Self::of(&bytemuck::cast_slice::<f32, u8>(samples))
    }
}

/// What becomes of an entry when nothing uses it any more.
#[derive(Clone, Copy)]
pub enum Retention {
    /// It stays while the budget has room for this many bytes, which must count all that it keeps alive.
    Budgeted(usize),
    /// It is dropped.
    WhileUsed,
}

struct Entry {
    value: Arc<dyn Any + Send + Sync>,
    retention: Retention,
    /// When it was last known to be in use, by the cache's clock.
    last_used: u64,
}

impl Entry {
    fn is_used(&self) -> bool {
        Arc::strong_count(&self.value) > 1
    }
}

struct Cache {
    entries: BTreeMap<(TypeId, Key), Entry>,
    clock: u64,
    users: usize,
}

static CACHE: Mutex<Cache> = Mutex::new(Cache { entries: BTreeMap::new(), clock: 0, users: 0 });

pub fn find<T: Any + Send + Sync>(key: Key) -> Option<Arc<T>> {
    let Cache { entries, clock, .. } = &mut *lock(&CACHE);
    let entry = entries
        .get_mut(&(TypeId::of::<T>(), key))
        .filter(|entry| entry.is_used() || matches!(entry.retention, Retention::Budgeted(_)))?;
    *clock += 1;
    entry.last_used = *clock;
    entry.value.clone().downcast().ok()
}

/// Returns the cache's value, which is an earlier one if another thread has made the same meanwhile.
pub fn insert<T: Any + Send + Sync>(key: Key, value: Arc<T>, retention: Retention) -> Arc<T> {
    find(key).unwrap_or_else(|| {
        replace(key, value.clone(), retention);
        value
    })
}

/// Like [`insert`], but the new value takes an earlier one's place.
pub fn replace<T: Any + Send + Sync>(key: Key, value: Arc<T>, retention: Retention) {
    let mut cache = lock(&CACHE);
    cache.clock += 1;
    let entry = Entry { value, retention, last_used: cache.clock };
    let earlier = cache.entries.insert((TypeId::of::<T>(), key), entry);
    drop(cache);
    drop(earlier);
}

/// The key under which this very value is cached.
pub(super) fn key_of<T: Any + Send + Sync>(value: &Arc<T>) -> Option<Key> {
    let (cache, kind) = (lock(&CACHE), TypeId::of::<T>());
    let mut of_its_type = cache.entries.range((kind, Key(0))..=(kind, Key(u128::MAX)));
    of_its_type
        .find(|(_, entry)| std::ptr::addr_eq(Arc::as_ptr(&entry.value), Arc::as_ptr(value)))
        .map(|(key, _)| key.1)
}

/// Drop the unused entries that are beyond the budget.
pub(crate) fn trim() {
    trim_to(UNUSED_BYTES);
}

pub(super) fn trim_to(budget: usize) {
    // Dropping one entry can leave others unused, as an analysis does its audio. They are freed with no lock held.
    while !take_excess(budget).is_empty() {}
}

fn take_excess(mut room: usize) -> Vec<Entry> {
    let Cache { entries, clock, .. } = &mut *lock(&CACHE);
    entries.values_mut().filter(|entry| entry.is_used()).for_each(|entry| entry.last_used = *clock);
    let mut unused = Vec::from_iter(
        entries
            .iter()
            .filter(|(_, entry)| !entry.is_used())
            .map(|(&key, entry)| (key, entry.last_used, entry.retention)),
    );
    unused.sort_by_key(|&(_, last_used, _)| std::cmp::Reverse(last_used));
    let mut fits = |retention| match retention {
        Retention::Budgeted(bytes) => room.checked_sub(bytes.max(1)).map(|left| room = left).is_some(),
        Retention::WhileUsed => false,
    };
    unused
        .into_iter()
        .filter(|&(.., retention)| !fits(retention))
        .filter_map(|(key, ..)| entries.remove(&key))
        .collect()
}

/// Each plugin instance holds one. When the last is dropped, the cache is emptied.
pub(crate) struct CacheUser(());

impl CacheUser {
    pub fn new() -> Self {
        lock(&CACHE).users += 1;
        Self(())
    }
}

impl Drop for CacheUser {
    fn drop(&mut self) {
        let mut cache = lock(&CACHE);
        cache.users -= 1;
        let budget = if cache.users == 0 { 0 } else { UNUSED_BYTES };
        drop(cache);
        trim_to(budget);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn used_entries_stay_and_of_the_unused_only_the_latest_within_the_budget() {
        let user = CacheUser::new();
        let put = |name: &'static str, retention| insert(Key::of(&name), Arc::new(name), retention);
        let names = ["huge", "held", "old", "middle", "new", "library"];
        let cached =
            || Vec::from_iter(names.into_iter().filter(|name| find::<&str>(Key::of(name)).is_some()));
        let held = put("held", Retention::Budgeted(10 * UNUSED_BYTES));
        for name in ["old", "middle", "new"] {
            put(name, Retention::Budgeted(UNUSED_BYTES / 2));
        }
        put("huge", Retention::Budgeted(UNUSED_BYTES + 1));
        put("library", Retention::WhileUsed);
        assert!(Arc::ptr_eq(&put("held", Retention::WhileUsed), &held));
        trim();
        assert_eq!(cached(), ["held", "middle", "new"]);
        drop((held, user));
        assert_eq!(cached(), [""; 0]);
    }
}
