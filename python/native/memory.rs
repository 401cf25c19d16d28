//! Files in memory, in front of those on the disk: a data frame to read, or a picture to show.

use std::collections::HashMap;
use std::io::{self, Cursor, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use pnbn::{Disk, Files};

/// The largest file of which a copy is kept, so that a model which was made from it can be pickled.
const KEPT_BYTES: u64 = 64 << 20;

/// The bytes of some files, by name.
pub type Contents = HashMap<String, Vec<u8>>;
/// The files that were read from the disk. One that is too large, or that changed meanwhile, has no copy.
pub type Copies = HashMap<String, Option<Vec<u8>>>;

#[derive(Clone, Copy, PartialEq)]
pub enum DiskUse {
    Plain,
    /// What is read is copied.
    Recorded,
    /// Nothing is read, and what is written is dropped.
    Never,
}

pub struct Memory {
    supplied: Contents,
    disk: DiskUse,
    written: Mutex<Contents>,
    copies: Mutex<Copies>,
}

impl Memory {
    /// What is written to one of the `supplied` names stays in memory too.
    pub fn new(supplied: Contents, disk: DiskUse) -> Memory {
        Memory { supplied, disk, written: Mutex::default(), copies: Mutex::default() }
    }

    pub fn take_written(&self) -> Contents {
        std::mem::take(&mut locked(&self.written))
    }

    pub fn take_copies(&self) -> Copies {
        std::mem::take(&mut locked(&self.copies))
    }

    fn find(&self, path: &Path) -> Option<(&String, &Vec<u8>)> {
        self.supplied.get_key_value(path.to_str()?)
    }

    fn record(&self, path: &Path) -> io::Result<Box<dyn Read + Send + '_>> {
        let (mut file, mut head) = (Disk.open(path)?, Vec::new());
        let is_whole = (&mut file).take(KEPT_BYTES).read_to_end(&mut head)? < KEPT_BYTES as usize;
        let copy = (is_whole && path.to_str().is_some()).then_some(&head);
        let mut copies = locked(&self.copies);
        let known = copies.entry(path.to_string_lossy().into()).or_insert_with(|| copy.cloned());
        known.take_if(|known| Some(&*known) != copy);
        Ok(Box::new(Cursor::new(head).chain(file)))
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Files for Memory {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send + '_>> {
        match (self.find(path), self.disk) {
            (Some((_, content)), _) => Ok(Box::new(&content[..])),
            (None, DiskUse::Plain) => Disk.open(path),
            (None, DiskUse::Recorded) => self.record(path),
            (None, DiskUse::Never) => Err(ErrorKind::NotFound.into()),
        }
    }

    fn write(&self, path: &Path, content: &[u8]) -> io::Result<()> {
        match self.find(path) {
            Some((name, _)) => drop(locked(&self.written).insert(name.clone(), content.into())),
            None if self.disk == DiskUse::Never => {}
            None => Disk.write(path, content)?,
        }
        Ok(())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        Disk.identity(path)
    }
}
