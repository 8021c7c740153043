//! A drawing, which is both shown in the page and written to a file of its own.

/// The folder of the figures' files, beside the page.
pub const FOLDER: &str = "figures";

pub struct Figure {
    /// Its file's name, without the extension.
    pub name: String,
    pub svg: String,
}

impl Figure {
    /// The path of its file, from the page's directory.
    pub fn path(&self) -> String {
        format!("{FOLDER}/{}.svg", self.name)
    }
}
