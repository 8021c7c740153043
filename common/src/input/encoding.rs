//! From bytes to text, whatever program saved them.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::messages::{Place, Problem};

/// What a file holds.
pub(crate) enum Content<'a> {
    Workbook(&'a [u8]),
    Text(Text<'a>),
}

/// A file's text, with `\n` between its lines.
pub(crate) struct Text<'a> {
    pub text: Cow<'a, str>,
    /// A note on the encoding, unless it is UTF-8.
    pub encoding: Option<String>,
}

impl Text<'_> {
    pub fn is_json(&self) -> bool {
        is_json(&self.text)
    }
}

/// Whether a text opens as a JSON object does, or as a list of objects or of lists.
pub(crate) fn is_json(text: &str) -> bool {
    // A title such as `[draft]` may open a table.
    let mut start = text.chars().filter(|c| !c.is_whitespace());
    matches!((start.next(), start.next()), (Some('{'), _) | (Some('['), Some('{' | '[' | ']')))
}

const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
/// The container of `.xls` files, and of workbooks with a password.
const COMPOUND_FILE_SIGNATURE: &[u8] = &[0xd0, 0xcf, 0x11, 0xe0];
const GZIP_SIGNATURE: &[u8] = &[0x1f, 0x8b];
const UTF_32_MARKS: [&[u8]; 2] = [&[0xff, 0xfe, 0, 0], &[0, 0, 0xfe, 0xff]];

/// In Windows-1252 the bytes above this one are accented letters and a few signs.
const NO_BREAK_SPACE: u8 = 0xa0;

pub(crate) fn content(bytes: &[u8]) -> Result<Content<'_>, Problem> {
    if bytes.starts_with(ZIP_SIGNATURE) {
        return Ok(Content::Workbook(bytes));
    }
    if bytes.starts_with(COMPOUND_FILE_SIGNATURE) {
        return Err(Problem::new(
            "this is an old or a password-protected workbook: save it as plain xlsx or as CSV",
        ));
    }
    if bytes.starts_with(GZIP_SIGNATURE) {
        return Err(Problem::new("the file is compressed with gzip: unpack it first"));
    }
    if UTF_32_MARKS.iter().any(|mark| bytes.starts_with(mark)) {
        return Err(Problem::new("UTF-32 is not supported: save the file as UTF-8"));
    }
    let text = decode(bytes)?;
    if text.text.trim().is_empty() {
        return Err(Problem::new("the file is empty"));
    }
    Ok(Content::Text(text))
}

pub(super) fn decode(bytes: &[u8]) -> Result<Text<'_>, Problem> {
    let (encoding, mark_length) = match Encoding::for_bom(bytes) {
        Some(marked) => marked,
        None => (guess_encoding(bytes)?, 0),
    };
    let (mut text, is_damaged) = encoding.decode_without_bom_handling(&bytes[mark_length..]);
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into();
    }
    // Files that were joined carry byte-order marks inside, and DOS tools end theirs with Ctrl-Z.
    if text.contains('\u{feff}') || text.ends_with('\x1a') {
        text = text.trim_end_matches('\x1a').replace('\u{feff}', "").into();
    }
    if is_damaged {
        let place = line_at(text.as_bytes(), text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0));
        return Err(place.problem(format!("this is not valid {}", encoding.name())));
    }
    if let Some(offset) = text.find('\0') {
        return Err(line_at(text.as_bytes(), offset).problem("this is binary data, not text"));
    }
    let encoding = (encoding != UTF_8).then(|| format!("text in {}", encoding.name()));
    Ok(Text { text, encoding })
}

/// The encoding of text that has no byte-order mark.
fn guess_encoding(bytes: &[u8]) -> Result<&'static Encoding, Problem> {
    // In UTF-16, every other byte of Latin text is zero.
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => return Ok(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => return Ok(UTF_16BE),
        _ => {}
    }
    let Err(error) = str::from_utf8(bytes) else { return Ok(UTF_8) };
    if bytes.contains(&0) {
        // Any bytes are valid in this encoding, so the file goes on to be refused as binary data.
        return Ok(WINDOWS_1252);
    }
    let legacy = likeliest_legacy_encoding(bytes);
    // In a mixture one name could have two spellings, and become two machines.
    if is_partly_utf8(bytes, legacy) {
        let cause =
            format!("the text is neither all UTF-8 nor all {}: save it as UTF-8", legacy.name());
        return Err(line_at(bytes, error.valid_up_to()).problem(cause));
    }
    Ok(legacy)
}

/// The encoding of text that is not Unicode, judged by its first lines beyond ASCII.
fn likeliest_legacy_encoding(bytes: &[u8]) -> &'static Encoding {
    const SAMPLE_BYTES: usize = 1 << 16;
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.flatten().copied().take(SAMPLE_BYTES).collect();
    // A few accents fit many encodings, and the detector would pick among them by chance.
    if looks_western(&sample) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let is_whole_text = sample.len() < SAMPLE_BYTES;
    detector.feed(&sample, is_whole_text);
    detector.guess(None, Utf8Detection::Deny)
}

/// Whether Windows-1252 gives Latin words with an accent here and there, and no sign inside one.
fn looks_western(bytes: &[u8]) -> bool {
    let is_all_accents =
        |word: &[u8]| word.len() > 1 && word.iter().all(|&byte| byte > NO_BREAK_SPACE);
    let mut words = bytes.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic());
    !bytes.array_windows().any(is_unlikely_in_western_text) && !words.any(is_all_accents)
}

fn is_unlikely_in_western_text(three: &[u8; 3]) -> bool {
    let [_, middle, next] = *three;
    let has_no_ascii = three.iter().all(|&byte| !byte.is_ascii() && byte != NO_BREAK_SPACE);
    let is_unassigned = matches!(middle, 0x81 | 0x8d | 0x8f | 0x90 | 0x9d);
    // These are signs such as £, ³ and ¼ in Windows-1252, but letters in Central European encodings.
    let is_sign = matches!(middle, 0xa3 | 0xa5 | 0xaf | 0xb3 | 0xb9 | 0xbc..=0xbf);
    has_no_ascii || is_unassigned || (is_sign && next.is_ascii_lowercase())
}

/// Whether text that is not valid UTF-8 has parts that are, and not just by chance.
fn is_partly_utf8(bytes: &[u8], legacy: &'static Encoding) -> bool {
    let beyond_ascii = |bytes: &[u8]| bytes.iter().filter(|byte| !byte.is_ascii()).count();
    let valid_bytes: usize =
        bytes.utf8_chunks().map(|chunk| beyond_ascii(chunk.valid().as_bytes())).sum();
    // Western text is hardly ever valid UTF-8 by chance.
    if legacy == WINDOWS_1252 && valid_bytes > 0 {
        return true;
    }
    // Two bytes of another script often are, but a whole line seldom is.
    let valid_lines =
        bytes.split(|&byte| byte == b'\n').filter(|line| str::from_utf8(line).is_ok());
    let most_in_a_valid_line = valid_lines.map(beyond_ascii).max().unwrap_or(0);
    let is_mostly_valid = 2 * valid_bytes > beyond_ascii(bytes);
    (is_mostly_valid && most_in_a_valid_line > 0)
        || (legacy.is_single_byte() && most_in_a_valid_line > 2)
}

fn line_at(bytes: &[u8], offset: usize) -> Place {
    Place::Line(1 + bytes[..offset].iter().filter(|&&byte| byte == b'\n').count() as u32)
}
