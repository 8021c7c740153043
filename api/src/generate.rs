//! Random instances as files.

use std::path::Path;

use jssp_common::formats::{Shop, write_standard};
use jssp_common::{Constraint, Family, Size, write_atomically};

use crate::Error;

/// Writes `count` instances of each size into `directory`, in the standard format or, with
/// `constraints`, as `jssp-shop`. It overwrites no file with other content.
pub fn generate(
    family: Family,
    constraints: &[Constraint],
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
            let (name, text) = generated_file(family, size, constraints, seed, index)?;
            let path = directory.join(name);
            if std::fs::read(&path).is_ok_and(|there| there != text.as_bytes()) {
                return Err(Error::Taken(path));
            }
            write_atomically(&path, text.as_bytes())
                .map_err(|cause| Error::Write { path, cause })?;
        }
    }
    Ok(())
}

/// The name and the content of one of the files that [`generate`] writes.
pub fn generated_file(
    family: Family,
    size: Size,
    constraints: &[Constraint],
    seed: u64,
    index: u64,
) -> Result<(String, String), Error> {
    let shop = test_shop(family, size, constraints, seed, index)?;
    let (text, ending) = match constraints {
        [] => (write_standard(shop.instance()), "txt"),
        _ => (shop.to_shop_file(), "json"),
    };
    Ok((format!("{family}-{size}-s{seed}-{index:03}.{ending}"), text))
}

pub(crate) fn test_shop(
    family: Family,
    size: Size,
    constraints: &[Constraint],
    seed: u64,
    index: u64,
) -> Result<Shop, Error> {
    let instance = family.try_test_shop(size, constraints, seed, index);
    instance.map(Shop::numbered).map_err(|cause| Error::Invalid(format!("{size}: {cause}")))
}
