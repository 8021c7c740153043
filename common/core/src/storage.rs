//! Writing files so that a crash leaves the old content or the new, never a part.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

/// Writes `bytes` under a temporary name beside `path`, syncs them, and renames them into place.
///
/// A link is followed. A device or a pipe, such as `/dev/stdout`, is written directly.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if fs::metadata(path).is_ok_and(|target| !target.is_file()) {
        return fs::write(path, bytes);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let directory = path.parent().filter(|parent| !parent.as_os_str().is_empty());
    let directory = directory.unwrap_or(Path::new("."));
    // Pods that share a volume can have the same process id, so the name is random.
    let nonce = std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), 0);
    let temporary = directory.join(format!(".{nonce:016x}.tmp"));
    if let Err(error) = write_and_rename(&temporary, &path, bytes) {
        let _ = fs::remove_file(&temporary);
        return Err(error);
    }
    // Not every platform can sync a directory, and the file is whole either way.
    let _ = File::open(directory).and_then(|directory| directory.sync_all());
    Ok(())
}

fn write_and_rename(temporary: &Path, path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create_new(temporary)?;
    file.write_all(bytes)?;
    file.sync_all()?;
    fs::rename(temporary, path)
}
