//! What a column's title says: its subject, its unit, and whether it counts per piece.

use super::vocabulary::{self, ENDINGS, FILLERS, Wanted};
use super::words::{is_in, known, plain, split, without_table};
use crate::options::Role;
use crate::shop::Unit;

/// Whether a title names a time or a date, apart from its subject.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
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
    pub measure: Measure,
    pub unit: Option<Unit>,
    pub per: Per,
    /// A last word such as `no` or `name`.
    pub ending: Option<&'static str>,
    /// The letters and digits before any bracket, in lower case.
    plain: String,
    /// How much less it counts than the bare title of its subject.
    penalty: u32,
}

/// A title is cut off after this many characters.
const MAX_CHARS: usize = 100;

// A rank adds up a title's tier and its penalties, so that the smallest rank is the best fit.

/// What each tier adds to a rank.
const TIER: u32 = 10;
/// The penalty for a filler such as `Total`, which is more than any tier adds.
const FILLER: u32 = 100;
/// The penalty for a title that usually means something else.
const VAGUE: u32 = 2 * FILLER;
/// The penalty for another spelling of a word, such as `Qty`.
const RESPELLED: u32 = 1;
/// The penalty for a plural, such as `Jobs`.
const PLURAL: u32 = 2;
/// The penalty for an ending such as `no` or `id`.
const CODE_ENDING: u32 = 2;
/// The penalty for the ending `name`, so that `Machine ID` beats `Machine name`.
const NAME_ENDING: u32 = 5;
/// How many tiers a time per piece drops if it does not say "per", such as `Cycle time`.
const IMPLIED_PER_PIECE: u32 = 5;

/// What a time per piece may be counted against, as in `min/part`.
const PIECES: &str = "piece unit part item each product cycle quantity stk stück st pza pz шт";
/// What a whole time may be counted against, as in `Run time per batch`.
const BATCHES: &str = "batch lot order job operation run setup step";
/// Units that are not of time. They stay in the subject, so that `Weight (kg)` is no job's weight.
const MEASURES: &str = "kg g lb lbs oz t ton tons tonne tonnes mm cm percent";

/// Which of the words that decide a title's [`Measure`] it has.
#[derive(Default)]
struct MeasureWords {
    /// The word `time`, or a unit of time.
    time: bool,
    duration: bool,
    date: bool,
}

/// The number of pieces that the word after `per` gives, as `100` and `thousand` do.
fn piece_count(word: &str) -> Option<u32> {
    match word {
        "hundred" | "c" => Some(100),
        "thousand" | "k" => Some(1000),
        number => number.parse().ok().filter(|&count| count > 0),
    }
}

impl Title {
    pub fn new(position: usize, text: &str) -> Self {
        let text: String = text.chars().take(MAX_CHARS).collect();
        let bracket = text.find(['(', '[']).filter(|&at| at > 0).unwrap_or(text.len());
        let (name, remark) = text.split_at(bracket);
        let field = without_table(name);
        let mut name_words = split(field);
        let mut penalty = 0;
        for word in &mut name_words {
            if let Some(full) = known(word)
                && full != word
            {
                penalty = penalty.max(if word.ends_with('s') { PLURAL } else { RESPELLED });
                full.clone_into(word);
            }
        }
        if field.len() < name.len() {
            penalty += FILLER;
        }
        let in_full = |word: String| known(&word).map_or(word, str::to_owned);
        let remark: Vec<_> = split(remark).into_iter().map(in_full).collect();
        let mut title = Self {
            position,
            words: [&name_words[..], &remark].concat(),
            subject: Vec::new(),
            measure: Measure::None,
            unit: None,
            per: Per::Nothing,
            ending: None,
            plain: plain(name),
            penalty,
            text,
        };
        title.interpret(name_words.len());
        title
    }

    /// The same title without its digits, so that `Alternative 2` reads as `Alternative`.
    pub fn without_digits(&self) -> Self {
        Self::new(0, &self.text.replace(|c: char| c.is_ascii_digit(), ""))
    }

    /// The same title with a remark, such as its unit, in brackets after it.
    pub fn with_remark(&self, remark: &str) -> Self {
        let remark = remark.trim_matches(['(', ')', '[', ']']);
        Self::new(self.position, &format!("{} ({remark})", self.text))
    }

    /// The word after the one at `at`, which is empty at the end of the title.
    fn word_after(&self, at: usize) -> &str {
        self.words.get(at + 1).map_or("", String::as_str)
    }

    /// The unit that the word at `at` names. The words from `first_bracketed` on are in brackets.
    fn unit_at(&self, at: usize, first_bracketed: usize) -> Option<Unit> {
        let word = self.words[at].as_str();
        let ends_phrase = at + 1 >= first_bracketed
            || matches!(self.word_after(at), "/" | "per" | "each" | "piece");
        // `Min qty` and `Second machine` name no unit, and a single letter is often no word.
        let is_ambiguous =
            word.chars().count() == 1 || (at == 0 && matches!(word, "min" | "second"));
        if let Some(unit) = Unit::spelled(word)
            && (ends_phrase || !is_ambiguous)
        {
            return Some(unit);
        }
        let is_clock_pattern = at >= first_bracketed && self.text.contains(':');
        match word {
            "hh" if is_clock_pattern => Some(Unit::Hour),
            "mm" if is_clock_pattern => Some(Unit::Minute),
            _ => None,
        }
    }

    /// Reads a phrase such as `per piece` or `/h`, and tells for each word whether it is left for
    /// the subject and the unit.
    fn read_per(&self, first_bracketed: usize) -> (Per, Vec<bool>) {
        let words = &self.words;
        let is_unit = |at: usize| self.unit_at(at, first_bracketed).is_some();
        let is_time =
            |at: usize| is_in("time duration run cycle setup process", &words[at]) || is_unit(at);
        let names_time = (0..words.len()).any(is_time);
        let mut per = Per::Nothing;
        let mut is_unread = vec![true; words.len()];
        for (at, word) in words.iter().enumerate() {
            let next = self.word_after(at);
            let count = piece_count(next);
            let follows_time = (0..at).any(is_time);
            let follows_unit = at > 0 && is_unit(at - 1);
            let follows_amount =
                at > 0 && (is_in(PIECES, &words[at - 1]) || self.mentions("rate cost"));
            // A slash means "per" in `min/pc` and `pcs/h`, but not in `Job / Order`.
            let divides_time = word == "per" || (word == "/" && follows_time);
            let divides_amount = word == "per" || (word == "/" && follows_amount);

            if word == "each" || (word == "piece" && follows_unit) {
                // `Min each` and `min pc`.
                if names_time && is_unread[at] {
                    per = Per::Pieces(1);
                    is_unread[at] = false;
                }
            } else if divides_amount && Unit::spelled(next).is_some() {
                // `Pcs per hour`, whose unit is left to be read.
                per = Per::Time;
                is_unread[at] = false;
            } else if divides_time && (is_in(PIECES, next) || count.is_some()) {
                // Drop `per piece`, `per 100` or `per 100 pcs`.
                per = Per::Pieces(count.unwrap_or(1));
                let has_noun = is_in(PIECES, self.word_after(at + 1));
                let length = if has_noun { 3 } else { 2 };
                is_unread[at..at + length].fill(false);
            } else if divides_time && follows_time && is_in(BATCHES, next) {
                // Drop `per batch`, as such a time is a whole time.
                is_unread[at..at + 2].fill(false);
            }
        }
        (per, is_unread)
    }

    /// Works out the other fields from the words, of which those from `first_bracketed` on are in
    /// brackets.
    fn interpret(&mut self, first_bracketed: usize) {
        let (per, is_unread) = self.read_per(first_bracketed);
        self.per = per;
        let says = self.read_subject_and_unit(first_bracketed, &is_unread);
        self.keep_last_part_of_path();
        self.take_ending();
        // `PPH` and `UPH` are pieces and units per hour.
        if self.unit.is_none() && self.subject.len() == 1 && is_in("pph uph", &self.subject[0]) {
            self.subject[0] = "piece".to_owned();
            self.unit = Some(Unit::Hour);
            self.per = Per::Time;
        }
        if says.date {
            self.measure = Measure::Date;
        } else if says.duration && self.subject.is_empty() {
            self.subject.push("duration".to_owned());
        } else if says.time || says.duration {
            self.measure = Measure::Time;
        }
        // A bare `Days` is often a lead time, so any other title of a time should win over it.
        if self.subject.is_empty() && is_in("day days week weeks", &self.plain) {
            self.penalty += VAGUE;
        }
    }

    /// Sorts the words that are left into the subject, the unit, the fillers and the measure.
    fn read_subject_and_unit(
        &mut self,
        first_bracketed: usize,
        is_unread: &[bool],
    ) -> MeasureWords {
        let mut says = MeasureWords::default();
        for (at, word) in self.words.iter().enumerate() {
            if !is_unread[at] {
                continue;
            }
            let is_in_brackets = at >= first_bracketed;
            if let Some(unit) = self.unit_at(at, first_bracketed) {
                // A unit that opens the brackets beats one before them.
                if self.unit.is_none() || at == first_bracketed {
                    self.unit = Some(unit);
                }
                // A letter in brackets, as in `Machine(s)`, does not make the title a time.
                let is_letter = is_in_brackets && is_in("s m d", word);
                if self.per != Per::Time && !is_letter {
                    says.time = true;
                }
            } else if is_in_brackets {
                // A remark counts only where it changes the meaning, as in `Time (setup)`.
                let is_only_subject = is_in("setup wait", word) && self.subject.is_empty();
                if is_only_subject || is_in(MEASURES, word) {
                    self.subject.push(word.clone());
                }
            } else {
                match word.as_str() {
                    "time" => says.time = true,
                    "duration" => says.duration = true,
                    "date" => says.date = true,
                    "of" | "the" | "in" | "at" => {}
                    word if is_in(FILLERS, word) => self.penalty += FILLER,
                    _ => self.subject.push(word.clone()),
                }
            }
        }
        says
    }

    /// Makes `Operations/Work Center` and `Job / Order` go by their last part.
    fn keep_last_part_of_path(&mut self) {
        const RECORDS: &str = "job order operation machine center part product routing step";
        self.subject.pop_if(|word| word == "/");
        let Some(slash) = self.subject.iter().rposition(|word| word == "/") else { return };
        let path = &self.subject[..slash];
        let is_known = path.iter().all(|word| word == "/" || known(word).is_some());
        if is_known && path.iter().any(|word| is_in(RECORDS, word)) {
            self.subject.drain(..=slash);
            self.penalty += FILLER;
        }
    }

    /// Moves a last word such as the `no` of `Job no` from the subject to the ending.
    fn take_ending(&mut self) {
        let [_, .., last] = &self.subject[..] else { return };
        let Some(ending) = ENDINGS.split(' ').find(|ending| ending == last) else { return };
        self.subject.pop();
        self.ending = Some(ending);
        self.penalty += if ending == "name" { NAME_ENDING } else { CODE_ENDING };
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
        if self.text == typed {
            Some(0)
        } else if letters.is_empty() {
            None
        } else if plain(&self.text) == letters {
            Some(1)
        } else if self.plain == letters {
            Some(2)
        } else {
            None
        }
    }

    /// Whether it can be the title of a role.
    pub fn fits(&self, wanted: Wanted) -> bool {
        self.rank(wanted).is_some()
    }

    pub fn fits_any(&self, all: &[Wanted]) -> bool {
        all.iter().any(|&wanted| self.fits(wanted))
    }

    /// How well it fits, if at all; the smallest rank is the best.
    pub fn rank(&self, Wanted(role, tiers): Wanted) -> Option<u32> {
        // `Setup code` and `Time unit` hold no times.
        let is_code = role.is_measured() && self.ending.is_some();
        let is_unit_of_time = self.is_of_units() && self.measure != Measure::None;
        if is_code || is_unit_of_time {
            return None;
        }
        let tier = match (role, self.per) {
            (Role::UnitTime, Per::Pieces(_)) => {
                let as_time = [vocabulary::DURATION.1, tiers].concat();
                self.tier(&as_time, Measure::Time).or_else(|| self.tier(&as_time, Measure::None))?
            }
            (Role::UnitTime, Per::Nothing) => self.tier(tiers, self.measure)? + IMPLIED_PER_PIECE,
            (Role::Rate, Per::Time) | (Role::AlternativeTime, _) => {
                self.tier(tiers, self.measure)?
            }
            (Role::Rate, _) | (_, Per::Pieces(_) | Per::Time) => return None,
            (_, Per::Nothing) => self.tier(tiers, self.measure)?,
        };
        // A bare `Run` beside `Estimated run hours` is a standard of some kind.
        let is_vague = role == Role::Duration && self.words == ["run"];
        Some(TIER * tier + self.penalty + if is_vague { VAGUE } else { 0 })
    }

    /// The tier that a rank stands for.
    pub fn tier_of(rank: u32) -> u32 {
        rank % FILLER / TIER
    }

    /// Whether a rank is that of a title with a filler, such as `Total time`.
    pub fn is_qualified(rank: u32) -> bool {
        rank >= FILLER
    }

    /// The first of the tiers that has this title, if it is read with this `measure`.
    fn tier(&self, tiers: &[&str], measure: Measure) -> Option<u32> {
        // Most cells that are tried as titles are numbers or names, which this rules out quickly.
        let has_known_words = self.subject.iter().all(|word| known(word).is_some());
        let matches = |pattern: &str| match pattern.strip_prefix('=') {
            Some(letters) => letters == self.plain,
            None => has_known_words && self.matches(pattern, measure),
        };
        let tier = tiers.iter().position(|tier| tier.split(' ').any(matches))?;
        Some(tier as u32)
    }

    /// Whether it has the words and the measure of a pattern, such as `machine-run*`. See
    /// [`Wanted`].
    fn matches(&self, pattern: &str, measure: Measure) -> bool {
        let (words, mark) = pattern.split_at(pattern.trim_end_matches(['+', '@', '*', '#']).len());
        let has_tail = match mark {
            "+" => measure == Measure::Time,
            "@" => measure == Measure::Date,
            "#" => measure == Measure::None && self.ending == Some("no"),
            "*" => true,
            _ => measure == Measure::None,
        };
        let mut words = words.split('-').filter(|word| !word.is_empty());
        has_tail
            && words.clone().count() == self.subject.len()
            && words.all(|word| self.subject.iter().any(|own| own == word))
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
