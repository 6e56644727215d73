//! What spreadsheets, testing machines and their users do to a table.

use super::layouts::assert_reads;
use super::*;

#[test]
fn a_header_may_span_lines_and_hold_numbers() {
    assert_reads(&[
        (
            "H;Q, кН;;M;\n;0,1;0,2;1;2\n5;6;7;8;9\n6;7;8;9;10\n",
            "H Q 0.1[кН] Q 0.2[кН] M 1 M 2: 5 6 7 8 9 | 6 7 8 9 10",
        ),
        (
            ";Момент, Н·м;\nn;Mx;My\n1;5;6\n2;7;8\n",
            "n Mx[Н·м] My[Н·м]: 1 5 6 | 2 7 8",
        ),
        (
            "Load,17,Travel\nkN,mm,mm\n1,2,3\n4,5,6\n",
            "Load[kN] 17[mm] Travel[mm]: 1 2 3 | 4 5 6",
        ),
        (
            "No;Angle;Peak;Rate\n;;torque;\n;[deg];[N·m];[Hz]\n1;5;6;7\n2;7;8;9\n",
            "No Angle[deg] Peak[N·m] Rate[Hz]: 1 5 6 7 | 2 7 8 9",
        ),
        (
            "F,L\nN,mm\n1.0,2.0,3.0,4.0,5.0,6.0\n7.0,8.0,9.0,1.0,2.0,3.0\n",
            "F[N] L[mm] 3 4 5 6: 1 2 3 4 5 6 | 7 8 9 1 2 3",
        ),
        ("Names:;Время;U\n0;7\n1;8\n", "Время U: 0 7 | 1 8"),
        (
            "No,Time,F,Comment\n1,0,7\n2,1,8\n",
            "No Time F Comment: 1 0 7 NaN | 2 1 8 NaN",
        ),
        (
            "X,CH1,CH2,Start,Increment\nSequence,Volt,Volt,2,0.5\n0,7,1\n1,8,2\n",
            "X[s] CH1[Volt] CH2[Volt]: 2 7 1 | 2.5 8 2",
        ),
        (
            "P, Q, Aux 1\n1.5, 2.5, 3,\n2.5, 3.5, 4,\n",
            "P Q Aux 1: 1.5 2.5 3 | 2.5 3.5 4",
        ),
    ]);
}

#[test]
fn of_a_header_in_many_rows_any_row_names_a_column() {
    assert_reads(&[
        (
            "Depth;Load;E;Feed\nnm;mN;GPa;мм/дв.ход\n1;2;3;4\n",
            "Depth[nm] Load[mN] E[GPa] Feed[мм/дв.ход]: 1 2 3 4",
        ),
        (
            "x,1,2\nsecond,Volt,Volt\n0,5,6\n1,7,8\n",
            "x[second] 1[Volt] 2[Volt]: 0 5 6 | 1 7 8",
        ),
        (
            "No;Fx;Fy;Fz\nraw;raw;raw;raw\nrow;X;X;X\n1;2;3;4\n",
            "No Fx Fy Fz: 1 2 3 4",
        ),
        (
            "7,Time,Travel,Force\n,(s),(mm),(kN)\n,0,1,2\n,1,3,4\n",
            "7 Time[s] Travel[mm] Force[kN]: NaN 0 1 2 | NaN 1 3 4",
        ),
        (
            "TOA5,bench\nRECORD,Load\nRN,kN\n,Smp\n0,5\n1,6\n",
            "RECORD[RN] Load[kN]: 0 5 | 1 6",
        ),
        (
            "Name;Time;A\nUnit;s;N\n0;5\n1;6\n",
            "Time[s] A[N]: 0 5 | 1 6",
        ),
        ("t\tF;\n0\t5;\n1\t6;\n", "t F: 0 5 | 1 6"),
        ("#t/s,F/N\n0,5\n1,6\n", "t/s[s] F/N[N]: 0 5 | 1 6"),
        ("#,time,F\n0.5,5\n1.5,6\n", "time F: 0.5 5 | 1.5 6"),
    ]);
    assert_eq!(doubts(read("a,b,c\n1,2,3\n1,5,6\n2,7,8\n")), ["header"]);
    let tiers = read("Total;Axial;Axial\nTime;Force;Travel\nt;F;L\ns;kN;mm\n1;2;3\n");
    let found = ["L", "force", "Axial Force", "Axial"].map(|name| tiers.find(name).ok());
    assert_eq!(found, [Some(2), Some(1), Some(1), None]);
    assert!(read("Sensor;Fz\nt;Fx;Fy\n1;2;3\n").find("Fz").is_err());
}

#[test]
fn a_short_record_outranks_the_longer_list_of_sizes_above_it() {
    let table = read("Name;A\nL;30;mm\nW;2;mm\nH;1;mm\nE;9;MPa\nG;4;MPa\n\nTime;F\n0;5\n1;6\n");
    assert_eq!(spelled(&table), "Time F: 0 5 | 1 6");
    assert!(table.remarks.doubts.is_empty());
}

#[test]
fn a_table_runs_across_where_its_rows_have_the_units() {
    let meant = "H[мм] P[Н]: 1 5 | 2 6 | 3 7";
    assert_reads(&[
        (";H, мм;1;2;3\n;P, Н;5;6;7\n", meant),
        ("H;мм;1;2;3\nP;Н;5;6;7\n", meant),
        ("Опыт;а;б;в\nH, мм;1;2;3\nP, Н;5;6;7\n", meant),
        (
            "part;a;b;c\nH;1;2;3\nP;5;6;7\n",
            "part a b c: H 1 2 3 | P 5 6 7",
        ),
    ]);
}

#[test]
fn a_unit_is_found_wherever_it_stands_and_need_not_be_known() {
    assert_reads(&[
        (
            "I (мА);W, см?;n, дв.ход/мин\n1;2;3\n",
            "I[мА] W[см?] n[дв.ход/мин]: 1 2 3",
        ),
        ("F, left;F, right\n1;2\n", "F, left F, right: 1 2"),
        (
            "n;F;Ед. изм.\n1;2;кН\n2;500;Н\n",
            "n F[кН] Ед. изм.: 1 2 кН | 2 0.5 Н",
        ),
        ("n,F,state\n1,2,N\n2,3,N\n", "n F state: 1 2 N | 2 3 N"),
        (
            "n;F, Н\n1;900\n2;1 кН\n3;2 кН\n",
            "n F[Н]: 1 900 | 2 1000 | 3 2000",
        ),
        (
            "Run 1, Time;Run 2, Force\n1;2\n",
            "Run 1, Time Run 2, Force: 1 2",
        ),
        ("n;m\n1;500 g\n2;2 kg\n", "n m[g]: 1 500 | 2 2000"),
        (
            "t;unit;F\n0;N;5\n1;kN;2\n",
            "t unit F[N]: 0 N 5 | 1 kN 2000",
        ),
        (
            "n;F\n1;nan N\n2;-inf N\n3;ovf\n4;5 N\n5;6 N\n6;7 N\n",
            "n F[N]: 1 nan N | 2 -inf N | 3 ovf | 4 5 | 5 6 | 6 7",
        ),
        ("n;L\n1;2 cm\n2;5 mm\n", "n L[cm]: 1 2 | 2 0.5"),
        (
            "n;F, Н\n1;900\n2;950\n3;1,5 кН\n",
            "n F[Н]: 1 900 | 2 950 | 3 1500",
        ),
        (
            "1.5kg,ovf\n2.5kg,7\n3.5kg,ovf\n",
            "1[kg] 2: 1.5 ovf | 2.5 7 | 3.5 ovf",
        ),
        (
            "a;b\n2,5·10⁻³;10^2\n-3 x 10^(2);110\n",
            "a b: 0.0025 100 | -300 110",
        ),
    ]);
    assert_eq!(
        doubts(read("t [s],v,Unit\n0,2,N\n1,3,mm\n")),
        ["mixed_units"]
    );
    assert_eq!(read("t/s;Load (upper cell)\n1;2\n").find("load"), Ok(1));
}

#[test]
fn a_file_that_a_second_program_handled_is_read_as_the_first_wrote_it() {
    assert_reads(&[
        (
            "\"t;F\",,\n\"0,5;1,5\",,\n\"1;2,5\",,\n",
            "t F: 0.5 1.5 | 1 2.5",
        ),
        ("t,F;;\n0.5,1.5;;\n1,2.5;;\n", "t F: 0.5 1.5 | 1 2.5"),
        ("F;\n0,5;\n1,25;\n", "F: 0.5 | 1.25"),
        ("\"F\"\n\"0,5\"\n\"1,25\"\n", "F: 0.5 | 1.25"),
        (
            "10:00:01\t5;6,5\n10:00:02\t7;8\n",
            "1 2 3: 10:00:01 5 6.5 | 10:00:02 7 8",
        ),
        ("t\tF\n1\t12,5 Н\n2\t13,5 Н\n", "t F[Н]: 1 12.5 | 2 13.5"),
    ]);
    assert!(refusal("t;F\n0;0.5\n1;12.345.678\n").contains("line 3: in “12.345.678”"));
    let log = format!("t;F\n{}1;1.251.500\n", "0;0.5\n".repeat(60));
    assert!(read(&log).columns[1].numbers[60].is_nan());
}

#[test]
fn blocks_are_one_record_only_while_their_time_goes_on() {
    let block = |number, start: u8| {
        format!(
            "Part {number}\nF,Time [s]\n5,{start}\n6,{}\n7,{}\n\nLow,High\n5,7\n\n",
            start + 1,
            start + 2
        )
    };
    let joined = read(&(block(1, 0) + &block(2, 3)));
    assert_eq!(joined.columns[1].numbers, [0, 1, 2, 3, 4, 5].map(f64::from));
    let apart = read(&(block(1, 0) + &block(2, 0)));
    assert_eq!(apart.lines.len(), 3);
    assert_eq!(doubts(apart), ["several_tables"]);
}

#[test]
fn means_and_notes_are_not_points() {
    assert_reads(&[
        (
            ";part;P\n;a;1\n;b;3\n;Ср.;2\n;СКО;1,4\n",
            "part P: a 1 | b 3",
        ),
        (
            "H;1;2;3;4\nP;5;6;7;8\nK;9;;;\n",
            "H P K: 1 5 9 | 2 6 NaN | 3 7 NaN | 4 8 NaN",
        ),
    ]);
    let rows = "H;P\n1;10\n2;25\n3;31\n4;50\n";
    assert_eq!(doubts(read(&format!("{rows}2,5;29\n"))), ["totals"]);
    let rounded = "S;P\n0,1;10\n0,2;25\n0,4;31\n0,2;50\n0,2;29\n";
    assert_eq!(doubts(read(rounded)), ["totals"]);
    let remarked = rows.replacen('P', "P;Note", 1) + "2;30;среднее\n";
    assert_eq!(doubts(read(&remarked)), ["totals"]);
    assert!(doubts(read(&format!("{rows}2,5;27\n"))).is_empty());
    let across = read("1 2 3 4 5\n9 7 8 6 5\n");
    assert_eq!(spelled(&across), "1 2: 1 9 | 2 7 | 3 8 | 4 6 | 5 5");
    assert_eq!(across.remarks.doubts[0].kind, "across");
    let uneven = read("a;b;c\n1;2;3\n4;5;6\n7;8;9\n;;1\n");
    assert_eq!(uneven.numbers(&["a", "b"]).unwrap()[0].1, [1.0, 4.0, 7.0]);
    assert!(uneven.numbers(&["a", "c"]).is_err());
}

#[test]
fn what_is_no_table_is_named_with_the_way_out() {
    for (text, cause) in [
        (
            "\u{feff} <TABLE border=1><TR><TD>1</TD></TR></TABLE>",
            "HTML",
        ),
        ("<?xml version=\"1.0\"?>\n<Workbook>\n1,2\n", "XML"),
        ("MATLAB 7.3 MAT-file 1 2", "MATLAB"),
        ("Gain:;2\nRate:;100\nChannels:;4\n", "no table of samples"),
    ] {
        assert!(refusal(text).contains(cause), "{text}");
    }
}

#[test]
fn the_user_corrects_the_header_and_its_names() {
    let text = "a;b;c\nupper;lower;side\n1;2;3\n4;5;6\n";
    let with = |header_line, renames: &[&str]| {
        let renames = renames.iter().map(|it| it.to_string()).collect();
        let options = Options {
            header_line,
            renames,
            ..Options::default()
        };
        read_bytes(text.as_bytes(), &options).map_or_else(|it| it.to_string(), |it| spelled(&it))
    };
    assert_eq!(with(Some(1), &["b=Py, кН"]), "a Py[кН] c: 1 2 3 | 4 5 6");
    assert_eq!(with(Some(3), &[]), "1 2 3: 4 5 6");
    assert!(with(Some(9), &[]).contains("line 9"));
    assert!(with(None, &["side"]).contains("2=Py, kN"));
}
