//! A long file gives the same in pieces as whole, or is not read in pieces.

use polars::prelude::{Column, DataFrame, ParquetWriter};
use rand::{RngExt, SeedableRng, rngs::StdRng};

use crate::import::{Input, Options, TimeOptions, read_bytes};
use crate::trace::Trace;

const ROWS: usize = 4000;

/// Whether the file was read in pieces.
#[track_caller]
fn compare(bytes: impl AsRef<[u8]>) -> bool {
    let (options, time) = (Options::default(), TimeOptions::default());
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &bytes).unwrap();
    let streamed =
        Input::Spooled(file.into_temp_path()).stream(&options, &time, |opening, traces| {
            let mut all = Trace::new(opening.channels);
            for trace in traces {
                all.time_s.extend(trace.time_s);
                all.gaps.extend(trace.gaps);
                (all.columns.iter_mut().zip(trace.columns))
                    .for_each(|(all, more)| all.extend(more));
            }
            Ok(all)
        });
    let Some(streamed) = streamed.transpose() else {
        return false;
    };
    let in_pieces = streamed.map(|(trace, it)| (it.rows, it.head.damaged_rows, it.remarks, trace));
    let whole = read_bytes(bytes.as_ref(), &options).and_then(|table| {
        let (rows, damaged) = (table.lines.len(), table.damaged_rows);
        let (trace, remarks) = table.into_trace(None, &time)?;
        Ok((rows, damaged, remarks, trace))
    });
    // As text, NaN equals itself.
    let (in_pieces, whole) = (format!("{in_pieces:?}"), format!("{whole:?}"));
    let same = in_pieces
        .bytes()
        .zip(whole.bytes())
        .take_while(|(a, b)| a == b);
    let from = whole.floor_char_boundary(same.count().saturating_sub(150));
    let near = |text: &str| text[from..].chars().take(300).collect::<String>();
    assert_eq!(near(&in_pieces), near(&whole));
    true
}

fn file(header: &str, row: impl Fn(usize) -> String) -> String {
    (0..ROWS).fold(header.to_owned(), |text, at| text + &row(at) + "\n")
}

fn plain(row: usize) -> String {
    format!(
        "{:.2};{};{:.1}",
        row as f64 / 100.0,
        row % 17,
        row as f64 * 0.7
    )
}

fn stamped(row: usize) -> String {
    let second = 86_000 + row;
    let (hour, minute) = (second / 3600 % 24, second / 60 % 60);
    format!("{hour:02}:{minute:02}:{:02};{};ok", second % 60, row % 9)
}

#[test]
fn usual_files_are_read_in_pieces() {
    let russian = file("Опыт 1\nВремя, с;Pz, Н;M\n", plain).replace('.', ",");
    let wide = russian.encode_utf16().flat_map(u16::to_le_bytes);
    let labview = "LabVIEW Measurement\t\n***End_of_Header***\t\nX0\t2\nDelta_X\t0.1\n\
        ***End_of_Header***\t\nX_Value\tF\tComment\n";
    let files: [Vec<u8>; 13] = [
        encoding_rs::WINDOWS_1251.encode(&russian).0.into(),
        wide.collect(),
        format!("\u{feff}{russian}").replace('\n', "\r\n").into(),
        russian.replace('\n', "\r").into(),
        russian.replace('\n', "\n\n").into(),
        (russian.clone() + "Итого;5;7\n").into(),
        (russian + "40,00;3").into(),
        file("sep=;\nF;G;H\n", plain).into(),
        file("", |row| {
            format!("{} {}  {}.5", 9000 + 20 * row, row % 7, row)
        })
        .into(),
        file("when;F;state\n", stamped).into(),
        file("t,F\n", |row| format!("{row}.5,{} kN", row % 5)).into(),
        file("t,F\n", |row| match row / 1000 {
            0 => format!("{row}.5,\"{row}.25\""),
            thousands => format!("{row}.5,\"{thousands},{:03}.25\"", row % 1000),
        })
        .into(),
        file(labview, |row| format!("\t{row}.125678")).into(),
    ];
    for (number, bytes) in files.iter().enumerate() {
        assert!(compare(bytes), "{number}");
    }
}

#[test]
fn what_only_the_whole_file_shows_is_not_missed() {
    let late = |header, early: fn(usize) -> String, late: fn(usize) -> String| {
        file(
            header,
            |row| if row < 3000 { early(row) } else { late(row) },
        )
    };
    for text in [
        file("t;F;M\n", plain) + "\nt;G;H\n" + &file("", plain),
        late(
            "t;F\n",
            |at| format!("{at}00;1,250"),
            |at| format!("{at}00;1,250.5"),
        ),
        late(
            "t;Force\n",
            |at| format!("{at}00;12345"),
            |at| format!("{at}00.5;1"),
        ),
        late("t;F;M\n", |at| format!("{at}.25;123;"), plain),
        late(
            "t;F\n",
            |at| format!("{:.2};12345", at as f64 / 50.0),
            |_| "1:00.5;1".into(),
        ),
        late(
            "t;F\n",
            |at| format!("{at}0.5;12345"),
            |at| format!("{}.5;1", at * at),
        ),
    ] {
        assert!(!compare(&text), "{}", &text[..40]);
    }
}

#[test]
fn faults_anywhere_among_the_rows_give_what_the_whole_file_gives() {
    let mut random = StdRng::seed_from_u64(15);
    let mut in_pieces = 0;
    for trial in 0..40 {
        let row = [plain, stamped][trial % 2];
        let mut lines: Vec<String> = (0..ROWS).map(row).collect();
        for _ in 0..random.random_range(1..30) {
            let at = random.random_range(1..lines.len() - 5);
            match random.random_range(0..9) {
                0 => lines[at] = format!("{}{}", lines[at], lines[at + 1]),
                1 => lines[at].truncate(4),
                2 => {
                    lines[at] = lines[at]
                        .replacen(';', ";nan;", 1)
                        .rsplit_once(';')
                        .map_or(String::new(), |it| it.0.to_owned())
                }
                3 => lines[at] = "restarted".to_owned(),
                4 => lines[at] = "t;F;M".to_owned(),
                5 => lines[at] = row(3),
                6 => lines[at].clear(),
                7 => drop(lines.drain(at..at + 4)),
                _ => lines[at..]
                    .iter_mut()
                    .zip(0..)
                    .for_each(|(line, at)| *line = row(at)),
            }
        }
        in_pieces += usize::from(compare(format!("t;F;M\n{}\n", lines.join("\n"))));
    }
    assert!(in_pieces >= 35, "{in_pieces}");
}

#[test]
fn parquet_is_read_a_few_groups_of_rows_at_a_time() {
    let times = (0..ROWS).map(|row| (row + row / 1400) as f64 / 8.0);
    let forces = (0..ROWS).map(|row| (row % 100 > 0).then_some((row as f64).sin()));
    let columns = vec![
        Column::new("time [s]".into(), times.collect::<Vec<_>>()),
        Column::new("F [N]".into(), forces.collect::<Vec<_>>()),
    ];
    let mut bytes = Vec::new();
    let writer = ParquetWriter::new(&mut bytes).with_row_group_size(Some(700));
    (writer.finish(&mut DataFrame::new(ROWS, columns).unwrap())).unwrap();
    assert!(compare(bytes));
}
