//! The numbers, names and lists of which shops and plans in JSON are made.

use std::fmt;
use std::marker::PhantomData;

use jssp_core::{InvalidInstance, MAX_OPERATIONS};
use serde::de::{self, Deserialize, DeserializeOwned, Deserializer, SeqAccess, Visitor};

use crate::messages::{Problem, visible};
use crate::shop::{Decimal, InvalidDecimal};

/// The parser's message may quote the file, so it is cut to this many characters.
const MAX_CAUSE_CHARS: usize = 200;

/// Parses a JSON object. The error gives the line and column.
pub(crate) fn object<T: DeserializeOwned>(text: &str) -> Result<T, Problem> {
    if !text.trim_start().starts_with('{') {
        return Err(Problem::new("expected one JSON object, which begins with `{`"));
    }
    value(text)
}

/// Parses any JSON value. The error gives the line and column.
pub(crate) fn value<T: DeserializeOwned>(text: &str) -> Result<T, Problem> {
    serde_json::from_str(text).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let cause: String = cause.chars().take(MAX_CAUSE_CHARS).map(visible).collect();
        Problem::new(format!("line {}, column {}: {cause}", error.line(), error.column()))
    })
}

/// A number, exactly as it is written if it has at most 15 digits.
#[derive(Clone, Copy, serde::Deserialize)]
#[serde(try_from = "Scalar")]
pub(crate) struct Number(pub Decimal);

impl TryFrom<Scalar> for Number {
    type Error = InvalidDecimal;

    fn try_from(scalar: Scalar) -> Result<Self, Self::Error> {
        scalar.0.parse().map(Self)
    }
}

/// A count or a position, which may be written `5`, `5.0` or `"5"`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
#[serde(try_from = "Number")]
pub(crate) struct Whole(pub u32);

impl TryFrom<Number> for Whole {
    type Error = String;

    fn try_from(Number(number): Number) -> Result<Self, String> {
        if number.places() > 0 || number.is_negative() {
            return Err(format!("{number} is not a whole number from 0"));
        }
        let whole = number.whole().filter(|&whole| whole as usize <= MAX_OPERATIONS);
        whole.map(Self).ok_or_else(|| InvalidInstance::TooLarge.to_string())
    }
}

/// The text of a string or a number.
pub(crate) struct Scalar(pub String);

impl<'de> Deserialize<'de> for Scalar {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ScalarVisitor)
    }
}

struct ScalarVisitor;

impl<'de> Visitor<'de> for ScalarVisitor {
    type Value = Scalar;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a number or a string")
    }

    fn visit_u64<E>(self, value: u64) -> Result<Scalar, E> {
        Ok(Scalar(value.to_string()))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Scalar, E> {
        Ok(Scalar(value.to_string()))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Scalar, E> {
        Ok(Scalar(format!("{value:?}")))
    }

    fn visit_str<E>(self, value: &str) -> Result<Scalar, E> {
        Ok(Scalar(value.to_owned()))
    }
}

/// How many operations a value stands for.
pub(crate) trait Counted {
    fn operations(&self) -> usize {
        1
    }
}

/// A list that is refused as soon as it holds more than [`MAX_OPERATIONS`].
pub(crate) struct List<T>(pub Vec<T>);

impl<T> Counted for List<T> {
    fn operations(&self) -> usize {
        self.0.len().max(1)
    }
}
impl Counted for Number {}
impl Counted for (Whole, Number) {}
impl<T> Counted for Option<T> {}

impl<'de, T: Deserialize<'de> + Counted> Deserialize<'de> for List<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(ListVisitor(PhantomData))
    }
}

struct ListVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de> + Counted> Visitor<'de> for ListVisitor<T> {
    type Value = List<T>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<List<T>, A::Error> {
        let mut items = Vec::new();
        let mut operations = 0;
        while let Some(item) = list.next_element::<T>()? {
            operations += item.operations();
            if operations > MAX_OPERATIONS {
                return Err(de::Error::custom(InvalidInstance::TooLarge));
            }
            items.push(item);
        }
        Ok(List(items))
    }
}
