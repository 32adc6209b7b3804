//! What `solve`, `reduce` and `expand` share: reading a linear system, its threshold, and the unknowns to keep.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use nalgebra::DMatrix;
use sprs::CsMat;
use zerofill::io::{Element, Field, Format, MatrixFile, Writer};
use zerofill::{LuOptions, Reduction, Scalar};

use crate::failure::{Failure, Outcome, input_name};
use crate::input::source::Source;
use crate::output::report::Shape;
use crate::run::Run;

#[derive(Args)]
pub struct Threshold {
    /// The least share of its column's largest entry that a pivot may have, above 0 and up to 1
    #[arg(long, value_name = "T", default_value_t = LuOptions::DEFAULT_THRESHOLD, value_parser = parse_threshold, allow_negative_numbers = true)]
    pub threshold: f64,
}

fn parse_threshold(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&threshold| threshold > 0.0 && threshold <= 1.0)
        .ok_or("it must be a number above 0 and at most 1")
}

impl Threshold {
    pub fn options(&self) -> LuOptions {
        LuOptions::new().threshold(self.threshold)
    }
}

/// What decides a reduction. `expand` repeats it, and so takes the same.
#[derive(Args)]
pub struct ReductionOptions {
    /// Leave exactly the unknowns that this file lists, in its order: the Schur complement, or Kron's reduction
    #[arg(long, value_name = "FILE")]
    pub keep: Option<PathBuf>,
    #[command(flatten)]
    threshold: Threshold,
}

impl ReductionOptions {
    /// The unknowns to keep, counted from 0, of so many in all.
    pub fn kept(&self, run: &Run, len: usize) -> Outcome<Option<Vec<usize>>> {
        let Some(path) = &self.keep else { return Ok(None) };
        let listed: Vec<f64> = Columns::read(run, path, len)?.file.into_matrix().map_err(Failure::reading(path))?;
        let first = usize::from(!run.options.zero_based);
        let mut is_kept = vec![false; len];
        let unknown = |number: f64| {
            let index =
                (number as usize).checked_sub(first).filter(|&index| index < len && (index + first) as f64 == number);
            let fault = match index {
                Some(index) if !std::mem::replace(&mut is_kept[index], true) => return Ok(index),
                Some(_) => "is listed twice".into(),
                None => format!("is no unknown: there are {len}, counted from {first}"),
            };
            Err(Failure::Refused(format!("{}: {number} {fault}", input_name(path))))
        };
        listed.into_iter().map(unknown).collect::<Outcome<_>>().map(Some)
    }

    pub fn reduce<T: Scalar>(
        &self,
        matrix: &CsMat<T>,
        kept: Option<&[usize]>,
    ) -> Result<Reduction<T>, zerofill::Error> {
        let options = self.threshold.options();
        kept.map_or_else(
            || Reduction::with_options(matrix, &options),
            |kept| Reduction::keeping(matrix, kept, &options),
        )
    }
}

/// A file of columns, with its name for messages.
pub struct Columns<'a> {
    pub path: &'a Path,
    file: MatrixFile,
}

impl<'a> Columns<'a> {
    /// `len` is the length that is wanted, which tells a row from one number with a comma.
    pub fn read(run: &Run, path: &'a Path, len: usize) -> Outcome<Self> {
        let mut file = Source::open(run, path)?.right_hand_side(run, len)?;
        // An archive in the place of B stands for its right-hand side.
        let file = file.take_rhs().unwrap_or(file);
        Ok(Self { path, file })
    }

    pub fn is_complex(&self) -> bool {
        self.file.field() == Field::Complex
    }

    /// One row of the right length counts as a column.
    pub fn into_matrix<T: Scalar + Element>(self, what: &str, nrows: usize) -> Outcome<DMatrix<T>> {
        let shape = (self.file.nrows(), self.file.ncols());
        if shape.0 != nrows && shape != (1, nrows) {
            let (name, (found, ncols)) = (input_name(self.path), shape);
            return Err(Failure::Refused(format!(
                "{name}: {what} is {found} x {ncols}, but it must have {nrows} rows"
            )));
        }
        let matrix: DMatrix<T> =
            with_values(self.path, self.file)?.into_matrix().map_err(Failure::reading(self.path))?;
        if let Some(at) = matrix.iter().position(|value| !value.is_finite()) {
            let (name, row, col) = (input_name(self.path), at % shape.0 + 1, at / shape.0 + 1);
            return Err(Failure::Refused(format!("{name}: {what} is not finite at row {row}, column {col}")));
        }
        Ok(if shape.0 == nrows { matrix } else { matrix.transpose() })
    }
}

/// A system whose number type is still to be chosen.
pub struct SystemFiles<'a> {
    pub shape: Shape,
    matrix: MatrixFile,
    rhs: Option<Columns<'a>>,
}

impl<'a> SystemFiles<'a> {
    /// Without `rhs`, an archive's own right-hand side is taken if it has one.
    pub fn read(run: &Run, path: &'a Path, rhs: Option<&'a Path>) -> Outcome<Self> {
        let mut matrix = with_values(path, run.read_matrix(path)?)?;
        let shape = Shape::from(&matrix);
        if shape.rows != shape.cols {
            return Err(Failure::Refused(format!(
                "{}: the matrix is {} x {}, and it must be square; `zerofill analyze` names the equations or the unknowns that are too many",
                input_name(path),
                shape.rows,
                shape.cols
            )));
        }
        let rhs = match rhs {
            Some(rhs) => Some(Columns::read(run, rhs, shape.rows)?),
            None => matrix.take_rhs().map(|file| Columns { path, file }),
        };
        Ok(Self { shape, matrix, rhs })
    }

    pub fn is_complex(&self) -> bool {
        self.matrix.field() == Field::Complex || self.rhs.as_ref().is_some_and(Columns::is_complex)
    }

    pub fn into_matrices<T: Scalar + Element>(self) -> Outcome<(CsMat<T>, Option<DMatrix<T>>)> {
        let rhs = self.rhs.map(|rhs| rhs.into_matrix("the right-hand side", self.shape.rows)).transpose()?;
        Ok((self.matrix.into_matrix()?, rhs))
    }
}

pub fn missing_rhs(matrix: &Path) -> Failure {
    Failure::Refused(format!("{} comes with no right-hand side; name a file B after it", input_name(matrix)))
}

fn with_values(path: &Path, file: MatrixFile) -> Outcome<MatrixFile> {
    match file.field() {
        Field::Pattern => {
            Err(Failure::Refused(format!("{}: this is a pattern file, and a system needs values", input_name(path))))
        }
        _ => Ok(file),
    }
}

pub fn write_columns<T: Scalar + Element>(out: &mut dyn Write, columns: &DMatrix<T>) -> io::Result<()> {
    // SciPy cannot read an array without rows, and can read such a coordinate file.
    let format = if columns.is_empty() { Format::Coordinate } else { Format::Array };
    Writer::new().format(format).write(out, columns)
}
