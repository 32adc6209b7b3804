//! What `cover`, `locate` and `dominate` share: the numbers they solve in, and the verdict on a cover.

use std::fmt::Display;

use serde::{Serialize, Serializer};
use serde_json::value::RawValue;
use zerofill::{Cover, CoverStatus, Decimal, Error, Obstruction, Weight};

use crate::report::{OneBased, Report, count, indices};

/// The types that the commands solve in: exact decimals, and floats where those overflow.
pub trait Number: Weight + Copy + Display + Default {
    const IS_EXACT: bool;

    fn from_decimal(number: Decimal) -> Self;
    fn to_f64(self) -> f64;
}

impl Number for Decimal {
    const IS_EXACT: bool = true;

    fn from_decimal(number: Decimal) -> Self {
        number
    }

    fn to_f64(self) -> f64 {
        Decimal::to_f64(self)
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

/// The keys that every cover has. The numbers are null if it is infeasible.
#[derive(Serialize)]
#[serde(bound = "T: Number")]
pub struct Verdict<T> {
    status: &'static str,
    exact: bool,
    objective: Option<Digits<T>>,
    lower_bound: Option<Digits<T>>,
    gap: Option<Digits<T>>,
}

impl<T: Number> Verdict<T> {
    pub fn new(cover: &Cover<T>) -> Self {
        let status = match cover.status() {
            CoverStatus::Optimal => "optimal",
            CoverStatus::Infeasible => "infeasible",
            _ => "bounded",
        };
        let number = |number: T| (cover.status() != CoverStatus::Infeasible).then_some(Digits(number));
        let (objective, lower_bound, gap) =
            (number(*cover.objective()), number(*cover.lower_bound()), number(cover.gap()));
        Self { status, exact: T::IS_EXACT, objective, lower_bound, gap }
    }
}

pub fn explain_cost<T: Number>(report: &mut Report, cover: &Cover<T>) {
    let (objective, bound, gap) = (cover.objective(), cover.lower_bound(), cover.gap());
    match cover.status() {
        CoverStatus::Infeasible => return report.line("Cost", "There is no solution."),
        CoverStatus::Optimal => report.line("Cost", format!("{objective}, proven to be the least.")),
        _ => {
            let percent = 100.0 * gap.to_f64() / objective.to_f64();
            report.line("Cost", format!("{objective}, not proven to be the least. Nothing costs less than {bound}: a gap of {gap} ({percent:.1}%)."));
        }
    }
    if !T::IS_EXACT {
        report.line("", "The data have too many digits for exact sums, so these are in floating point.");
    }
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
            _ => "uncovered",
        };
        Self { kind, rows: OneBased(obstruction.rows()), cols: OneBased(obstruction.cols()) }
    }
}

pub fn explain_obstruction(report: &mut Report, obstruction: &Obstruction) {
    let (rows, cols) = (indices(obstruction.rows()), indices(obstruction.cols()));
    match obstruction {
        Obstruction::Hole(hole) => report.hole("Why", hole),
        Obstruction::Peak(_) => {
            report.line("Why", format!("The demand has a peak: along the path through rows {rows}, by columns {cols}, both ends ask less than all between."));
        }
        _ => report.line(
            "Why",
            format!(
                "No column covers {}: {rows}. --penalty lets rows go uncovered.",
                count(obstruction.rows().len(), "row")
            ),
        ),
    }
}
