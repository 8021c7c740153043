//! Random instances as files.

use std::path::Path;

use jssp_common::formats::write_standard;
use jssp_common::{Family, Size, write_atomically};

use crate::Error;

/// Writes `count` instances of each size into `directory`, in the standard format. It overwrites
/// no file with other content.
pub fn generate(
    family: Family,
    sizes: &[Size],
    count: u64,
    seed: u64,
    directory: &Path,
) -> Result<(), Error> {
    std::fs::create_dir_all(directory).map_err(|cause| {
        Error::Invalid(format!("{}: cannot be a directory: {cause}", directory.display()))
    })?;
    for &size in sizes {
        for index in 0..count {
            let path = directory.join(format!("{family}-{size}-s{seed}-{index:03}.txt"));
            let text = write_standard(&family.test_instance(size, seed, index));
            if std::fs::read(&path).is_ok_and(|there| there != text.as_bytes()) {
                return Err(Error::Taken(path));
            }
            write_atomically(&path, text.as_bytes())
                .map_err(|cause| Error::Write { path, cause })?;
        }
    }
    Ok(())
}
