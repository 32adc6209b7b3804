//! The cells of an .xlsx workbook.

use std::io::Cursor;

use calamine::{Data, Dimensions, ExcelDateTime, Range, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::cells::Cells;
use super::numbers::{is_mark, is_number};
use super::refusal::{Origin, Result};
use super::text::{first_few, quoted};

/// Those of the sheet that is named, or else of the only one that is neither hidden nor empty.
pub fn read(origin: &Origin, bytes: &[u8], sheet: Option<&str>) -> Result<Cells> {
    let unreadable = |error: XlsxError| {
        origin.refuse(format!(
            "this zip archive is not read as an .xlsx workbook ({error}); unpack it, or save it as CSV"
        ))
    };
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;

    let mut found = Vec::new();
    for own in workbook.sheets_metadata().to_vec() {
        let is_wanted =
            sheet.map_or(own.visible == SheetVisible::Visible, |name| name.to_lowercase() == own.name.to_lowercase());
        if is_wanted && own.typ == SheetType::WorkSheet {
            found.push((workbook.worksheet_range(&own.name).map_err(unreadable)?, own.name));
        }
    }
    found.retain(|(range, _)| !range.is_empty());
    let [(range, name)] = &mut found[..] else {
        let names = first_few(workbook.sheet_names().iter().map(|name| quoted(name)));
        let count = if found.is_empty() { "no such sheet with" } else { "several sheets with" };
        return Err(origin.refuse(format!("the workbook has {count} cells, among {names}; name one as FILE#SHEET")));
    };

    // A program that writes formulas does not compute them.
    let formulas = workbook.worksheet_formula(name).map_err(unreadable)?;
    let (top, left) = formulas.start().unwrap_or_default();
    let mut positions = formulas.used_cells().map(|(row, col, _)| (top + row as u32, left + col as u32));
    if let Some((row, _)) = positions.find(|&at| range.get_value(at).is_none_or(|value| *value == Data::Empty)) {
        return Err(origin.at(row as usize + 1, "a formula has no value yet; open the workbook and save it again"));
    }
    workbook.merge_cells_by_sheet_name(name).map_err(unreadable)?.into_iter().for_each(|merged| fill(range, merged));

    let mut cells = Cells::default();
    for (line, row) in (range.start().map_or(0, |start| start.0 as usize) + 1..).zip(range.rows()) {
        for cell in row {
            match cell {
                Data::Float(number) => cells.push_float(*number),
                Data::DateTime(moment) => cells.push(&moment_text(moment), false),
                other => cells.push(&other.to_string(), false),
            }
        }
        cells.end_row(line);
    }
    cells.retain(|cells, row| cells.filled(row) > 0);
    Ok(cells)
}

/// Only the first of several merged cells has their value. Words across one row are a title, and stay alone.
fn fill(range: &mut Range<Data>, Dimensions { start, end }: Dimensions) {
    let (Some(value), Some(last)) = (range.get_value(start).cloned(), range.end()) else { return };
    if start.0 < end.0 || is_mark(&value.to_string()) || is_number(&value.to_string()) {
        for row in start.0..=end.0.min(last.0) {
            (start.1..=end.1.min(last.1)).for_each(|col| range.set_value((row, col), value.clone()));
        }
    }
}

/// A date or a time is a name, and never the number of days that stands for it.
fn moment_text(moment: &ExcelDateTime) -> String {
    let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
    let seconds = if second > 0 { format!(":{second:02}") } else { String::new() };
    let days = moment.as_f64().trunc();
    if moment.is_duration() || days == 0.0 {
        format!("{:02}:{minute:02}{seconds}", 24.0 * days + f64::from(hour))
    } else if days == moment.as_f64() {
        format!("{year}-{month:02}-{day:02}")
    } else {
        format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}{seconds}")
    }
}
