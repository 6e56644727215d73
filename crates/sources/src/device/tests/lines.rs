//! Lines of text: their dialects, their columns and their damage.

use super::*;

fn plain(text: &str) -> Heard {
    hear(LINES, &Settings::default(), text)
}

fn refusal(settings: &Settings, line: &str) -> String {
    hear_in_pieces(LINES, settings, line.repeat(40).as_bytes(), 64)
        .err()
        .unwrap()
        .to_string()
}

#[test]
fn every_dialect_gives_the_same_scan() {
    for line in [
        "12.5,-3.1,240,0.82\n",
        "12.5 -3.1  240.0\t0.82\r\n",
        "+12.5, -3.1, 2.4e2, .82,\r",
        "12.5;-3.1;240;0.82;\n",
        "12,5;-3,1;240;0,82\n",
        "12,5\t-3,1\t240\t0,82\n",
        "Px:12.5,Py:-3.1,Pz:240.0,M:0.82\n",
        "M: 0.82 pz: 240 Py: -3.1 Рх: 12.5\n",
        "Fz=240 Mz=0.82 Fx=12.5 Fy=-3.1 temp=21\n",
        "Label 1:12.5,Label 2:-3.1,Label 3:240,Label 4:0.82\n",
        "\0\0\x0012.5,-3.1,240,0.82\0\n\0\n",
    ] {
        let heard = plain(&line.repeat(3));
        assert_eq!(heard.scans(), [[12.5, -3.1, 240.0, 0.82]; 2], "{line}");
        assert_eq!(
            (heard.names().as_str(), heard.rejected),
            ("Px,Py,Pz,M", 0),
            "{line}"
        );
    }
}

#[test]
fn values_are_kept_exactly() {
    let heard = plain("\n0.1,8388607,-1.7976931348623157e308,4294967297\n");
    assert_eq!(
        heard.scans(),
        [[0.1, 8_388_607.0, f64::MIN, 4_294_967_297.0]]
    );
}

#[test]
fn a_damaged_line_is_rejected_and_counted_wherever_it_stands() {
    for bad in [
        "1,2,3,45,6,7,8",
        "1,2,3",
        "1,,3,4",
        "1,nan,3,4",
        "inf,2,3,4",
        "1,2,ovf,4",
        "nan,nan,nan,nan",
        "1e999,2,3,4",
        "1,2\0,3,4",
        "1,2-3,4",
        "1,2,3,4x",
        "1.2.3,4,5",
        "1,5;2,5",
        "HX711 ready",
        "ets Jan  8 2013,rst cause:2",
    ] {
        for text in [
            format!("\n{bad}\n1,2,3,4\n5,6,7,8\n"),
            format!("\n1,2,3,4\n{bad}\n5,6,7,8\n"),
        ] {
            let heard = plain(&text);
            assert_eq!(
                heard.scans(),
                [[1.0, 2.0, 3.0, 4.0], [5.0, 6.0, 7.0, 8.0]],
                "{text}"
            );
            assert_eq!(heard.rejected, 1, "{text}");
        }
    }
}

#[test]
fn the_first_line_is_dropped_and_one_cut_by_a_hang_up_is_rejected() {
    let heard = plain("23,2,3,4\n1,2,3,4\n5,6,7,8");
    assert_eq!(
        (heard.scans(), heard.rejected),
        (vec![vec![1.0, 2.0, 3.0, 4.0]], 1)
    );
}

#[test]
fn ten_megabytes_without_a_line_end_are_one_rejected_line() {
    let text = format!(
        "\n1,2,3,4\n{}1,2,3,4\n{}5,6,7,8\n",
        "7".repeat(10 << 20),
        "\0".repeat(9000)
    );
    let heard = hear_in_pieces(LINES, &Settings::default(), text.as_bytes(), 4096).unwrap();
    assert_eq!(
        (heard.trace.columns[0].as_slice(), heard.rejected),
        (&[1.0, 5.0][..], 1)
    );
}

#[test]
fn a_header_names_the_columns_and_may_come_again() {
    for start in ["", "boot\n"] {
        let heard = plain(&format!(
            "{start}time_s,M,Pz(N),Py,Px\n5,4,3,2,1\ntime_s,M,Pz(N),Py,Px\n7,4,3,2,1\n"
        ));
        assert_eq!(
            (heard.scans(), heard.rejected),
            (vec![vec![1.0, 2.0, 3.0, 4.0]; 2], 0)
        );
        assert_eq!(
            (heard.trace.time_s[1], heard.trace.channels[2].unit.as_str()),
            (2.0, "N")
        );
    }
}

#[test]
fn a_header_outlasts_a_banner_and_a_reopening() {
    let mut rig = Rig::new(LINES, &Settings::default());
    rig.feed(
        b"\n# M (Nm), Pz (N), Py (N), Px (N)\nReadings:\n4,3,2,1\n4,3",
        0.0,
    )
    .unwrap();
    rig.events.clear();
    assert!(rig.driver.resume(5.0));
    rig.feed(b",1\n4,3,2,1\n", 5.0).unwrap();
    assert_eq!(rig.hang_up().scans(), [[1.0, 2.0, 3.0, 4.0]]);
}

#[test]
fn labels_may_change_order_but_not_go_missing_or_double() {
    let heard = plain(
        "\nPx:1,Py:2,Pz:3,M:4\nM:4,Pz:3,Py:2,Px:1\nPx:1,Py:2,Pz:3\nPx:1,Px:2,Pz:3,M:4\nPx:1,Qy:2,Pz:3,M:4\n",
    );
    assert_eq!(
        (heard.scans(), heard.rejected),
        (vec![vec![1.0, 2.0, 3.0, 4.0]; 2], 3)
    );
}

#[test]
fn open_scale_is_read_unaided() {
    let heard = plain(
        "\r\nSerial Load Cell Converter version 1.2\r\nReadings:\r\n15234,0.42,lbs,23.56,\r\n15434,0.44,lbs,23.50,\r\n",
    );
    assert_eq!(
        (heard.scans(), heard.trace.time_s),
        (vec![vec![0.42], vec![0.44]], vec![0.0, 0.2])
    );
    assert_eq!(heard.trace.channels[0].unit, "lbf");
}

#[test]
fn columns_are_named_skipped_or_picked() {
    let text = "1000,11,12,13\n".repeat(2) + "1010,11,12,13\n";
    for (list, names, scan) in [
        ("_,Pz,-,Py", "Py,Pz", vec![13.0, 11.0]),
        ("t,a,b,c", "a,b,c", vec![11.0, 12.0, 13.0]),
        ("M=2,py[kN]=4", "Py,M", vec![13.0, 11.0]),
        ("4,3", "Px,Py", vec![13.0, 12.0]),
    ] {
        let heard = hear(LINES, &channels(list), &text);
        assert_eq!(
            (heard.names().as_str(), heard.scans()),
            (names, vec![scan; 2]),
            "{list}"
        );
    }
    let labelled = hear(LINES, &channels("Py=load"), "temp:20 load:7\n".repeat(3));
    assert_eq!(
        (labelled.names().as_str(), labelled.scans()),
        ("Py", vec![vec![7.0]; 2])
    );
    assert_eq!(plain(&"1,2\n".repeat(20)).names(), "Px,Py");
}

#[test]
fn columns_that_do_not_fit_the_settings_are_an_error_not_a_guess() {
    assert!(refusal(&Settings::default(), "1,2,3,4,5\n").contains("hold 5 numbers"));
    assert!(refusal(&channels("Py"), "1,2,3,4\n").contains("names in --channels: 1"));
    assert!(refusal(&channels("Py=9"), "1,2,3,4\n").contains("“9”"));
    assert!(refusal(&channels("Py=3"), "1,2,kg\n").contains("does not hold a number"));
    assert!(refusal(&channels("t"), "1\n").contains("no channel"));
}

#[test]
fn a_held_rail_is_an_overload_but_one_false_sample_is_not() {
    let heard = plain("\n1,8388607,3,4\n-8388608,8388607,3,4\n1,8388607,3,4\n");
    assert_eq!(heard.overloaded(), [false, true, false, false]);
}
