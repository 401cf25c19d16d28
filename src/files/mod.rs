//! Where files come from and go to. Knows nothing of what is in them.

mod overwrite;

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The files that statements read and write.
pub trait Files: Send + Sync {
    /// The bytes of a file, as a stream, since a log may be large.
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send + '_>>;

    /// Stores a file. If that fails, what was at `path` should stay. By default, refuses.
    fn write(&self, _path: &Path, _content: &[u8]) -> io::Result<()> {
        Err(ErrorKind::PermissionDenied.into())
    }

    /// The length in bytes, if it is known before reading. It serves only to show progress.
    fn size(&self, _path: &Path) -> Option<u64> {
        None
    }

    /// The same for every path to one file, so that imports which go round are noticed.
    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    /// Whether the file can be read only once, or may never end, like a pipe or a device.
    fn is_stream(&self, _path: &Path) -> bool {
        false
    }
}

/// The machine's own files. One that is overwritten keeps its owner, mode and links.
#[derive(Clone, Copy, Debug)]
pub struct Disk;

impl Files for Disk {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send + '_>> {
        Ok(Box::new(File::open(path)?))
    }

    fn write(&self, path: &Path, content: &[u8]) -> io::Result<()> {
        overwrite::overwrite(path, content)
    }

    fn size(&self, path: &Path) -> Option<u64> {
        path.metadata().ok().filter(fs::Metadata::is_file).map(|found| found.len())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }

    fn is_stream(&self, path: &Path) -> bool {
        path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
    }
}

/// The files of a session: the disk, unless others were supplied.
#[derive(Clone)]
pub struct SharedFiles(pub Arc<dyn Files>);

impl Default for SharedFiles {
    fn default() -> Self {
        SharedFiles(Arc::new(Disk))
    }
}

impl Deref for SharedFiles {
    type Target = dyn Files;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}
