//! Replacing a file's content, and nothing else about it.
//!
//! Moving a finished copy into place survives a crash, but makes a new file. That is as good as the old one
//! only if it can be given the same owner and mode, and the old one has no other name. Otherwise the old
//! file itself is written.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// As many symbolic links in a row as Linux follows.
const LINKS: usize = 40;

pub(super) fn overwrite(path: &Path, content: &[u8]) -> io::Result<()> {
    let old = match fs::metadata(path) {
        Ok(old) if !old.is_file() => return fs::write(path, content),
        Ok(old) if old.permissions().readonly() => return Err(ErrorKind::PermissionDenied.into()),
        Ok(old) => Some(old),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let path = behind_links(path);
    let mut copy = match old {
        None => beside(&path)?,
        Some(old) => {
            // The right to write in a folder is not the right to write the files in it.
            let file = File::options().write(true).open(&path)?;
            match beside(&path) {
                Ok(copy) if impersonate(copy.as_file(), &old) => copy,
                Err(error) if error.kind() == ErrorKind::StorageFull => return Err(error),
                _ => return in_place(file, old.len(), content),
            }
        }
    };
    copy.write_all(content)?;
    copy.as_file().sync_all()?;
    copy.persist(&path)?;
    Ok(())
}

/// Where symbolic links lead, also if nothing is there yet.
fn behind_links(path: &Path) -> PathBuf {
    let follow = |path: &PathBuf| Some(path.parent()?.join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(LINKS).last().unwrap_or_default()
}

fn beside(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Created by hand so that it gets the usual permissions, not those of a private file.
    tempfile::Builder::new().prefix(".pnbn").make_in(folder, |path| File::create_new(path))
}

/// Whether `copy` could be made to stand in for the old file.
fn impersonate(copy: &File, old: &Metadata) -> bool {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        if old.nlink() > 1 || fchown(copy, Some(old.uid()), Some(old.gid())).is_err() {
            return false;
        }
    }
    copy.set_permissions(old.permissions()).is_ok()
}

/// The part that makes the file longer goes first, so a full disk shows before anything is lost.
fn in_place(mut file: File, old_length: u64, content: &[u8]) -> io::Result<()> {
    let (head, tail) = content.split_at(content.len().min(old_length.try_into().unwrap_or(usize::MAX)));
    file.seek(SeekFrom::End(0))?;
    if let Err(error) = file.write_all(tail).and_then(|()| file.sync_all()) {
        file.set_len(old_length)?;
        return Err(error);
    }
    file.rewind()?;
    file.write_all(head)?;
    file.set_len(content.len() as u64)?;
    file.sync_all()
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

    use super::*;

    #[test]
    fn every_name_of_a_file_sees_the_new_content() {
        let folder = tempfile::tempdir().unwrap();
        let [file, hard, soft] = ["file", "hard", "soft"].map(|name| folder.path().join(name));
        symlink("file", &soft).unwrap();
        overwrite(&soft, b"first").unwrap();
        fs::hard_link(&file, &hard).unwrap();
        for content in ["a longer text", "short"] {
            overwrite(&soft, content.as_bytes()).unwrap();
            assert_eq!([&file, &hard].map(|path| fs::read_to_string(path).unwrap()), [content; 2]);
        }
        assert!(soft.is_symlink());
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
    }

    #[test]
    fn owner_and_mode_are_kept() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("file");
        fs::write(&file, "old").unwrap();
        // Only root can give a file away.
        chown(&file, Some(1234), Some(5678)).ok();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
        let identity = || fs::metadata(&file).map(|found| (found.uid(), found.gid(), found.mode())).unwrap();
        let before = identity();
        overwrite(&file, b"new").unwrap();
        assert_eq!((identity(), fs::read_to_string(&file).unwrap()), (before, "new".into()));
    }
}
