//! The zipped XML parts of a workbook, inflated within limits.

use std::collections::HashMap;
use std::fmt::Display;
use std::io::{Cursor, Read};

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use zip::ZipArchive;

use crate::input::MAX_BYTES;
use crate::messages::{Problem, quoted};

/// How many times its zipped size a part may have. Real worksheets shrink by a factor in the tens,
/// while a file that is made to exhaust memory reaches a thousand.
const MAX_RATIO: u64 = 200;

/// A part below this size may have any ratio.
const SMALL_PART: u64 = 1 << 20;

pub(crate) fn damaged(cause: impl Display) -> Problem {
    Problem::new(format!("the workbook is damaged: {}", quoted(&cause.to_string())))
}

pub(crate) struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// Each part's position in the archive, by its path in lower case.
    parts: HashMap<String, usize>,
    /// The bytes of the whole archive.
    size: u64,
    /// The bytes that may still be inflated.
    budget: u64,
}

/// A link from one part to another.
pub(crate) struct Relationship {
    pub id: String,
    /// The last word of its type, such as `styles`.
    pub kind: String,
    pub path: String,
}

fn too_large() -> Problem {
    Problem::new(format!(
        "the workbook inflates beyond the limit of {} MiB, or {MAX_RATIO} times its size",
        MAX_BYTES >> 20
    ))
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, Problem> {
        let archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let path = |name| String::from_utf8_lossy(name).replace('\\', "/").to_lowercase();
        let parts = archive.file_names_raw().map(path).zip(0..).collect();
        Ok(Self { archive, parts, size: bytes.len() as u64, budget: MAX_BYTES })
    }

    /// The size that a part states, if it is within the limit on the ratio.
    fn stated_size(&mut self, index: usize) -> Result<u64, Problem> {
        let entry = self.archive.by_index_raw(index).map_err(damaged)?;
        let most = SMALL_PART.max(MAX_RATIO * entry.compressed_size().min(self.size));
        if entry.size() > most { Err(too_large()) } else { Ok(entry.size()) }
    }

    /// Refuses parts that are too large together, before any time is spent on one.
    pub fn check_total_size<'p>(
        &mut self,
        paths: impl Iterator<Item = &'p str>,
    ) -> Result<(), Problem> {
        let mut total = 0;
        for path in paths {
            if let Some(&index) = self.parts.get(&path.to_lowercase()) {
                total = self.stated_size(index)?.saturating_add(total);
            }
        }
        if total > self.budget { Err(too_large()) } else { Ok(()) }
    }

    /// The text of a part, if the package has it.
    pub fn part(&mut self, path: &str) -> Result<Option<String>, Problem> {
        let Some(&index) = self.parts.get(&path.to_lowercase()) else { return Ok(None) };
        let size = self.stated_size(index)?;
        self.budget = self.budget.checked_sub(size).ok_or_else(too_large)?;
        // The stated size may be a lie. Reading to the end also checks the checksum.
        let mut text = String::with_capacity(size as usize);
        let entry = self.archive.by_index(index).map_err(damaged)?;
        if entry.take(size + 1).read_to_string(&mut text).map_err(damaged)? as u64 != size {
            return Err(damaged("a part is not of its stated size"));
        }
        Ok(Some(text))
    }

    /// The links of the part at `path`; those of the package itself if that is empty.
    pub fn relationships(&mut self, path: &str) -> Result<Vec<Relationship>, Problem> {
        let (folder, file) = path.rsplit_once('/').unwrap_or(("", path));
        let listing = self.part(&resolved(folder, &format!("_rels/{file}.rels")))?;
        let mut links = Vec::new();
        walk(&listing.unwrap_or_default(), |piece| {
            if let Piece::Open("Relationship", tag) = piece
                && let (Some(id), Some(target)) = (attribute(tag, "Id"), attribute(tag, "Target"))
            {
                let kind = attribute(tag, "Type").unwrap_or_default();
                let kind = kind.rsplit('/').next().unwrap_or("").to_owned();
                links.push(Relationship { id, kind, path: resolved(folder, &target) });
            }
            Ok(Walk::Continue)
        })?;
        Ok(links)
    }
}

/// The path of a link's `target`, seen from `folder`.
fn resolved(folder: &str, target: &str) -> String {
    let folder = if target.starts_with('/') { "" } else { folder };
    let mut path = Vec::new();
    for name in folder.split('/').chain(target.split(['/', '\\'])) {
        match name {
            "" | "." => {}
            ".." => {
                path.pop();
            }
            name => path.push(name),
        }
    }
    path.join("/")
}

/// A piece of XML. Names have no namespace prefix.
pub(crate) enum Piece<'a> {
    Open(&'a str, &'a BytesStart<'a>),
    Text(&'a str),
    Close(&'a str),
}

/// Whether [`walk`] goes on to the next piece.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Walk {
    Continue,
    Stop,
}

/// Visits the pieces of `xml` in order.
pub(crate) fn walk(
    xml: &str,
    mut visit: impl FnMut(Piece) -> Result<Walk, Problem>,
) -> Result<(), Problem> {
    const MAX_DEPTH: usize = 100;
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    let mut depth = 0;
    loop {
        let next = match reader.read_event().map_err(damaged)? {
            Event::Start(_) if depth == MAX_DEPTH => return Err(damaged("it nests too deeply")),
            Event::Start(tag) => {
                depth += 1;
                visit(Piece::Open(tag.local_name().into_inner(), &tag))?
            }
            Event::End(tag) => {
                depth -= 1;
                visit(Piece::Close(tag.local_name().into_inner()))?
            }
            Event::Text(text) => visit(Piece::Text(&text))?,
            Event::CData(text) => visit(Piece::Text(&text))?,
            Event::GeneralRef(entity) => match entity.resolve_char_ref().map_err(damaged)? {
                Some(character) => visit(Piece::Text(character.encode_utf8(&mut [0; 4])))?,
                None => {
                    let text = resolve_predefined_entity(&entity);
                    visit(Piece::Text(text.ok_or_else(|| damaged("an unknown XML entity"))?))?
                }
            },
            Event::Eof if depth > 0 => return Err(damaged("a part is cut off")),
            Event::Eof => Walk::Stop,
            _ => Walk::Continue,
        };
        if next == Walk::Stop {
            return Ok(());
        }
    }
}

/// The value of a tag's attribute, whatever namespace prefix that has.
pub(crate) fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let mut attributes = tag.attributes();
    let mut attributes = attributes.with_checks(false).map_while(Result::ok);
    let found = attributes.find(|attribute| attribute.key.local_name().into_inner() == name)?;
    Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}
