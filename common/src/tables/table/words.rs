//! Splits a title into words, and spells each word in full.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::vocabulary::{self, ENDINGS, FILLERS, PARTICLES, SPELLINGS};
use crate::shop::Unit;

const UNITS: &str = "sec second min minute hr hour day week";
/// The words that the name of a database's table begins with.
const TABLE_WORDS: &str = "job order work production operation routing part resource";
/// Words that only the name of a column has.
const COLUMN_WORDS: &str = "time duration date due release setup run cycle quantity start end per";

/// Longer text is not searched for words that are run together.
const MAX_COMPOUND_BYTES: usize = 40;

/// Whether a word is in a list with spaces between its words.
pub fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// A text's letters and digits, in lower case.
pub fn plain(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Every known spelling, with the word that it stands for.
static DICTIONARY: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
    let mut words = Vec::new();
    for tier in vocabulary::ALL.iter().flat_map(|wanted| wanted.1) {
        for pattern in tier.split(' ').filter(|pattern| !pattern.starts_with('=')) {
            words.extend(pattern.split(['-', '+', '*', '@', '#']));
        }
    }
    for list in [FILLERS, ENDINGS, PARTICLES, UNITS] {
        words.extend(list.split(' '));
    }
    let mut dictionary: HashMap<_, _> = words.into_iter().map(|word| (word, word)).collect();
    for spellings in SPELLINGS {
        let word = spellings.split(' ').next().unwrap_or("");
        dictionary.extend(spellings.split(' ').map(|spelling| (spelling, word)));
    }
    dictionary.remove("");
    dictionary
});

/// The word that a spelling or a plural stands for, as `quantity` for `qty`.
pub fn known(word: &str) -> Option<&'static str> {
    if let Some(&full) = DICTIONARY.get(word) {
        return Some(full);
    }
    let singular = word.strip_suffix('s')?;
    if Unit::spelled(word) == Some(Unit::Millisecond) {
        return None;
    }
    DICTIONARY.get(singular).copied()
}

/// The fewest known words that make up `text`, as `setup` and `hrs` do `setuphrs`.
fn segments(text: &str) -> Option<Vec<&str>> {
    if !text.is_ascii() || text.len() > MAX_COMPOUND_BYTES {
        return None;
    }
    // `best[end]` holds the fewest words that make up `text[..end]`.
    let mut best: Vec<Option<Vec<&str>>> = vec![Some(Vec::new())];
    for end in 1..=text.len() {
        let mut fewest: Option<Vec<&str>> = None;
        for (start, before) in best.iter().enumerate() {
            let last = &text[start..end];
            if let Some(before) = before
                && known(last).is_some()
                && fewest.as_ref().is_none_or(|fewest| before.len() + 1 < fewest.len())
            {
                fewest = Some([before.as_slice(), &[last]].concat());
            }
        }
        best.push(fewest);
    }
    best.pop()?
}

/// Splits text into words in lower case, numbers and `/`.
pub fn split(text: &str) -> Vec<String> {
    let text = text.replace(['#', '№'], " no ").replace('%', " percent ").replace('/', " / ");
    let mut words = Vec::new();
    for token in text.split(|c: char| !c.is_alphanumeric() && c != '/') {
        let characters: Vec<char> = token.chars().collect();
        for run in characters.chunk_by(|a, b| a.is_numeric() == b.is_numeric()) {
            if run[0].is_numeric() {
                words.push(lower_case(run));
            } else {
                words.extend(split_letters(run));
            }
        }
    }
    rejoin(words)
}

fn lower_case(letters: &[char]) -> String {
    String::from_iter(letters).to_lowercase()
}

/// Splits letters into known words, or failing that at the capitals, as in `ShopFloorQty`.
fn split_letters(letters: &[char]) -> Vec<String> {
    if let Some(parts) = segments(&lower_case(letters)) {
        return parts.into_iter().map(str::to_owned).collect();
    }
    let mut words = Vec::new();
    for part in letters.chunk_by(|a, b| !(a.is_lowercase() && b.is_uppercase())) {
        let word = lower_case(part);
        match segments(&word) {
            Some(parts) => words.extend(parts.into_iter().map(str::to_owned)),
            None => words.push(word),
        }
    }
    words
}

/// Joins the halves of a word that was written apart, as in `Set up`, `dead line` and `M/C`.
fn rejoin(words: Vec<String>) -> Vec<String> {
    let mut joined: Vec<String> = Vec::new();
    for word in words {
        match &mut joined[..] {
            [.., m, slash] if m == "m" && slash == "/" && word == "c" => {
                m.push('c');
                joined.pop();
            }
            [.., last] if word.len() > 1 && DICTIONARY.contains_key(&*format!("{last}{word}")) => {
                last.push_str(&word);
            }
            _ => joined.push(word),
        }
    }
    joined
}

fn is_camel_case(text: &str) -> bool {
    let mut pairs = text.chars().zip(text.chars().skip(1));
    pairs.any(|(before, letter)| before.is_lowercase() && letter.is_uppercase())
}

/// Drops the name of a database's table, as in `JobOper_EstSetHours` and `Work Orders/Duration`.
pub fn without_table(name: &str) -> &str {
    let Some((table, field)) = name.split_once(['_', '.', '/']) else { return name };
    let in_full = |text| split(text).into_iter().map(|word| known(&word).unwrap_or("?"));
    let is_table = in_full(table).next().is_some_and(|word| is_in(TABLE_WORDS, word))
        && !in_full(table).any(|word| is_in(COLUMN_WORDS, word) || Unit::spelled(word).is_some());
    let is_field = if name[table.len()..].starts_with('/') {
        in_full(field).any(|word| is_in("time duration", word))
    } else {
        is_camel_case(table) && is_camel_case(field)
    };
    if is_table && is_field { field } else { name }
}
