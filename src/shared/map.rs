//! A hash map in two layers: a plain one, and a persistent one for what changes while that is shared.

use std::borrow::Borrow;
use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Trie;

#[derive(Clone, Debug)]
pub struct Map<K: Hash + Eq, V> {
    base: Option<Arc<FxHashMap<K, V>>>,
    /// Overrides the base, with `None` for a key that was removed. An empty trie would allocate.
    changes: Option<Trie<K, Option<V>>>,
}

impl<K: Hash + Eq, V> Default for Map<K, V> {
    fn default() -> Self {
        Map { base: None, changes: None }
    }
}

impl<K: Hash + Eq + Clone, V: Clone> Map<K, V> {
    #[inline]
    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        match self.changes.as_ref().and_then(|changes| changes.get(key)) {
            Some(changed) => changed.as_ref(),
            None => self.base.as_ref()?.get(key),
        }
    }

    pub fn contains_key<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.get(key).is_some()
    }

    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        if self.own_base().is_some() {
            return self.own_base()?.get_mut(key);
        }
        let changes = self.changes.get_or_insert_default();
        if !changes.contains_key(key) {
            changes.insert(key.clone(), Some(self.base.as_ref()?.get(key)?.clone()));
        }
        changes.get_mut(key)?.as_mut()
    }

    /// Gives the value that the key had.
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        match self.own_base() {
            Some(base) => base.insert(key, value),
            None => self.change(key, Some(value)),
        }
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        match self.own_base() {
            Some(base) => base.remove(key),
            None => self.change(key.clone(), None),
        }
    }

    /// Makes room for so many more keys.
    pub fn reserve(&mut self, keys: usize) {
        if let Some(base) = self.own_base() {
            base.reserve(keys);
        }
    }

    /// In no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
        let is_changed = |key: &K| self.changes.as_ref().is_some_and(|changes| changes.contains_key(key));
        let kept = self.base.iter().flat_map(|base| base.iter()).filter(move |(key, _)| !is_changed(key));
        let changed = self.changes.iter().flatten().filter_map(|(key, value)| Some((key, value.as_ref()?)));
        kept.chain(changed)
    }

    pub fn keys(&self) -> impl Iterator<Item = &K> {
        self.iter().map(|(key, _)| key)
    }

    fn change(&mut self, key: K, value: Option<V>) -> Option<V> {
        let old = self.get(&key).cloned();
        self.changes.get_or_insert_default().insert(key, value);
        old
    }

    /// The base with all changes made to it, unless another version shares it.
    fn own_base(&mut self) -> Option<&mut FxHashMap<K, V>> {
        let base = Arc::get_mut(self.base.get_or_insert_default())?;
        if let Some(changes) = self.changes.take() {
            for (key, value) in changes {
                match value {
                    Some(value) => base.insert(key, value),
                    None => base.remove(&key),
                };
            }
        }
        Some(base)
    }
}
