//! Targets for the reader of tables, and for what is done with a table.

use std::io::{Cursor, Read, Write};

use zip::write::SimpleFileOptions;

use super::{Target, show};
use crate::analysis::source::{TraceFile, TraceSource};
use crate::analysis::{self, Analysis, Settings};
use crate::classroom::class;
use crate::fit::{self, Method};
use crate::import::{self, Options, TimeOptions};
use crate::message::Lang;
use crate::report::export::{Format, write_tables};
use crate::store::{Store, View};

pub const FUZZED: &[Target] = &[
    Target {
        name: "table",
        run: read_soundly,
        seeds: tables,
    },
    Target {
        name: "workbook",
        run: read_soundly,
        seeds: || vec![workbook()],
    },
    Target {
        name: "xlsx-sheet",
        run: |sheet| read_soundly(&with_sheet(sheet)),
        seeds: || vec![part(&workbook(), SHEET)],
    },
    Target {
        name: "ods-content",
        run: |content| read_soundly(&open_document(content)),
        seeds: || vec![OPEN_DOCUMENT.into()],
    },
    Target {
        name: "analysis",
        run: analyse,
        seeds: traces,
    },
    Target {
        name: "fit",
        run: fit_every_way,
        seeds: || vec!["P,H,F\n10,1,5\n14,2,5\n17,3,5\n19,1,10\n28,1,15\n".into()],
    },
    Target {
        name: "class-list",
        run: enrol,
        seeds: || {
            let listed = "№;Ф.И.О.;Группа;Вариант\n1;Студент 1;МТ-1;3\n";
            vec![listed.into(), "Group A\n1. Student 1\n".into()]
        },
    },
];

/// Whatever is read must be a sound trace.
pub fn read_soundly(bytes: &[u8]) -> bool {
    let _ = import::read_cells(bytes, &Options::default());
    let Ok(table) = import::read_bytes(bytes, &Options::default()) else {
        return false;
    };
    let rows = table.lines.len();
    assert_eq!(table.columns.len(), table.channels.len());
    assert!(table.columns.iter().all(|it| it.numbers.len() == rows));
    if let Ok((trace, _)) = table.into_trace(None, &TimeOptions::default()) {
        let times = &trace.time_s;
        assert!(times.is_sorted() && times.iter().all(|time| time.is_finite()));
        assert!(trace.columns.iter().all(|it| it.len() == times.len()));
        assert!(!trace.columns.concat().iter().any(|it| it.is_infinite()));
    }
    true
}

fn tables() -> Vec<Vec<u8>> {
    let texts = [
        "time [s],Px [N]\n0,1.5\n0.1,\"2,500.5\"\n0.2,nan\n",
        "sep=;\nОпыт 1\nВремя;Сила\nмс;Н\n0;1,5\n10;−2,25\n\nИтого;3\n",
        "10:21:48.123 -> Px:1 Py:2\n10:21:48.223 -> Px:3 Py:4\n",
        "Sampling rate [Hz]: 1000\n# a b\n1 2\n3 4\n5 6\n",
        "H|1|2|3|4\nP|10|14|17|20\n",
        "date\tF\t\tx\n20.12.2026 23:59:59\t5 N\t\t1\n21.12.2026 00:00:01\t6 N\n",
        "LabVIEW Measurement\t\n***End_of_Header***\t\nY_Unit_Label\tN\nX0\t0\nDelta_X\t0,1\n\
         X_Value\tF\n\t1,5\n\t2,5\n",
        "Time markers scale: s\nChannel 1 Channel 2\n0.0 1.5 2.5\n0.1 1.6 2.6\n",
    ];
    let values = [0.0, 1.0, 5.0, 6.0].map(f64::to_le_bytes).concat();
    let euss = [&b"\x12\x34\x56\x78\0\0\0\x02\0\0\0\x02"[..], &values].concat();
    let ansi = encoding_rs::WINDOWS_1251.encode(texts[1]).0.into_owned();
    let wide = texts[0].encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = texts.map(Vec::from).into_iter();
    texts.chain([euss, ansi, wide]).collect()
}

const SHEET: &str = "xl/worksheets/sheet1.xml";
const OPEN_DOCUMENT: &str = r#"<table:table table:name="a"><table:table-row><table:table-cell office:value-type="string"><text:p>F<text:s text:c="2"/>[N]</text:p></table:table-cell></table:table-row><table:table-row table:number-rows-repeated="3"><table:table-cell table:number-columns-repeated="2" office:value-type="float" office:value="1.5"/><table:table-cell office:value-type="time" office:time-value="PT01H02M03S"/></table:table-row></table:table>"#;

pub fn workbook() -> Vec<u8> {
    let headings = ["t [s]".into(), "F".into(), "part".into()];
    let mut table = crate::sheet::Table::new("".into(), headings);
    (0..5).for_each(|row| table.row([f64::from(row).into(), 1.5.into(), "steel".into()]));
    let mut bytes = Vec::new();
    write_tables(&[table], Lang::En, Format::Xlsx, &mut bytes).unwrap();
    bytes
}

fn part(archive: &[u8], name: &str) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(Cursor::new(archive)).unwrap();
    let mut bytes = Vec::new();
    (archive.by_name(name).unwrap().read_to_end(&mut bytes)).unwrap();
    bytes
}

fn zipped<'a>(parts: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, bytes) in parts {
        archive.start_file(name, stored).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// An archive's checksums would turn away almost every change to its bytes, so it is made afresh.
fn with_sheet(sheet: &[u8]) -> Vec<u8> {
    const OTHERS: [&str; 4] = [
        "_rels/.rels",
        "xl/workbook.xml",
        "xl/_rels/workbook.xml.rels",
        "xl/styles.xml",
    ];
    static PARTS: std::sync::LazyLock<[Vec<u8>; 4]> =
        std::sync::LazyLock::new(|| OTHERS.map(|name| part(&workbook(), name)));
    let others = OTHERS.into_iter().zip(PARTS.iter().map(Vec::as_slice));
    zipped(others.chain([(SHEET, sheet)]))
}

pub fn open_document(content: &[u8]) -> Vec<u8> {
    let kind = b"application/vnd.oasis.opendocument.spreadsheet";
    zipped([
        ("mimetype", &kind[..]),
        ("META-INF/manifest.xml", b"<manifest/>"),
        ("content.xml", content),
    ])
}

/// The first byte picks the analysis and its filters.
fn analyse(bytes: &[u8]) -> bool {
    const NAMES: [&str; 7] = [
        "slip", "trip", "steps", "cut", "stats", "spectrum", "filter",
    ];
    let Some((&choice, bytes)) = bytes.split_first() else {
        return false;
    };
    let read = import::read_bytes(bytes, &Options::default()).and_then(|table| {
        let file = TraceFile {
            name: "trace".to_owned(),
            table: Box::new(table),
            time: TimeOptions::default(),
        };
        let source = TraceSource::File(file, View::Own);
        source.series(Some("2"))
    });
    let Ok((series, about)) = read else {
        return false;
    };
    let settings = Settings {
        low_pass_hz: (choice & 8 != 0).then_some(2.0),
        notch_hz: (choice & 16 != 0).then_some(3.0),
        no_zero: choice & 32 != 0,
        from_s: (choice & 64 != 0).then_some(0.5),
        to_s: (choice & 128 != 0).then_some(5.0),
    };
    let analysis = Analysis::from_name(NAMES[usize::from(choice & 7) % 7]).unwrap();
    show(analysis::sheet(analysis, &series, &about, &settings))
}

fn traces() -> Vec<Vec<u8>> {
    let trace = |choice: u8, load: fn(u32) -> u32| {
        let row = |at: u32| format!("{},{}\n", at * 50, load(at) + at * at % 7 % 2);
        let rows: String = (0..150).map(row).collect();
        [&[choice], "t [ms],F\n".as_bytes(), rows.as_bytes()].concat()
    };
    let ramp = |at| {
        if (40..90).contains(&at) {
            (at - 40) * 9
        } else {
            0
        }
    };
    let plateau = |at| if (40..110).contains(&at) { 500 } else { 0 };
    vec![
        trace(0, ramp),
        trace(1, ramp),
        trace(2, plateau),
        trace(3, plateau),
        trace(4, ramp),
        trace(5, ramp),
        trace(6 | 8, ramp),
    ]
}

fn fit_every_way(bytes: &[u8]) -> bool {
    let Ok(table) = import::read_bytes(bytes, &Options::default()) else {
        return false;
    };
    let points = |factors: &[String]| analysis::table_points(&table, "1", factors);
    let factors = ["2", "3"].map(String::from);
    let powers = [Method::Log, Method::Nonlinear, Method::TwoStep]
        .map(|method| fit::power(&points(&factors)?, method));
    let parabola = points(&factors[..1]).and_then(|points| fit::polynomial(&points, 2));
    let sheets = (powers.into_iter().chain([parabola]))
        .map(|fit| analysis::fit_sheet(&fit?, "table", &[], false));
    sheets.map(show).filter(|is_shown| *is_shown).count() > 0
}

fn enrol(bytes: &[u8]) -> bool {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    let students = class::import(&store, bytes, &Options::default(), None, Some("tap"));
    assert!(students.is_ok() || store.class_list().unwrap().is_empty());
    show(students.map(|students| class::sheet(&store, &students)))
}
