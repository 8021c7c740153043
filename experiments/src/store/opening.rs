//! Makes a directory hold a sweep file's runs, beside those that it has.

use super::directory::Directory;
use super::inventory::Inventory;
use super::manifest::Manifest;
use super::version_1;
use crate::error::Error;

/// Makes the `planned` sweep the one that `directory` reports, and returns its manifest with the
/// names of the runs' folders. It creates or migrates the directory if need be, and deletes nothing.
///
/// Replacing the manifest is the one step that changes what the directory means. A crash therefore
/// leaves either the earlier sweep or the planned one.
pub fn open(directory: &Directory, planned: &Manifest) -> Result<Manifest, Error> {
    directory.check_usable()?;
    let _lock = directory.lock_manifest()?;
    if directory.is_sweep() {
        let stored = directory.manifest()?;
        if stored.version == version_1::VERSION {
            version_1::prepare_migration(directory, &stored)?;
        }
    }
    let manifest = Inventory::take(directory)?.name_runs(planned);
    directory.write_manifest(&manifest)?;
    version_1::finish_migration(directory)?;
    Ok(manifest)
}
