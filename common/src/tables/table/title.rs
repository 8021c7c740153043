//! What a column's title says: its subject, its unit, and whether it counts per piece.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::Wanted;
use super::vocabulary::{self, ENDINGS, FILLERS, PARTICLES, SPELLINGS};
use crate::options::Role;
use crate::shop::Unit;

/// Whether a title names a time or a date, apart from its subject.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tail {
    None,
    Time,
    Date,
}

/// What a column's numbers are counted against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Per {
    Nothing,
    /// A time for so many pieces.
    Pieces(u32),
    /// Something in each of the title's unit of time.
    Time,
}

/// A header's cell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Title {
    /// In its file's row.
    pub position: usize,
    pub text: String,
    /// All its words, in lower case and spelled in full.
    pub words: Vec<String>,
    /// Its words without brackets, units, fillers and endings.
    pub subject: Vec<String>,
    pub tail: Tail,
    pub unit: Option<Unit>,
    pub per: Per,
    /// A last word such as `no` or `name`.
    pub ending: Option<&'static str>,
    /// The letters and digits before any bracket, in lower case.
    plain: String,
    /// How much less it counts than the bare title of its subject.
    penalty: u32,
}

/// What a tier of titles is worth, beside the small penalties.
const TIER: u32 = 10;
/// A title with a filler loses to those of all tiers without one.
const FILLER: u32 = 100;

const PIECES: &str = "piece unit part item each product cycle quantity stk stück st pza pz шт";
const BATCHES: &str = "batch lot order job operation run setup step";
/// The words that a table's name begins with, and those that only a column's has.
const TABLES: &str = "job order work production operation routing part resource";
const MEASURED: &str = "time duration date due release setup run cycle quantity start end per";
const MEASURES: &str = "kg g lb lbs oz t ton tons tonne tonnes mm cm percent";

fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// Every known spelling, with the word that it stands for.
static DICTIONARY: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
    let titles = vocabulary::ALL.iter().flat_map(|wanted| wanted.1);
    let titles = titles.flat_map(|tier| tier.split(' ')).filter(|title| !title.starts_with('='));
    let words = titles.flat_map(|title| title.split(['-', '+', '*', '@', '#']));
    let units = "sec second min minute hr hour day week";
    let words =
        words.chain([FILLERS, ENDINGS, PARTICLES, units].into_iter().flat_map(|l| l.split(' ')));
    let mut dictionary: HashMap<_, _> = words.map(|word| (word, word)).collect();
    for spellings in SPELLINGS {
        let word = spellings.split(' ').next().unwrap_or("");
        dictionary.extend(spellings.split(' ').map(|spelling| (spelling, word)));
    }
    dictionary.remove("");
    dictionary
});

fn known(word: &str) -> Option<&'static str> {
    let singular = || {
        DICTIONARY.get(
            word.strip_suffix('s').filter(|_| Unit::spelled(word) != Some(Unit::Millisecond))?,
        )
    };
    DICTIONARY.get(word).or_else(singular).copied()
}

/// The fewest known words that make up `text`, as `setup` and `hrs` do `setuphrs`.
fn segments(text: &str) -> Option<Vec<&str>> {
    if !text.is_ascii() || text.len() > 40 {
        return None;
    }
    let mut best: Vec<Option<Vec<&str>>> = vec![Some(Vec::new())];
    for end in 1..=text.len() {
        let splits = (0..end).filter(|&start| known(&text[start..end]).is_some());
        let splits = splits.filter_map(|start| Some((best[start].as_ref()?, &text[start..end])));
        let shortest = splits.min_by_key(|(before, _)| before.len());
        best.push(shortest.map(|(before, last)| [before, &[last][..]].concat()));
    }
    best.pop()?
}

/// Splits text into words in lower case, numbers and `/`.
fn split(text: &str) -> Vec<String> {
    let text = text.replace(['#', '№'], " no ").replace('%', " percent ").replace('/', " / ");
    let mut words: Vec<String> = Vec::new();
    for token in text.split(|c: char| !c.is_alphanumeric() && c != '/') {
        let letters: Vec<char> = token.chars().collect();
        for run in letters.chunk_by(|a, b| a.is_numeric() == b.is_numeric()) {
            let lower = |letters: &[char]| String::from_iter(letters).to_lowercase();
            let parts = |word: String| match segments(&word) {
                Some(parts) => Ok(parts.into_iter().map(str::to_owned).collect::<Vec<_>>()),
                None => Err(word),
            };
            let humps = run.chunk_by(|a, b| !(a.is_lowercase() && b.is_uppercase()));
            let by_humps =
                humps.flat_map(|hump| parts(lower(hump)).unwrap_or_else(|word| vec![word]));
            match run[0].is_numeric() {
                true => words.push(lower(run)),
                false => words.extend(parts(lower(run)).unwrap_or_else(|_| by_humps.collect())),
            }
        }
    }
    // `Set up`, `dead line` and `M/C`.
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

/// Drops the name of a database's table, as in `JobOper_EstSetHours` and `Work Orders/Duration`.
fn without_table(name: &str) -> &str {
    let Some((table, field)) = name.split_once(['_', '.', '/']) else { return name };
    let has_hump = |text: &str| {
        let mut pairs = text.chars().zip(text.chars().skip(1));
        pairs.any(|(before, letter)| before.is_lowercase() && letter.is_uppercase())
    };
    let in_full = |text| split(text).into_iter().map(|word| known(&word).unwrap_or("?"));
    let is_table = in_full(table).next().is_some_and(|word| is_in(TABLES, word))
        && !in_full(table).any(|word| is_in(MEASURED, word) || Unit::spelled(word).is_some());
    let is_field = match name[table.len()..].starts_with('/') {
        true => in_full(field).any(|word| is_in("time duration", word)),
        false => has_hump(table) && has_hump(field),
    };
    if is_table && is_field { field } else { name }
}

pub fn plain(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl Title {
    pub fn new(position: usize, text: &str) -> Self {
        let text: String = text.chars().take(100).collect();
        let bracket = text.find(['(', '[']).filter(|&at| at > 0).unwrap_or(text.len());
        let (name, remark) = text.split_at(bracket);
        let own = without_table(name);
        let (mut name_words, mut penalty) = (split(own), 0);
        for word in &mut name_words {
            if let Some(full) = known(word).filter(|full| full != word) {
                penalty = penalty.max(1 + u32::from(word.ends_with('s')));
                full.clone_into(word);
            }
        }
        let in_full = |word: String| known(&word).map_or(word, str::to_owned);
        let remark: Vec<_> = split(remark).into_iter().map(in_full).collect();
        let mut title = Self {
            position,
            words: [&name_words[..], &remark].concat(),
            subject: Vec::new(),
            tail: Tail::None,
            unit: None,
            per: Per::Nothing,
            ending: None,
            plain: plain(name),
            penalty: penalty + if own.len() < name.len() { FILLER } else { 0 },
            text,
        };
        title.interpret(name_words.len());
        title
    }

    pub fn with_remark(&self, remark: &str) -> Self {
        let remark = remark.trim_matches(['(', ')', '[', ']']);
        Self::new(self.position, &format!("{} ({remark})", self.text))
    }

    /// The unit that the word at `at` names. The first `named` words are outside brackets.
    fn unit_at(&self, at: usize, named: usize) -> Option<Unit> {
        let (word, next) = (&*self.words[at], self.words.get(at + 1).map(String::as_str));
        let ends_phrase = at + 1 >= named || matches!(next, Some("/" | "per" | "each" | "piece"));
        // `Min qty` and `Second machine` name no unit, and a single letter is often no word.
        let may_be_other = word.chars().count() == 1 || at == 0 && matches!(word, "min" | "second");
        let is_clock = at >= named && matches!(word, "hh" | "mm") && self.text.contains(':');
        let of_clock = is_clock.then_some(if word == "hh" { Unit::Hour } else { Unit::Minute });
        Unit::spelled(word).filter(|_| ends_phrase || !may_be_other).or(of_clock)
    }

    /// Takes what follows `per` or `/` out of the words, and returns which are left.
    fn take_per(&mut self, named: usize) -> Vec<bool> {
        let words = &self.words;
        let mut left = vec![true; words.len()];
        let is_time = |at: usize| {
            is_in("time duration run cycle setup process", &words[at])
                || self.unit_at(at, named).is_some()
        };
        let mut per = Per::Nothing;
        for at in 0..words.len() {
            let (word, next) = (&*words[at], words.get(at + 1).map_or("", String::as_str));
            let follows_time = (0..at).any(is_time);
            let is_per = word == "per" || word == "/" && follows_time;
            let count = match next {
                "hundred" | "c" => Some(100),
                "thousand" | "k" => Some(1000),
                number => number.parse().ok().filter(|&count| count > 0),
            };
            let counts = at > 0 && (is_in(PIECES, &words[at - 1]) || self.mentions("rate cost"));
            if word == "each" || word == "piece" && at > 0 && self.unit_at(at - 1, named).is_some()
            {
                if (0..words.len()).any(is_time) && left[at] {
                    (per, left[at]) = (Per::Pieces(1), false);
                }
            } else if (word == "per" || word == "/" && counts) && Unit::spelled(next).is_some() {
                (per, left[at]) = (Per::Time, false);
            } else if is_per && (is_in(PIECES, next) || count.is_some()) {
                per = Per::Pieces(count.unwrap_or(1));
                left[at..].iter_mut().zip(&words[at..]).enumerate().for_each(
                    |(i, (left, word))| {
                        *left &= i > 1 && !(i == 2 && is_in(PIECES, word));
                    },
                );
            } else if is_per && is_in(BATCHES, next) && follows_time {
                (left[at], left[at + 1]) = (false, false);
            }
        }
        self.per = per;
        left
    }

    fn interpret(&mut self, named: usize) {
        let left = self.take_per(named);
        let (mut subject, mut says) = (Vec::new(), [false; 3]);
        let [time, duration, date] = &mut says;
        for (at, word) in self.words.iter().enumerate().filter(|&(at, _)| left[at]) {
            if let Some(unit) = self.unit_at(at, named) {
                // The first unit in brackets beats one before them.
                if self.unit.is_none() || at >= named && self.words[named..at].is_empty() {
                    self.unit = Some(unit);
                }
                // `Machine(s)` is no time.
                *time |= self.per != Per::Time && !(at >= named && is_in("s m d", word));
                continue;
            }
            match &**word {
                "setup" | "wait" if at >= named && subject.is_empty() => subject.push(word.clone()),
                word if at >= named && is_in(MEASURES, word) => subject.push(word.to_owned()),
                _ if at >= named => {}
                "time" => *time = true,
                "duration" => *duration = true,
                "date" => *date = true,
                "of" | "the" | "in" | "at" => {}
                word if is_in(FILLERS, word) => self.penalty += FILLER,
                _ => subject.push(word.clone()),
            }
        }
        // `Operations/Work Center` and `Job / Order` go by their last part.
        subject.pop_if(|word| word == "/");
        if let Some(slash) = subject.iter().rposition(|word| word == "/") {
            let is_known = subject[..slash].iter().all(|word| word == "/" || known(word).is_some());
            let is_thing = subject[..slash]
                .iter()
                .any(|w| is_in("job order operation machine center part product routing step", w));
            if is_known && is_thing {
                subject.drain(..=slash);
                self.penalty += FILLER;
            }
        }
        if subject.len() > 1 {
            self.ending =
                ENDINGS.split(' ').find(|&ending| subject.last().is_some_and(|l| l == ending));
            subject.truncate(subject.len() - usize::from(self.ending.is_some()));
            self.penalty += self.ending.map_or(0, |ending| if ending == "name" { 5 } else { 2 });
        }
        if self.unit.is_none() && subject.len() == 1 && is_in("pph uph", &subject[0]) {
            (subject[0], self.unit, self.per) = ("piece".to_owned(), Some(Unit::Hour), Per::Time);
        }
        self.tail = match says {
            [_, _, true] => Tail::Date,
            [_, true, _] if subject.is_empty() => {
                subject.push("duration".to_owned());
                Tail::None
            }
            [false, false, _] => Tail::None,
            _ => Tail::Time,
        };
        // A bare `Days` beside `Run hours` is a lead time.
        if subject.is_empty() && is_in("day days week weeks", &self.plain) {
            self.penalty += 2 * FILLER;
        }
        self.subject = subject;
    }

    /// Whether any of its words is in a list with spaces between them.
    pub fn mentions(&self, list: &str) -> bool {
        self.words.iter().any(|word| is_in(list, word))
    }

    /// Whether it is titled as giving the unit of another column, as `Time unit` and `UoM` are.
    pub fn is_of_units(&self) -> bool {
        let words: Vec<_> = self.words.iter().map(String::as_str).collect();
        self.per == Per::Nothing
            && (self.mentions("uom measure")
                || matches!(
                    words[..],
                    [.., "unit"] | ["unit", "of" | "for", ..] | ["unit", "1" | "2" | "3"]
                ))
    }

    /// Whether this is the title that a user typed: 0 if exactly, and more the more loosely.
    pub fn closeness(&self, typed: &str) -> Option<u32> {
        let letters = plain(typed);
        let same = [self.text == typed, plain(&self.text) == letters, self.plain == letters];
        let closeness = same.iter().position(|&same| same)?;
        (closeness == 0 || !letters.is_empty()).then_some(closeness as u32)
    }

    /// How well it fits, if at all; the smallest rank is the best.
    pub fn rank(&self, Wanted(role, tiers): Wanted) -> Option<u32> {
        let is_coded = self.ending.is_some();
        if role.is_measured() && is_coded || self.is_of_units() && self.tail != Tail::None {
            return None;
        }
        let tier = match (role, self.per) {
            (Role::UnitTime, Per::Pieces(_)) => {
                let as_time = [vocabulary::DURATION.1, tiers].concat();
                self.tier(&as_time, Tail::Time).or_else(|| self.tier(&as_time, Tail::None))?
            }
            (Role::UnitTime, Per::Nothing) => self.tier(tiers, self.tail)? + 5,
            (Role::Rate, Per::Time) | (Role::AlternativeTime, _) => self.tier(tiers, self.tail)?,
            (Role::Rate, _) | (_, Per::Pieces(_) | Per::Time) => return None,
            (_, Per::Nothing) => self.tier(tiers, self.tail)?,
        };
        // A bare `Run` beside `Estimated run hours` is a standard of some kind.
        let is_vague = role == Role::Duration && self.words == ["run"];
        Some(TIER * tier + self.penalty + if is_vague { 2 * FILLER } else { 0 })
    }

    /// The tier that a rank stands for.
    pub fn tier_of(rank: u32) -> u32 {
        rank % FILLER / TIER
    }

    /// Whether a rank is that of a title with a filler, such as `Total time`.
    pub fn is_qualified(rank: u32) -> bool {
        rank >= FILLER
    }

    fn tier(&self, tiers: &[&str], tail: Tail) -> Option<u32> {
        let fits = |title: &str| {
            if let Some(letters) = title.strip_prefix('=') {
                return letters == self.plain;
            }
            let (words, mark) = title.split_at(title.trim_end_matches(['+', '@', '*', '#']).len());
            let mut words = words.split('-').filter(|word| !word.is_empty());
            let has_tail = match mark {
                "+" => tail == Tail::Time,
                "@" => tail == Tail::Date,
                "#" => tail == Tail::None && self.ending == Some("no"),
                "*" => true,
                _ => tail == Tail::None,
            };
            has_tail
                && words.clone().count() == self.subject.len()
                && words.all(|word| self.subject.iter().any(|own| own == word))
        };
        // Most cells that are tried as titles are numbers or names.
        let is_hopeless = self.subject.iter().any(|word| known(word).is_none());
        let titles =
            |tier: &&str| tier.split(' ').any(|t| (!is_hopeless || t.starts_with('=')) && fits(t));
        tiers.iter().position(titles).map(|tier| tier as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::vocabulary::*;
    use super::*;

    #[test]
    fn ordinary_titles_have_one_role_each() {
        let all = [
            JOB, PRODUCT, MACHINE, STEP, DURATION, UNIT_TIME, RATE, QUANTITY, SETUP, WAIT, RELEASE,
            DUE, WEIGHT, FAMILY, AFTER,
        ];
        for (expected, titles) in [
            (
                "job",
                "Job #|JOBNUM|Prod. Order No.|WO|Manufacturing Order|job_id|Job / Order|JobHead_JobNum",
            ),
            ("product", "Part No|ITEM|Routing_ID|Material Number|SKU"),
            ("machine", "Work Ctr|WORKCENTRE|M/C|Machine(s)|Resource ID|Operations/Work Center"),
            ("step", "OprSeq|Routing Step|Op. Nr.|OperationSeq|Seq #"),
            (
                "duration",
                "Run Hrs|duration_in_minutes|Time [h]|Std Time|EstProdHours|Duration(s)|Time/min|Run time per batch|Machine hours|JobOper_EstProdHours|Work Orders/Expected Duration",
            ),
            (
                "unit-time",
                "Hrs per Unit|Run Time (min/pc)|Cycle Time (s)|Min Each|sec/part|Unit Time|run_min_per_piece|Hours per 100 pcs|Time/Unit|Run/pc|Run Rate (Min/Unit)|RunTime_PerPiece",
            ),
            ("rate", "Pcs/hr|Rate (pcs/h)|Units per hour|PPH"),
            ("quantity", "Qty Ordered|Order Qty|Lot size|Qty (pcs)|No. of pieces|Planned Quantity"),
            (
                "setup",
                "Std Setup|Machine Setup Time|setup_hours_per_batch|Set-up (min)|SETUPHRS|Time (setup)|JobOper.EstSetHours",
            ),
            ("wait", "Move Hrs|Wait after (h)|Cooling time"),
            ("release", "Release_Date|Earliest start|Material available|release (h)"),
            (
                "due",
                "Due Date|Date Required|Need-by date|Deadline|ReqDueDate|Due (days)|Production deadline",
            ),
            ("weight", "Weight|Priority weight"),
            ("family", "Setup Group|Setup code|Product family"),
            ("after", "Predecessors|Depends on|After"),
            (
                "",
                "Weight (kg)|Time unit|Cost/hour|Min qty|Lead time|Actual hours|Notes|Start date|Qty per day x|Setup cost",
            ),
        ] {
            for text in titles.split('|') {
                let title = Title::new(0, text);
                let roles = all.iter().filter(|&&wanted| title.rank(wanted).is_some());
                // An `order` may count steps, which its cells decide.
                let roles =
                    roles.filter(|wanted| wanted.0 != Role::Step || title.subject != ["order"]);
                let roles: Vec<_> = roles.map(|wanted| wanted.0.name()).collect();
                assert_eq!(roles.join(" "), expected, "{title:?}");
            }
        }
    }

    #[test]
    fn a_title_gives_its_unit_and_its_number_of_pieces() {
        let read = |text| (Title::new(0, text).unit, Title::new(0, text).per);
        assert_eq!(read("Hours per 100 pcs"), (Some(Unit::Hour), Per::Pieces(100)));
        assert_eq!(read("Zeit [min/Stk]"), (Some(Unit::Minute), Per::Pieces(1)));
        assert_eq!(read("Time (mm:ss)"), (Some(Unit::Minute), Per::Nothing));
        assert_eq!(read("Parts / hr"), (Some(Unit::Hour), Per::Time));
    }
}
