//! Which column is which: first what the user says, then what the titles do.

use super::{Table, Title, Wanted};
use crate::messages::{Dialect, Problem, Setting, not_using, quoted};
use crate::options::{Column, Role};

/// The column whose title is the closest to what a user typed.
fn typed(titles: &[Title], text: &str) -> Option<usize> {
    let closeness = |(column, title): (usize, &Title)| Some((title.closeness(text)?, column));
    let (_, column) = titles.iter().enumerate().filter_map(closeness).min()?;
    Some(column)
}

/// Whether some title has the role, by the user's word or by its own.
pub fn has(titles: &[Title], wanted: Wanted, chosen: &[Column]) -> bool {
    let places = || chosen.iter().filter_map(|c| Some((c.role, typed(titles, &c.title)?)));
    // `Time` may be the operations' time per piece, and in another table a changeover's time.
    let is_free = |column| !places().any(|(role, at)| at == column && role.rivals(wanted.0));
    places().any(|(role, _)| role == wanted.0)
        || titles.iter().zip(0..).any(|(title, at)| title.rank(wanted).is_some() && is_free(at))
}

impl Column {
    pub(crate) fn is_in(&self, titles: &[Title]) -> bool {
        typed(titles, &self.title).is_some()
    }
}

impl Table {
    pub fn column(&self, role: Role) -> Option<usize> {
        self.columns(role).next()
    }

    pub fn columns(&self, role: Role) -> impl Iterator<Item = usize> + Clone {
        self.roles.iter().filter(move |(own, _)| *own == role).map(|&(_, column)| column)
    }

    pub fn has(&self, role: Role) -> bool {
        self.column(role).is_some()
    }

    pub fn title(&self, role: Role) -> Option<&Title> {
        self.column(role).map(|column| &self.titles[column])
    }

    pub fn assign(&mut self, role: Role, column: usize) {
        if !self.roles.contains(&(role, column)) {
            self.roles.push((role, column));
        }
    }

    pub fn unassign(&mut self, role: Role) {
        self.roles.retain(|(own, _)| *own != role);
    }

    /// The columns without a role.
    pub fn unused(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.titles.len()).filter(|&column| self.roles.iter().all(|&(_, at)| at != column))
    }

    /// Gives columns the `roles` that the user has chosen for them.
    pub fn follow(&mut self, chosen: &[Column], roles: &[Role]) {
        for Column { role, title } in chosen {
            if let Some(column) = typed(&self.titles, title)
                && (roles.contains(role) || *role == Role::Ignore)
            {
                self.assign(*role, column);
            }
        }
    }

    /// Whether the user gave a column this role.
    pub fn is_chosen(&self, role: Role, chosen: &[Column]) -> bool {
        chosen.iter().any(|column| column.role == role && column.is_in(&self.titles))
    }

    /// The unused columns whose titles fit, with their ranks, the best first. Empty ones are last.
    pub fn candidates(&self, wanted: Wanted) -> Vec<(u32, usize)> {
        let rank = |column: usize| Some((self.titles[column].rank(wanted)?, column));
        let mut ranked: Vec<_> = self.unused().filter_map(rank).collect();
        let is_empty = |column| self.rows().all(|row| row.at(column).is_none());
        ranked.sort_by_cached_key(|&(rank, column)| (is_empty(column), rank));
        ranked
    }

    /// Gives a role that has no column yet to the best of those that `suit` it. It is refused if
    /// two that differ are equally good.
    pub fn pick(
        &mut self,
        wanted: Wanted,
        dialect: Dialect,
        suit: impl Fn(&Self, usize) -> bool,
    ) -> Result<(), Problem> {
        if self.has(wanted.0) {
            return Ok(());
        }
        let mut ranked = self.candidates(wanted).into_iter().filter(|&(_, at)| suit(self, at));
        let Some((best, first)) = ranked.next() else { return Ok(()) };
        let differs =
            |other| self.has_values(other) && self.rows().any(|r| r.at(first) != r.at(other));
        if let Some((_, second)) = ranked.find(|&(rank, other)| rank == best && differs(other)) {
            return Err(self.tie(wanted.0, [first, second], dialect));
        }
        drop(ranked);
        self.assign(wanted.0, first);
        Ok(())
    }

    /// Gives each role to the leftmost of its best columns.
    pub fn pick_leftmost(&mut self, all: &[Wanted]) {
        for &wanted in all {
            if !self.has(wanted.0)
                && let Some(column) = self.best_candidate(wanted)
            {
                self.assign(wanted.0, column);
            }
        }
    }

    /// The first of the [`Self::candidates`].
    pub fn best_candidate(&self, wanted: Wanted) -> Option<usize> {
        self.candidates(wanted).first().map(|&(_, column)| column)
    }

    /// Gives a role that has no column yet to all unused columns that `suit` it.
    pub fn pick_all(&mut self, role: Role, suit: impl Fn(&Self, usize) -> bool) {
        if self.has(role) {
            return;
        }
        let columns: Vec<_> = self.unused().filter(|&column| suit(self, column)).collect();
        for column in columns {
            self.assign(role, column);
        }
    }

    /// Takes some roles from their columns, and marks those as left out on purpose.
    pub fn ignore(&mut self, roles: &[Role]) {
        for &role in roles {
            let columns: Vec<_> = self.columns(role).collect();
            self.unassign(role);
            for column in columns {
                self.assign(Role::Ignore, column);
            }
        }
    }

    /// The refusal to choose between two columns. It recommends the first.
    pub fn tie(&self, role: Role, columns: [usize; 2], dialect: Dialect) -> Problem {
        let [first, second] = columns.map(|column| &*self.titles[column].text);
        let both = format!("both {} and {} could be the {role}", quoted(first), quoted(second));
        if first == second {
            return self.problem(format!("{both}: rename one"));
        }
        let [one, other] = [first, second].map(|title| dialect.column(role, title));
        self.problem(format!("{both}: give {one} or {other}"))
            .advising(Setting::column(role, first))
    }

    /// How the columns were read, as in ``job = `Order`, machine = `WC` ``.
    pub fn reading(&self) -> String {
        let mut roles: Vec<_> =
            self.roles.iter().filter(|(role, _)| *role != Role::Ignore).collect();
        roles.sort_by_key(|(_, column)| column);
        let pairs =
            roles.iter().map(|&&(role, column)| format!("{role} = {}", self.quoted(column)));
        pairs.collect::<Vec<_>>().join(", ")
    }

    /// The note that lists the columns which are not used, if there are any.
    pub fn not_using(&self) -> Option<String> {
        let columns = self.unused().chain(self.columns(Role::Ignore));
        not_using(columns.map(|column| &*self.titles[column].text))
    }
}
