//! From a path to bytes, and from bytes to text, whatever program saved them.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::ReadError;
use super::error::{Place, Problem};

/// The largest shop or downtime file, and the most that a workbook may inflate to.
pub(super) const MAX_BYTES: u64 = 256 << 20;

/// The name and content of a file, or of standard input if `path` is `-`.
pub(super) fn read(path: &Path, limit: u64) -> Result<(String, Vec<u8>), ReadError> {
    let is_stdin = path == Path::new("-");
    let name = if is_stdin { "standard input".to_owned() } else { path.display().to_string() };
    let mut bytes = Vec::new();
    let size = if is_stdin {
        io::stdin().take(limit + 1).read_to_end(&mut bytes).map(|size| size as u64)
    } else {
        File::open(path).and_then(|file| match file.metadata()?.len() {
            size if size > limit => Ok(size),
            _ => file.take(limit + 1).read_to_end(&mut bytes).map(|size| size as u64),
        })
    };
    match size {
        Ok(size) if size <= limit => Ok((name, bytes)),
        Ok(_) => {
            let cause = format!("the file is larger than the limit of {} MiB", limit >> 20);
            Err(Problem::new(cause).in_source(&name))
        }
        Err(error) => Err(Problem::new(error).in_source(&name)),
    }
}

/// What a file holds.
pub(super) enum Content<'a> {
    Workbook(&'a [u8]),
    Text(Text<'a>),
}

/// A file's text, with `\n` between its lines.
pub(super) struct Text<'a> {
    pub text: Cow<'a, str>,
    /// A note on the encoding, unless it is UTF-8.
    pub encoding: Option<String>,
}

impl Text<'_> {
    pub fn is_json(&self) -> bool {
        // A title such as `[draft]` may open a table.
        let mut start = self.text.chars().filter(|c| !c.is_whitespace());
        matches!((start.next(), start.next()), (Some('{'), _) | (Some('['), Some('{' | '[' | ']')))
    }
}

pub(super) fn content(bytes: &[u8]) -> Result<Content<'_>, Problem> {
    match bytes {
        [b'P', b'K', 3, 4, ..] => Ok(Content::Workbook(bytes)),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Err(Problem::new(
            "this is an old or a password-protected workbook: save it as plain xlsx or as CSV",
        )),
        [0x1f, 0x8b, ..] => Err(Problem::new("the file is compressed with gzip: unpack it first")),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            Err(Problem::new("UTF-32 is not supported: save the file as UTF-8"))
        }
        _ => decode(bytes).map(Content::Text),
    }
}

fn decode(bytes: &[u8]) -> Result<Text<'_>, Problem> {
    let (encoding, mark) = Encoding::for_bom(bytes).map_or_else(|| guess(bytes), Ok)?;
    let (mut text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into();
    }
    // Files that were joined carry marks inside, and DOS tools end theirs with Ctrl-Z.
    if text.contains('\u{feff}') || text.ends_with('\x1a') {
        text = text.trim_end_matches('\x1a').replace('\u{feff}', "").into();
    }
    if damaged {
        let place = line_at(text.as_bytes(), text.find('\u{fffd}').unwrap_or(0));
        return Err(place.problem(format!("this is not valid {}", encoding.name())));
    }
    if let Some(offset) = text.find('\0') {
        return Err(line_at(text.as_bytes(), offset).problem("this is binary data, not text"));
    }
    if text.trim().is_empty() {
        return Err(Problem::new("the file is empty"));
    }
    let encoding = (encoding != UTF_8).then(|| format!("text in {}", encoding.name()));
    Ok(Text { text, encoding })
}

/// The encoding of text that has no byte-order mark, and that mark's length.
fn guess(bytes: &[u8]) -> Result<(&'static Encoding, usize), Problem> {
    let encoding = match (bytes, str::from_utf8(bytes)) {
        ([1..=255, 0, 1..=255, 0, ..], _) => UTF_16LE,
        ([0, 1..=255, 0, 1..=255, ..], _) => UTF_16BE,
        (_, Ok(_)) => UTF_8,
        // In a mixture one name could have two spellings, and become two machines.
        (_, Err(error)) if !bytes.contains(&0) && has_utf8_letters(bytes) => {
            let cause = "the text is neither all UTF-8 nor Windows-1252: save it as UTF-8";
            return Err(line_at(bytes, error.valid_up_to()).problem(cause));
        }
        _ => WINDOWS_1252,
    };
    Ok((encoding, 0))
}

fn has_utf8_letters(bytes: &[u8]) -> bool {
    bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii())
}

fn line_at(bytes: &[u8], offset: usize) -> Place {
    Place::Line(1 + bytes[..offset].iter().filter(|&&byte| byte == b'\n').count() as u32)
}
