//! Files in memory, in front of those on the disk: a data frame to read, or a picture to show.

use std::collections::HashMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use pnbn::{Disk, Files};

/// The bytes of some files, by name.
pub type Contents = HashMap<String, Vec<u8>>;

pub struct Memory {
    supplied: Contents,
    written: Mutex<Contents>,
}

impl Memory {
    /// What is written to one of the `supplied` names stays in memory too.
    pub fn new(supplied: Contents) -> Memory {
        Memory { supplied, written: Mutex::default() }
    }

    pub fn take_written(&self) -> Contents {
        std::mem::take(&mut self.written.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn find(&self, path: &Path) -> Option<(&String, &Vec<u8>)> {
        self.supplied.get_key_value(path.to_str()?)
    }
}

impl Files for Memory {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send + '_>> {
        match self.find(path) {
            Some((_, content)) => Ok(Box::new(&content[..])),
            None => Disk.open(path),
        }
    }

    fn write(&self, path: &Path, content: &[u8]) -> io::Result<()> {
        let Some((name, _)) = self.find(path) else { return Disk.write(path, content) };
        self.written.lock().unwrap_or_else(PoisonError::into_inner).insert(name.clone(), content.into());
        Ok(())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        Disk.identity(path)
    }
}
