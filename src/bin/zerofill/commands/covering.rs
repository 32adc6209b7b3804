//! What `cover`, `locate` and `dominate` share: the numbers they solve in, and the verdict on a cover.

use std::borrow::Cow;
use std::fmt::Display;
use std::path::Path;

use serde::{Serialize, Serializer};
use serde_json::value::RawValue;
use zerofill::io::Writer;
use zerofill::table::Keys;
use zerofill::{Cover, CoverStatus, Decimal, Error, Obstruction, Weight};

use crate::failure::Outcome;
use crate::output::mps::{INFINITE_FROM, Problem};
use crate::output::report::{OneBased, Report, count};
use crate::run::Run;
use crate::text::{cell, first_few};

/// The types that the commands solve in: exact decimals, and floats where those overflow.
pub trait Number: Weight + Copy + Display + Default {
    const IS_EXACT: bool;

    fn from_decimal(number: Decimal) -> Self;
    fn to_f64(self) -> f64;
    /// The difference, or the number itself if that needs too many digits.
    fn less(self, other: Self) -> Self;
}

impl Number for Decimal {
    const IS_EXACT: bool = true;

    fn from_decimal(number: Decimal) -> Self {
        number
    }

    fn to_f64(self) -> f64 {
        Decimal::to_f64(self)
    }

    fn less(self, other: Self) -> Self {
        self.checked_sub(other).unwrap_or(self)
    }
}

impl Number for f64 {
    const IS_EXACT: bool = false;

    fn from_decimal(number: Decimal) -> Self {
        number.to_f64()
    }

    fn to_f64(self) -> f64 {
        self
    }

    fn less(self, other: Self) -> Self {
        self - other
    }
}

/// The exact result, or `None` if fractions overflowed and floats should be tried. Whole data are
/// never rounded.
pub fn exact_or_retry<'a, R>(
    result: Result<R, Error>,
    mut data: impl Iterator<Item = &'a Decimal>,
) -> Result<Option<R>, Error> {
    match result {
        Err(Error::Overflow) if data.any(|number| !number.is_integer()) => Ok(None),
        result => result.map(Some),
    }
}

/// A JSON number with every digit.
pub struct Digits<T>(pub T);

impl<T: Number> Serialize for Digits<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        RawValue::from_string(self.0.to_string()).map_err(serde::ser::Error::custom)?.serialize(serializer)
    }
}

impl<T: Number> Serialize for Digits<&[T]> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(|&number| Digits(number)))
    }
}

/// What an answer is compared with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standard {
    /// Every cover, fractional ones too.
    Fractional,
    /// Whole answers, by the lower bound rounded up.
    Rounded,
}

/// The keys that every cover has. The numbers are null if it is infeasible.
#[derive(Serialize)]
#[serde(bound = "T: Number")]
pub struct Verdict<T> {
    status: &'static str,
    exact: bool,
    objective: Option<Digits<T>>,
    lower_bound: Option<Digits<T>>,
    whole_bound: Option<Digits<T>>,
    gap: Option<Digits<T>>,
    #[serde(skip)]
    standard: Standard,
}

const OPTIMAL: &str = "optimal";

impl<T: Number> Verdict<T> {
    /// With `whole`, any proof that no whole answer is cheaper makes it optimal.
    pub fn new(cover: &Cover<T>, standard: Standard, whole: bool) -> Self {
        let (objective, whole_bound) = (*cover.objective(), *cover.whole_bound());
        let bound = *if standard == Standard::Rounded { cover.rounded_bound() } else { cover.lower_bound() };
        let status = match cover.status() {
            CoverStatus::Infeasible => "infeasible",
            status if status == CoverStatus::Optimal || objective <= if whole { whole_bound } else { bound } => OPTIMAL,
            _ => "bounded",
        };

        let gap = if status == OPTIMAL {
            T::default()
        } else if standard == Standard::Rounded {
            objective.less(bound)
        } else {
            cover.gap()
        };
        let [objective, lower_bound, whole_bound, gap] = [objective, bound, whole_bound, gap]
            .map(|number| (cover.status() != CoverStatus::Infeasible).then_some(Digits(number)));
        Self { status, exact: T::IS_EXACT, objective, lower_bound, whole_bound, gap, standard }
    }

    pub fn is_optimal(&self) -> bool {
        self.status == OPTIMAL
    }

    pub fn explain(&self, report: &mut Report) {
        let (Some(Digits(objective)), Some(Digits(bound)), Some(Digits(whole_bound))) =
            (&self.objective, &self.lower_bound, &self.whole_bound)
        else {
            return report.line("Cost", "There is no solution.");
        };
        if self.is_optimal() && (objective <= bound || objective > whole_bound) {
            report.line("Cost", format!("{objective}, proven to be the least."));
        } else if objective <= whole_bound {
            let least = rounded_down(*bound);
            let (verdict, advice) = match self.standard {
                Standard::Fractional => (
                    format!("proven to be the least in whole numbers. With fractions it could be no less than {least}"),
                    "Give --whole if only whole numbers count, and the exit status will be 0.",
                ),
                Standard::Rounded => (
                    "the least: the search has ruled out all that is cheaper".into(),
                    "That proof is too long to hand over. Give --whole to accept it, and the exit status will be 0.",
                ),
            };
            report.line("Cost", format!("{objective}, {verdict}."));
            if !self.is_optimal() {
                report.line("", advice);
            }
        } else {
            let gap = objective.less(*whole_bound);
            let (percent, least) = (100.0 * gap.to_f64() / objective.to_f64(), rounded_down(*whole_bound));
            let scope =
                if whole_bound > bound && self.standard == Standard::Fractional { " in whole numbers" } else { "" };
            let promise = format!("Nothing{scope} costs less than {least}, so at most {percent:.1}% could be saved.");
            report.line("Cost", format!("{objective}, not proven to be the least. {promise}"));
        }
        if !T::IS_EXACT {
            report.line("", "The data have too many digits for exact sums, so these are in floating point.");
        }
    }
}

/// A lower bound for a reader: one of 1 or more is cut to two decimals.
fn rounded_down(bound: impl Number) -> String {
    let digits = bound.to_string();
    match digits.split_once('.') {
        Some((whole, fraction)) if whole != "0" && fraction.len() > 2 && !fraction.contains('e') => {
            format!("{whole}.{fraction:.2}")
        }
        _ => digits,
    }
}

pub fn write_mps(run: &mut Run, path: Option<&Path>, problem: &Problem<'_>) -> Outcome<()> {
    if let Some(largest) =
        path.map(|_| problem.largest_number()).filter(|largest| Decimal::to_f64(*largest) >= INFINITE_FROM)
    {
        run.warn(&format!(
            "the MPS file holds {largest}, and solvers read {INFINITE_FROM:e} or more as infinite; use larger units"
        ));
    }
    run.write(path, |out| problem.write(out))
}

/// Writes how often each column is taken: as integers, if they all are.
pub fn write_amounts<T: Number>(run: &mut Run, path: Option<&Path>, amounts: &[T], comment: &str) -> Outcome<()> {
    run.write(path, |out| {
        let writer = Writer::new().comment(comment);
        match amounts.iter().map(|amount| amount.to_string().parse().ok()).collect::<Option<Vec<i128>>>() {
            Some(whole) => writer.write_vector(out, &whole),
            None => writer.write_vector(out, &amounts.iter().map(|amount| amount.to_f64()).collect::<Vec<_>>()),
        }
    })
}

#[derive(Serialize)]
pub struct ObstructionJson<'a> {
    kind: &'static str,
    rows: OneBased<'a, usize>,
    cols: OneBased<'a, usize>,
}

impl<'a> From<&'a Obstruction> for ObstructionJson<'a> {
    fn from(obstruction: &'a Obstruction) -> Self {
        let kind = match obstruction {
            Obstruction::Hole(_) => "hole",
            Obstruction::Peak(_) => "peak",
            Obstruction::Limited(_) => "limited",
            _ => "uncovered",
        };
        Self { kind, rows: OneBased(obstruction.rows()), cols: OneBased(obstruction.cols()) }
    }
}

/// Why there is no cover, or why it had to be searched for.
pub fn explain_obstruction(
    report: &mut Report,
    obstruction: &Obstruction,
    items: Keys<'_>,
    sets: Keys<'_>,
    has_limits: bool,
) {
    let listed = |indices: &[usize], keys: Keys<'_>| first_few(indices.iter().map(|&index| keys.name(index)));
    let (rows, cols) = (listed(obstruction.rows(), items), listed(obstruction.cols(), sets));
    let (item, set, number) = (items.noun, sets.noun, count(obstruction.rows().len(), items.noun));
    let cause = match obstruction {
        Obstruction::Hole(_) => format!("the {set}s {cols} overlap in a ring, at the {item}s {rows}"),
        Obstruction::Peak(_) => {
            format!("the demand rises and falls again along the {item}s {rows}, which the {set}s {cols} link")
        }
        Obstruction::Limited(limited) => {
            format!("it runs into the upper limit of {}: {cols}", count(limited.len(), set))
        }
        _ => {
            let cause = if has_limits {
                format!("Within their upper limits, the {set}s cannot meet the demand of")
            } else {
                format!("No {set} covers")
            };
            return report.line("Why", format!("{cause} {number}: {rows}. --penalty lets {item}s go uncovered."));
        }
    };
    report.line("Why", format!("The fast exact method does not apply, because {cause}."));
}

/// The name of a set or a vertex, or else its number.
pub fn label(keys: Keys<'_>, index: usize) -> Cow<'_, str> {
    keys.names.map_or((index + 1).to_string().into(), |names| names.get(index).into())
}

/// Writes CSV with a row for each one that is taken: its name, how often, and what it costs each time.
pub fn write_table<T: Number>(
    run: &mut Run,
    path: Option<&Path>,
    keys: Keys<'_>,
    (amounts, cost): (&[T], &[Decimal]),
) -> Outcome<()> {
    run.write(path, |out| {
        let mut text = csv::Writer::from_writer(Vec::new());
        text.write_record([keys.noun, "times", "cost"])?;
        for (index, amount) in amounts.iter().enumerate().filter(|(_, amount)| **amount > T::default()) {
            text.write_record([&*cell(&label(keys, index)), &amount.to_string(), &cost[index].to_string()])?;
        }
        out.write_all(&text.into_inner().map_err(csv::IntoInnerError::into_error)?)
    })
}
