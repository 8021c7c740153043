//! The zipped XML parts of a workbook, inflated within limits.

use std::collections::HashMap;
use std::fmt::Display;
use std::io::Read;

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder, ZipSliceArchive};

use crate::formats::error::{Problem, quoted};
use crate::formats::source::MAX_BYTES;

/// Worksheets shrink by a factor in the tens; deflate can reach a thousand.
const MAX_RATIO: u64 = 200;

/// A part below this size may have any ratio.
const SMALL_PART: u64 = 1 << 20;

pub(super) fn damaged(cause: impl Display) -> Problem {
    Problem::new(format!("the workbook is damaged: {}", quoted(&cause.to_string())))
}

pub(super) struct Package<'a> {
    archive: ZipSliceArchive<&'a [u8]>,
    parts: HashMap<String, (ZipArchiveEntryWayfinder, CompressionMethod)>,
    /// The bytes that may still be inflated.
    budget: u64,
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, Problem> {
        let archive = ZipArchive::from_slice(bytes).map_err(damaged)?;
        let mut parts = HashMap::new();
        for entry in archive.entries() {
            let entry = entry.map_err(damaged)?;
            let path = String::from_utf8_lossy(entry.file_path().as_ref()).replace('\\', "/");
            parts.insert(path.to_lowercase(), (entry.wayfinder(), entry.compression_method()));
        }
        Ok(Self { archive, parts, budget: MAX_BYTES })
    }

    /// The text of a part, if the package has it.
    pub fn part(&mut self, path: &str) -> Result<Option<String>, Problem> {
        let Some(&(wayfinder, method)) = self.parts.get(&path.to_lowercase()) else {
            return Ok(None);
        };
        let entry = self.archive.get_entry(wayfinder).map_err(damaged)?;
        let (packed, size) = (entry.data(), wayfinder.uncompressed_size_hint());
        if size > self.budget || size > SMALL_PART.max(MAX_RATIO * packed.len() as u64) {
            return Err(Problem::new(format!(
                "the workbook inflates beyond the limit of {} MiB, or {MAX_RATIO} times its size",
                MAX_BYTES >> 20
            )));
        }
        self.budget -= size;
        let inflated: Box<dyn Read> = match method {
            CompressionMethod::STORE => Box::new(packed),
            _ => Box::new(flate2::bufread::DeflateDecoder::new(packed)),
        };
        // The stated size may be a lie; the verifier refuses a part that outgrows it.
        let mut text = String::new();
        entry
            .verifying_reader(inflated.take(size + 1))
            .read_to_string(&mut text)
            .map_err(damaged)?;
        Ok(Some(text))
    }
}

/// A piece of XML. Names have no namespace prefix.
pub(super) enum Piece<'a> {
    Open(&'a str, &'a BytesStart<'a>),
    Text(&'a str),
    Close(&'a str),
}

/// Visits the pieces of `xml` for as long as `visit` returns `true`.
pub(super) fn walk(
    xml: &str,
    mut visit: impl FnMut(Piece) -> Result<bool, Problem>,
) -> Result<(), Problem> {
    const MAX_DEPTH: usize = 100;
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    let mut depth = 0;
    loop {
        let goes_on = match reader.read_event().map_err(damaged)? {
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
            Event::Eof => false,
            _ => true,
        };
        if !goes_on {
            return Ok(());
        }
    }
}

pub(super) fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let mut attributes = tag.attributes();
    let mut attributes = attributes.with_checks(false).map_while(Result::ok);
    let found = attributes.find(|attribute| attribute.key.local_name().into_inner() == name)?;
    Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}
