//! Tables in .xlsx workbooks.

use std::io::{Cursor, Write};

use serde_json::json;

use super::Sandbox;

/// The least that makes an .xlsx file. Each sheet has a name, and its rows with `,` between cells. A cell `=`
/// is a formula that has no value, and a row like `B2:C2` merges cells.
fn workbook(sheets: &[(&str, &[&str])]) -> Vec<u8> {
    const SCHEMA: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, xml: String| {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    };
    let relation = |id: &str, kind: &str, target: &str| {
        format!(r#"<Relationship Id="{id}" Type="{SCHEMA}/{kind}" Target="{target}"/>"#)
    };
    let cell = |text: &str| match text.parse::<f64>() {
        _ if text == "=" => "<c><f>1</f><v/></c>".into(),
        Ok(_) => format!("<c><v>{text}</v></c>"),
        Err(_) => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
    };

    let (mut listed, mut relations) = (String::new(), String::new());
    for (name, rows) in sheets {
        listed += &format!(r#"<sheet name="{name}" r:id="{name}"/>"#);
        relations += &relation(name, "worksheet", &format!("worksheets/{name}.xml"));
        let (merged, rows): (Vec<&str>, Vec<&str>) = rows.iter().partition(|row| row.contains(':'));
        let merged: String = merged.iter().map(|cells| format!(r#"<mergeCell ref="{cells}"/>"#)).collect();
        let rows: String =
            rows.iter().map(|row| format!("<row>{}</row>", row.split(',').map(cell).collect::<String>())).collect();
        add(
            &format!("xl/worksheets/{name}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData><mergeCells>{merged}</mergeCells></worksheet>"),
        );
    }
    add(
        "_rels/.rels",
        format!("<Relationships>{}</Relationships>", relation("book", "officeDocument", "xl/workbook.xml")),
    );
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{relations}</Relationships>"));
    add("xl/workbook.xml", format!(r#"<workbook xmlns:r="{SCHEMA}"><sheets>{listed}</sheets></workbook>"#));
    zip.finish().unwrap().into_inner()
}

#[test]
fn a_workbook_is_read_sheet_by_sheet_and_its_numbers_have_one_reading() {
    let sandbox = Sandbox::new();
    let (grid, costs): (&[&str], &[&str]) =
        (&["Roster", ",day,A,B", ",Mon,x,", ",Tue,x,x"], &["set,cost", "B,950", "A,2.125"]);
    sandbox.write("grid.xlsx", workbook(&[("Grid", grid), ("Empty", &[])]));
    sandbox.write("both.xlsx", workbook(&[("Grid", grid), ("Costs", costs)]));
    assert_eq!(sandbox.json("cover grid.xlsx --cost both.xlsx#costs --decimal ,", 0)["objective"], 2.125);
    assert_eq!(sandbox.json("order grid.xlsx", 0)["entries"], 3);
    sandbox.fails("cover both.xlsx", 2, "among \"Grid\", \"Costs\"; name one as FILE#SHEET");
    sandbox.fails("cover both.xlsx#Grid --table both.xlsx", 2, "input");
    sandbox.write("merged.xlsx", workbook(&[("Grid", &["Roster", "day,A,B", "Mon,x,", "Tue,,x", "A1:C1", "B3:B4"])]));
    assert_eq!(sandbox.json("cover merged.xlsx", 0)["chosen"], json!(["A"]));
    sandbox.write("formula.xlsx", workbook(&[("Grid", &["day,A,B", "Mon,x,="])]));
    sandbox.fails("cover formula.xlsx", 2, "line 2: a formula has no value");
    sandbox.write("cut.xlsx", &workbook(&[("Grid", grid)])[..200]);
    sandbox.fails("cover cut.xlsx", 2, "zip archive");
}
