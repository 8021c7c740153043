//! Random instances as files.

use std::path::Path;

use jssp_common::formats::{Shop, write_standard};
use jssp_common::{Constraint, Family, Size, UnknownName, write_atomically};

use crate::error::Error;

/// The constraints with these names, of which `all` stands for every one.
pub fn constraints_named(names: &[impl AsRef<str>]) -> Result<Vec<Constraint>, UnknownName> {
    if names.iter().any(|name| name.as_ref() == "all") {
        return Ok(Constraint::ALL.to_vec());
    }
    names.iter().map(|name| name.as_ref().parse()).collect()
}

/// Writes `count` instances of each size into `directory`, in the standard format or, with
/// `constraints`, as `jssp-shop`. It overwrites no file with other content.
pub fn generate(
    generator: Family,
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
            let (name, text) = generated_file(generator, size, constraints, seed, index)?;
            let path = directory.join(name);
            if std::fs::read(&path).is_ok_and(|existing| existing != text.as_bytes()) {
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
    generator: Family,
    size: Size,
    constraints: &[Constraint],
    seed: u64,
    index: u64,
) -> Result<(String, String), Error> {
    let shop = test_shop(generator, size, constraints, seed, index)?;
    let name = generated_name(generator, size, seed, index);
    if constraints.is_empty() {
        Ok((format!("{name}.txt"), write_standard(shop.instance())))
    } else {
        Ok((format!("{name}.json"), shop.to_shop_file()))
    }
}

/// What files and results call a generated instance.
pub(crate) fn generated_name(generator: Family, size: Size, seed: u64, index: u64) -> String {
    format!("{generator}-{size}-s{seed}-{index:03}")
}

/// A generated shop of the kind that no training ever sees.
pub(crate) fn test_shop(
    generator: Family,
    size: Size,
    constraints: &[Constraint],
    seed: u64,
    index: u64,
) -> Result<Shop, Error> {
    let instance = generator.try_test_shop(size, constraints, seed, index);
    instance.map(Shop::numbered).map_err(|cause| Error::Invalid(format!("{size}: {cause}")))
}
