//! Replacing a file only when the new one is whole.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::guard;

/// The start of a new file's name until it is whole. Only a kill leaves one behind.
const UNFINISHED: &str = ".koebe-unfinished-";

/// A fraction of a second, on a slow disk.
const BYTES_BETWEEN_POLLS: usize = 16 << 20;

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes next to the file and then renames, so that a failure or an interruption leaves the old file as it was.
/// A link is followed, and the permissions are those of the old file, or of any new one.
pub fn replace_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_path_buf());
    let old = fs::metadata(&target).ok();
    match &old {
        Some(old) if old.is_dir() => return Err(io::Error::other("it is a folder")),
        Some(old) if !old.is_file() => return Err(io::Error::other("it is not an ordinary file")),
        Some(old) if old.permissions().readonly() => return Err(io::Error::other("the file is read-only")),
        _ => {}
    }
    let mut new =
        tempfile::Builder::new().prefix(UNFINISHED).make_in(folder_of(&target), |name| File::create_new(name))?;
    if let Some(old) = old {
        new.as_file().set_permissions(old.permissions())?;
    }
    for part in bytes.chunks(BYTES_BETWEEN_POLLS) {
        new.as_file_mut().write_all(part)?;
        new.as_file().sync_all()?;
        guard::poll().map_err(|_| io::ErrorKind::Interrupted)?;
    }
    new.persist(target)?;
    Ok(())
}

/// Fails if the name is taken. A file that cannot be finished is removed.
pub fn create_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let written = File::create_new(path)?.write_all(bytes);
    written.inspect_err(|_| drop(fs::remove_file(path)))
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    fn mode(path: &Path) -> u32 {
        fs::metadata(path).unwrap().permissions().mode() & 0o777
    }

    #[test]
    fn a_new_file_has_ordinary_permissions_and_nothing_is_left_beside_it() {
        let folder = tempfile::tempdir().unwrap();
        let [ours, ordinary] = ["ours", "ordinary"].map(|name| folder.path().join(name));
        replace_file(&ours, b"new").unwrap();
        fs::write(&ordinary, b"new").unwrap();
        assert_eq!(mode(&ours), mode(&ordinary));
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
    }

    #[test]
    fn an_old_file_keeps_its_permissions_and_the_links_to_it() {
        let folder = tempfile::tempdir().unwrap();
        let [file, link] = ["file", "link"].map(|name| folder.path().join(name));
        fs::write(&file, b"old").unwrap();
        fs::set_permissions(&file, PermissionsExt::from_mode(0o640)).unwrap();
        symlink(&file, &link).unwrap();
        replace_file(&link, b"new").unwrap();
        assert_eq!((fs::read(&file).unwrap(), mode(&file), link.is_symlink()), (b"new".to_vec(), 0o640, true));

        fs::set_permissions(&file, PermissionsExt::from_mode(0o440)).unwrap();
        assert!(replace_file(&file, b"newer").is_err());
        assert_eq!(fs::read(&file).unwrap(), b"new");
    }
}
