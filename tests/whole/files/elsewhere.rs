//! Exports reopened in other programs, and those programs' workbooks read back.

use serde_json::json;

use super::{awkward_exports, libreoffice, python, reread};

#[test]
#[ignore = "needs Python with polars and openpyxl"]
fn python_reads_every_export() {
    let script = r#"
import json, openpyxl, polars as pl
frames = [pl.read_csv("standard.csv"), pl.read_csv("ru.csv", separator=";", decimal_comma=True), pl.read_parquet("frame.parquet")]
sheet = openpyxl.load_workbook("book.xlsx").active
tables = [frame.rows() for frame in frames] + [list(sheet.values)[1:]]
rows = [[[None if cell is None else cell + 0.0 for cell in row[:4]] for row in table] for table in tables]
print(json.dumps({"rows": rows, "frozen": sheet.freeze_panes, "formula": sheet["E1"].data_type}))
"#;
    let rows = json!([
        [3600.0, -0.1, 1e-7, 8388607.0],
        [3600.0001, 0.30000000000000004, null, -8388608.0],
        [3600.0002, 1234.5, -5.0, 0.0]
    ]);
    let expected = json!({"rows": [rows, rows, rows, rows], "frozen": "A2", "formula": "s"});
    assert_eq!(python(&awkward_exports(), script), expected);
}

#[test]
#[ignore = "needs LibreOffice"]
fn libreoffice_reads_exports_as_numbers_and_its_workbooks_read_back() {
    let sandbox = awkward_exports();
    // Spreadsheets save 15 digits.
    let rounded = |text: String| text.replace("0.30000000000000004", "0.3");
    for (file, format, saved) in [
        ("ru.csv", "ods", "out/ru.ods"),
        ("book.xlsx", "xls", "out/book.xls"),
    ] {
        libreoffice(&sandbox, file, format);
        assert_eq!(
            rounded(reread(&sandbox, saved)),
            rounded(sandbox.read("standard.csv")),
            "{saved}"
        );
    }
    libreoffice(&sandbox, "ru.csv", "fods");
    let sheet = sandbox.read("out/ru.fods");
    assert_eq!(sheet.matches("office:value-type=\"float\"").count(), 14);
    assert!(!sheet.contains("table:formula"));
}
