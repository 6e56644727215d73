//! Separators, numbers, headers and what surrounds a table.

use super::*;
use crate::import::{Decimal, Separator};

/// Reads every text, so that one run shows all that differ.
#[track_caller]
pub(super) fn assert_reads(cases: &[(&str, &str)]) {
    let found = |text: &str| {
        read_bytes(text.as_bytes(), &Options::default())
            .map_or_else(|error| error.to_string(), |table| spelled(&table))
    };
    let wrong = cases.iter().filter(|(text, meant)| found(text) != *meant);
    let wrong: Vec<String> = wrong
        .map(|(text, _)| format!("{text:?}\n  gave {}", found(text)))
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn every_spelling_of_one_table_gives_that_table() {
    let texts = [
        "t [s],F [N]\n0,20.66\n0.5,1234.5\n1,-5\n",
        "t [s];F [N];\r\n0;20,66;\r\n0,5;1 234,5;\r\n1;−5;",
        "sep=|\nt (s)|F (N)\r0|20.66\r0.5|1.2345e3\r1|-5\r",
        "\"t, s\",\"F, N\"\n\"0\",\"20,66\"\n\"0,5\",\"1234,5\"\n\"1\",\"-5\"\n",
        "t, s,F, N\n0,20.66\n0.5,\"1,234.5\"\n1,-5\n",
        "\"t,\ns\";\"F,\nN\"\n0;20,66\n0,5;1.234,5\n1;-5\n",
        "\"t\r(s)\";\"F,\rN\"\r0;20,66\r0,5;1234,5\r1;-5\r",
        "t [s]  F [N]\n------  -----\n0  20,66\n0,5  1234,5\n1  -5\n",
        "t, s F, N\n0 20.66\n0.5 1234.5\n1 -5\n",
        "# run 3\n# t [s] F [N]\n0 20.66\n0.5 1234.5\n1 -5\n",
        "t [s]\t\tF [N]\n0\t\t20.66\n0.5\t1234.5\n1\t\t-5\n",
        "Опыт 3\nRate:,1000\nGain:,2\nCycles:,1\nMode:,4\n\nt,F\n(s),(N)\n0,20.66\n0.5,1234.5\n1,-5\n",
        "t\tF\ns\tN\n12.03.20 10:11:01\t12.03.20 10:11:01\nAmp A\tAmp B\nScale: no\tScale: no\n\n0\t20,66\n0,5\t1234,5\n1\t-5\n",
        "Rate;1000\nGain;2\nCycles;1\nMode;4\nt;F\ns;N\n0;20.66\n0.5;1234.5\n1;-5\n",
        ";;;\n;Title;;\n;t [s];;F [N]\n;0;;20,66\n;;;\n;0,5;;1234,5\n;1;;-5\n",
        "t,F\ns,N\n0,20.66\nt,F\ns,N\n0.5,1234.5\n\0\0\0\n\0\x001,-5\n\u{1a}",
        "t [s],F [N],,mass,5\n0,20.66,,,\n0.5,1234.5,,a,b\n1,-5,,,\n,,,1,2\n",
        "t [s];F [N]\n0;20,66\n0,5;1234,5\n1;-5\nСреднее;416,7\n",
        "t [s],F [N]\n0,20.66\n0.5,1234.5\n1,-5\n1.5",
        "t,F\n0 s,20.66 N\n0.5 s,1234.5 N\n1 s,-5 N\n",
        "t:0 s, F:20.66 N\nt:0.5 s, F:1234.5 N\nt:1 s, F:-5 N\n",
    ];
    assert_reads(&texts.map(|text| (text, "t[s] F[N]: 0 20.66 | 0.5 1234.5 | 1 -5")));
}

#[test]
fn other_shapes_are_read_as_meant() {
    assert_reads(&[
        ("1.5\n2.5\n", "1: 1.5 | 2.5"),
        (
            "H, мм;5;10;15\nP, Н;100;180,5;250\n",
            "H[мм] P[Н]: 5 100 | 10 180.5 | 15 250",
        ),
        (
            "№;Размеры;;P, Н\n;H;D;\n1;5;40;7,5\n",
            "№ H D P[Н]: 1 5 40 7.5",
        ),
        (
            "[10:00:00.1] 1.5,7\n[10:00:00.2] 2,7\n",
            "1 2 3: 10:00:00.1 1.5 7 | 10:00:00.2 2 7",
        ),
        (
            "Length,9,,0.1,5\nSource,CH1,,0.2,6\n,,,0.3,7\n,,,0.4,8\n",
            "1 2: 0.1 5 | 0.2 6 | 0.3 7 | 0.4 8",
        ),
        ("5", "1: 5"),
        ("Сила, Н\n1,5\n2,25\n", "Сила[Н]: 1.5 | 2.25"),
        ("Force\n1,5\n2\n1 234,5\n", "Force: 1.5 | 2 | 1234.5"),
        ("1,05\n2,5\n", "1: 1.05 | 2.5"),
        ("x,y\n1,5\n2,25\n", "x y: 1 5 | 2 25"),
        ("x,m\n1,5\n2,25\n", "x m: 1 5 | 2 25"),
        ("1,5 200,5\n2,5 300,5\n", "1 2: 1.5 200.5 | 2.5 300.5"),
        ("100 200\n101 201\n", "1 2: 100 200 | 101 201"),
        ("1, 2, 3\n4, 5, 6\n", "1 2 3: 1 2 3 | 4 5 6"),
        (
            "a,b,c\n1,2,3\n1,5,6\n7,8,9\n",
            "a b c: 1 2 3 | 1 5 6 | 7 8 9",
        ),
        ("№;H;P\n1;2;3\n1;5;6\n2;8;9\n", "№ H P: 1 5 6 | 2 8 9"),
        ("Time,1,2\n0,5,6\n1,7,8\n", "Time 1 2: 0 5 6 | 1 7 8"),
        ("Ch 1  Ch 2\n5 6\n7 8\n", "Ch 1 Ch 2: 5 6 | 7 8"),
        (",F\n0,1.5\n1,2.5\n", "1 F: 0 1.5 | 1 2.5"),
        (
            "part,P\nsteel 45,1.5\n,2.5\n,3\niron,4\n",
            "part P: steel 45 1.5 | NaN 2.5 | NaN 3 | iron 4",
        ),
        (
            "a,b\n1,2\n3,4\n5,6\n7,8\n9,10\n11\n12\n",
            "a b: 1 2 | 3 4 | 5 6 | 7 8 | 9 10 | 11 NaN | 12 NaN",
        ),
        (
            "a,b\n1.5,\n2.5,4\n3.5,nan\n",
            "a b: 1.5 NaN | 2.5 4 | 3.5 nan",
        ),
        (
            "a;b;\n1;2;7,5\n3;4;\n5;6;\n",
            "a b 3: 1 2 7.5 | 3 4 NaN | 5 6 NaN",
        ),
        (
            "day,F\n1 March 2026,1.5\n2 March 2026,2\n",
            "day F: 1 March 2026 1.5 | 2 March 2026 2",
        ),
        ("a\tb\n1,250\t1,234.5\n987\t2\n", "a b: 1250 1234.5 | 987 2"),
        ("a;b\n1,250;2,125\n3;4,500\n", "a b: 1.25 2.125 | 3 4.5"),
        (
            "Reading: 1.5 kg\nReading: 2.5 kg\n",
            "Reading[kg]: 1.5 | 2.5",
        ),
        ("Px:1 Py:2\nPx:3 Py:4\n", "Px Py: 1 2 | 3 4"),
        (
            "10:00:00.100 -> a,b\n10:00:00.200 -> 1.5,2\n",
            "time a b: 10:00:00.200 1.5 2",
        ),
        ("Data:  y  x\n 2.1E0 1.3E0\n .5 1\n", "y x: 2.1 1.3 | 0.5 1"),
    ]);
}

#[test]
fn damaged_lines_of_a_log_are_left_out_and_counted() {
    let sound = "1,2,3,4\n".repeat(4);
    let table = read(&format!(
        "3,4\n{sound}1,2,3,45,6,7,8\n{sound}ets Jul 29 2019,rst:0x1,boot,ok\n{sound}"
    ));
    assert_eq!(
        spelled(&table),
        format!("1 2 3 4: {}", ["1 2 3 4"; 12].join(" | "))
    );
    assert_eq!(table.damaged_rows, 2);
    let warnings = said(&table.remarks.warnings);
    assert!(
        warnings.contains("lines 1, 6") && warnings.contains("ets Jul"),
        "{warnings}"
    );
}

#[test]
fn a_last_number_cut_short_is_not_taken() {
    let whole = "1.0,23.45\n".repeat(30);
    for (ending, rows) in [
        ("1.0,2", 30),
        ("1.0,23.4", 30),
        ("1.0,", 30),
        ("1.0,23.45", 31),
        ("1.0,2\n", 31),
    ] {
        let table = read(&format!("{whole}{ending}"));
        assert_eq!(
            (table.lines.len(), table.remarks.warnings.len()),
            (rows, 31 - rows),
            "{ending}"
        );
    }
}

#[test]
fn of_several_tables_the_longest_is_taken_and_an_option_picks_another() {
    let text = "Part A\nx,y\n1,2\n3,4\n\nPart B\nx,y\n5,6\n7,8\n9,10\n\nu,v,w\n1,1,1\n";
    let table = read(text);
    assert_eq!(spelled(&table), "x y: 5 6 | 7 8 | 9 10");
    assert!(
        said(&table.remarks.warnings).contains("1 (lines 3–4); 2 (lines 8–10); 3 (lines 13–13)")
    );
    let pick = |number| {
        read_bytes(
            text.as_bytes(),
            &Options {
                table: Some(number),
                ..Options::default()
            },
        )
    };
    assert_eq!(spelled(&pick(3).unwrap()), "u v w: 1 1 1");
    assert!(pick(4).unwrap_err().to_string().contains("no table 4"));
}

#[test]
fn what_is_ambiguous_names_its_cause_and_the_option_settles_it() {
    for text in [
        "Time,Fx,Fy\ns,N,N\n8,72,6013,-209,473\n8,0001,78,0029,-192,719\n8,0002,92,-165,619\n",
        "Время, с,Сила, Н\n0,1,5,25\n0,2,6,75\n",
        "t,P\n0.1,987,5\n0.2,12,25\n",
        "0,0001,72,6013\n0,0002,78,0029\n",
    ] {
        assert!(
            refusal(text).contains("both the separator and the decimal mark"),
            "{text}"
        );
    }
    let with = |text: &str, decimal, separator| {
        spelled(
            &read_bytes(
                text.as_bytes(),
                &Options {
                    decimal,
                    separator,
                    ..Options::default()
                },
            )
            .unwrap(),
        )
    };
    let pairs = "12,5\n11,7\n";
    assert!(refusal(pairs).contains("--decimal comma or --separator comma"));
    assert_eq!(with(pairs, Some(Decimal::Comma), None), "1: 12.5 | 11.7");
    assert_eq!(
        with(pairs, None, Some(Separator::Comma)),
        "1 2: 12 5 | 11 7"
    );
    assert!(refusal("H;P\n1;290\n2;1.540\n").contains("the mark in “1.540”"));
    let grouped = "t\tF\n1\t987\n2\t1,234\n";
    assert!(refusal(grouped).contains("line 3: the mark in “1,234”"));
    assert_eq!(
        with(grouped, Some(Decimal::Point), None),
        "t F: 1 987 | 2 1234"
    );
    assert_eq!(
        with(grouped, Some(Decimal::Comma), None),
        "t F: 1 987 | 2 1.234"
    );
}

#[test]
fn a_fit_is_told_the_line_of_a_bad_cell_and_may_filter_rows() {
    let text = "title\n\npart,H,P\niron,5,1O\nsteel,6,\nSteel,7,30\n";
    let error = |table: &Table| table.numbers(&["h", "P"]).unwrap_err().to_string();
    let only = |conditions: &[&str]| {
        let conditions = conditions
            .iter()
            .map(|condition| condition.to_string())
            .collect();
        read_bytes(
            text.as_bytes(),
            &Options {
                conditions,
                ..Options::default()
            },
        )
        .unwrap()
    };
    assert_eq!(
        error(&only(&[])),
        "line 4, column “P”: “1O” is not a number"
    );
    assert_eq!(
        error(&only(&["part=steel"])),
        "line 5, column “P”: the cell is empty"
    );
    assert_eq!(
        only(&["part != iron", "H>6,5"]).numbers(&["P"]).unwrap()[0].1,
        [30.0]
    );
}

#[test]
fn instruments_headers_give_names_units_and_time() {
    let lcard = "Oscilloscope Data File\nInput Rate In kHz: 10.000000\nTime markers scale: секунды\nData as Time Sequence:\n     Канал  1     Канал  2\n\n 0.0000   2.000  3.5\n 0.1000  -1.000  4.5\n";
    let table = read_bytes(
        encoding_rs::WINDOWS_1251.encode(lcard).0,
        &Options::default(),
    )
    .unwrap();
    assert_eq!(
        spelled(&table),
        "Time[секунды] Канал 1 Канал 2: 0 2 3.5 | 0.1 -1 4.5"
    );
    let segment = "Channels\t1\t\nSamples\t9\t\nDate\t2013/02/19\t\nY_Unit_Label\tNewtons\t\nX0\t0\t\nDelta_X\t0,5\t\n***End_of_Header***\t\t\nX_Value\tF\tComment\n\t1,5\n\t2,5\n\n";
    let lvm = format!(
        "LabVIEW Measurement\t\nWriter_Version\t2\n***End_of_Header***\t\n\n{segment}{segment}"
    );
    let txtd = "time_tick_ms;Pz_ADC_ch_1;\n0.5;8388607;\n1.5;7;\n";
    assert_reads(&[
        (
            &lvm,
            "X_Value[s] F[N] Comment: 0 1.5 NaN | 0.5 2.5 NaN | 1 1.5 NaN | 1.5 2.5 NaN",
        ),
        (
            txtd,
            "time_tick_ms[s] Pz_ADC_ch_1[counts]: 0.5 8388607 | 1.5 7",
        ),
    ]);
}

#[test]
fn tenzodins_binary_file_is_read_column_after_column() {
    let mut bytes: Vec<u8> = [0x1234_5678_u32, 17, 2]
        .into_iter()
        .flat_map(u32::to_be_bytes)
        .collect();
    bytes.extend((0..34).flat_map(|value| f64::from(value).to_le_bytes()));
    let table = read_bytes(&bytes, &Options::default()).unwrap();
    assert_eq!(table.channels[0].unit, "s");
    assert_eq!(table.numbers(&["Px_ADC_ch_3"]).unwrap()[0].1, [6.0, 7.0]);
    assert!(refusal(&bytes[..100]).contains("cut short"));
}

#[test]
fn a_file_of_many_shares_keeps_every_row_on_its_own_line() {
    let (mut text, mut line, mut expected) = ("a,b\n".to_owned(), 2, Vec::new());
    for row in 0..3000 {
        let (spelled, lines) = match row % 97 {
            11 => (format!("{row},\"-1.5\n\"\n"), 2),
            40 => (format!("{row},-1.5\n\n"), 2),
            70 => (format!("{row},-1.5\r\n"), 1),
            _ => (format!("{row},-1.5\n"), 1),
        };
        text += &spelled;
        expected.push(line);
        line += lines;
    }
    let table = read(&text);
    assert_eq!(table.lines, expected);
    let rows = (0..3000).map(f64::from);
    assert_eq!(table.columns[0].numbers, rows.collect::<Vec<_>>());
    assert_eq!(table.columns[1].numbers, [-1.5; 3000]);
}

#[test]
fn the_surest_format_reads_the_file() {
    assert_eq!(spelled(&read("PAR1;PAR2\n1;2\n")), "PAR1 PAR2: 1 2");
    for parquet in [&b"PAR1\x15\x04\0\0 cut short"[..], b"PAR1 whole PAR1"] {
        assert!(refusal(parquet).contains("Parquet"));
    }
}
