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

pub(crate) fn is_json(text: &str) -> bool {
    // A title such as `[draft]` may open a table.
    let mut start = text.chars().filter(|c| !c.is_whitespace());
    matches!((start.next(), start.next()), (Some('{'), _) | (Some('['), Some('{' | '[' | ']')))
}

pub(crate) fn content(bytes: &[u8]) -> Result<Content<'_>, Problem> {
    content_in(bytes, None)
}

/// Text that is not Unicode is in the `legacy` encoding, or else in the likeliest.
pub(crate) fn content_in<'a>(
    bytes: &'a [u8],
    legacy: Option<&'static Encoding>,
) -> Result<Content<'a>, Problem> {
    match bytes {
        [b'P', b'K', 3, 4, ..] => Ok(Content::Workbook(bytes)),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Err(Problem::new(
            "this is an old or a password-protected workbook: save it as plain xlsx or as CSV",
        )),
        [0x1f, 0x8b, ..] => Err(Problem::new("the file is compressed with gzip: unpack it first")),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            Err(Problem::new("UTF-32 is not supported: save the file as UTF-8"))
        }
        _ => match decode(bytes, legacy)? {
            text if text.text.trim().is_empty() => Err(Problem::new("the file is empty")),
            text => Ok(Content::Text(text)),
        },
    }
}

pub(crate) fn decode<'a>(
    bytes: &'a [u8],
    legacy: Option<&'static Encoding>,
) -> Result<Text<'a>, Problem> {
    let (encoding, mark) = Encoding::for_bom(bytes).map_or_else(|| guess(bytes, legacy), Ok)?;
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
    let encoding = (encoding != UTF_8).then(|| format!("text in {}", encoding.name()));
    Ok(Text { text, encoding })
}

/// The encoding of text that has no byte-order mark, and that mark's length.
fn guess(
    bytes: &[u8],
    legacy: Option<&'static Encoding>,
) -> Result<(&'static Encoding, usize), Problem> {
    let encoding = match (bytes, str::from_utf8(bytes), legacy) {
        ([1..=255, 0, 1..=255, 0, ..], ..) => UTF_16LE,
        ([0, 1..=255, 0, 1..=255, ..], ..) => UTF_16BE,
        (_, Ok(_), _) => UTF_8,
        (_, _, Some(given)) => given,
        _ if bytes.contains(&0) => WINDOWS_1252,
        (_, Err(error), None) => {
            let likeliest = likeliest(bytes);
            // In a mixture one name could have two spellings, and become two machines.
            if is_partly_utf8(bytes, likeliest) {
                let cause = format!(
                    "the text is neither all UTF-8 nor all {}: save it as UTF-8",
                    likeliest.name()
                );
                return Err(line_at(bytes, error.valid_up_to()).problem(cause));
            }
            likeliest
        }
    };
    Ok((encoding, 0))
}

/// The encoding of text that is not Unicode, judged by its first lines beyond ASCII.
fn likeliest(bytes: &[u8]) -> &'static Encoding {
    const SAMPLE: usize = 1 << 16;
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.flatten().copied().take(SAMPLE).collect();
    // A few accents fit many encodings, and the detector would pick among them by chance.
    if looks_western(&sample) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, sample.len() < SAMPLE);
    detector.guess(None, Utf8Detection::Deny)
}

/// Whether Windows-1252 gives Latin words with an accent here and there, and no sign inside one.
fn looks_western(bytes: &[u8]) -> bool {
    let is_odd = |three: &[u8]| {
        let is_sign = matches!(three[1], 0xa3 | 0xa5 | 0xaf | 0xb3 | 0xb9 | 0xbc..=0xbf);
        three.iter().all(|&byte| byte > 0xa0)
            || three.iter().all(|byte| !byte.is_ascii()) && !three.contains(&0xa0)
            || matches!(three[1], 0x81 | 0x8d | 0x8f | 0x90 | 0x9d)
            || is_sign && three[2].is_ascii_lowercase()
    };
    let is_foreign_word = |word: &[u8]| word.len() > 1 && word.iter().all(|&byte| byte > 0xa0);
    let mut words = bytes.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic());
    !bytes.windows(3).any(is_odd) && !words.any(is_foreign_word)
}

fn is_partly_utf8(bytes: &[u8], likeliest: &'static Encoding) -> bool {
    let beyond_ascii = |bytes: &[u8]| bytes.iter().filter(|byte| !byte.is_ascii()).count();
    let valid: usize = bytes.utf8_chunks().map(|c| beyond_ascii(c.valid().as_bytes())).sum();
    let is_utf8 = |line: &[u8]| beyond_ascii(line) > 0 && str::from_utf8(line).is_ok();
    // Two bytes of another script are often valid UTF-8 by chance, and a whole line seldom is.
    let mut lines = bytes.split(|&byte| byte == b'\n');
    valid > 0 && likeliest == WINDOWS_1252
        || 2 * valid > beyond_ascii(bytes) && lines.clone().any(is_utf8)
        || likeliest.is_single_byte() && lines.any(|line| is_utf8(line) && beyond_ascii(line) > 2)
}

fn line_at(bytes: &[u8], offset: usize) -> Place {
    Place::Line(1 + bytes[..offset].iter().filter(|&&byte| byte == b'\n').count() as u32)
}
