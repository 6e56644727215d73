//! What the reader shows and doubts, and what only a workbook can hold.

use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet, XlsxError};
use serde_json::{Value, json};

use crate::support::{Sandbox, assert_close, items};

fn kinds(answer: &Value) -> Vec<&Value> {
    let doubts = items(&answer["doubts"]);
    doubts.iter().map(|doubt| &doubt["kind"]).collect()
}

/// `book.xlsx`, whose second sheet has `x` and `y` over these rows, and then this change.
fn workbook(change: impl Fn(&mut Worksheet) -> Result<(), XlsxError>) -> Sandbox {
    let (sandbox, mut book) = (Sandbox::new(), Workbook::new());
    book.add_worksheet();
    let sheet = book.add_worksheet();
    sheet.write_row(0, 0, ["x", "y"]).unwrap();
    sheet
        .write_row_matrix(1, 0, [[1, 10], [2, 21], [3, 30], [4, 45]])
        .unwrap();
    change(sheet).unwrap();
    book.save(sandbox.path("book.xlsx")).unwrap();
    sandbox
}

#[test]
fn a_merged_cell_fills_its_rows_and_a_hidden_row_is_left_out_with_a_doubt() {
    let sandbox = workbook(|sheet| {
        sheet
            .merge_range(1, 1, 2, 1, "", &Format::new())?
            .write(1, 1, 7)?;
        sheet.set_row_hidden(3).map(drop)
    });
    let seen = sandbox.json("inspect book.xlsx");
    let row = |line, x: f64, y: f64| json!({"line": line, "cells": [x, y]});
    assert_eq!(
        seen["first_rows"],
        json!([row(2, 1.0, 7.0), row(3, 2.0, 7.0), row(5, 4.0, 45.0)])
    );
    assert_eq!(kinds(&seen), ["hidden_rows"]);
}

#[test]
fn a_unit_merged_across_holds_for_each_column_and_lines_in_one_column_are_split() {
    let (sandbox, mut book) = (Sandbox::new(), Workbook::new());
    let merged = book.add_worksheet();
    merged.write_row(0, 0, ["Px", "Py"]).unwrap();
    (merged.merge_range(1, 0, 1, 1, "кН", &Format::new())).unwrap();
    merged.write_row_matrix(2, 0, [[1, 2], [3, 4]]).unwrap();
    let lines = ["Px [кН],Py [кН]", "1,2.0", "3,4.0"];
    book.add_worksheet().write_column(1, 0, lines).unwrap();
    book.save(sandbox.path("book.xlsx")).unwrap();
    for sheet in ["1", "2"] {
        let seen = sandbox.json(&["inspect", "book.xlsx", "--sheet", sheet]);
        assert_eq!(seen["columns"][1]["unit"], "кН");
        assert_eq!(
            seen["first_rows"][1],
            json!({"line": 4, "cells": [3.0, 4.0]})
        );
    }
}

#[test]
fn formulas_that_no_program_computed_are_doubted() {
    let sandbox = workbook(|sheet| {
        (1..5).try_for_each(|row| sheet.write(row, 1, Formula::new("=2+2")).map(drop))
    });
    assert_eq!(kinds(&sandbox.json("inspect book.xlsx")), ["formulas"]);
}

#[test]
fn a_guess_is_shown_and_stays_with_the_recording_unless_it_is_settled() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.csv",
        "Run 1\ntime;F;part\n;kN;\n500;1;a\n510;2;b\n520;4;c\n",
    );
    let seen = sandbox.json("inspect a.csv");
    assert_eq!(
        seen["columns"][1],
        json!({"name": "F", "unit": "kN", "role": "numbers"})
    );
    assert_eq!(
        json!([
            seen["format"],
            seen["header_lines"],
            seen["time_column"],
            seen["end_s"]
        ]),
        json!(["text", [2, 3], 1, 0.02])
    );
    assert_eq!(sandbox.json("list"), json!([]));
    sandbox.run("import a.csv");
    sandbox.run("import a.csv --time-unit ms");
    let stats = |source| sandbox.json(&["analyze", "stats", source, "--channel", "F"]);
    assert_eq!(kinds(&stats("a.csv")), ["time_unit"]);
    assert_eq!(kinds(&stats("1")), ["time_unit"]);
    assert!(kinds(&stats("2")).is_empty());
}

#[test]
fn typed_values_are_converted_from_the_worksheets_unit() {
    let sandbox = Sandbox::new();
    let head = "format = 1\nstudent = 'A'\nvariant = 2\n[[point]]\nvalues = [690, 700, 710]\n";
    sandbox.write("a.toml", format!("{head}unit = 'N·cm'"));
    assert_close(&sandbox.json("lab tap a.toml")["measured"], 7.0, 1e-9);
    sandbox.write("a.toml", format!("{head}unit = 'kN'"));
    sandbox.refuses(1, "lab tap a.toml", "cannot be converted");
}
