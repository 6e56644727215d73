//! What stock sketches and scales print: words, units, frames, hex, and scans over several lines.

use super::*;
use crate::device::listen::recognise;

/// Twenty scans in which `A` counts up from 1000, `B` is −A/8, and `X` is A in hexadecimal.
fn printed(pattern: &str) -> String {
    let scan = |a: i32| {
        (pattern.replace("{A}", &a.to_string()))
            .replace("{B}", &(-f64::from(a) / 8.0).to_string())
            .replace("{b}", &(f64::from(a) / 8.0).to_string())
            .replace(
                "{,}",
                &format!("{:.3}", -f64::from(a) / 8.0).replace('.', ","),
            )
            .replace("{X}", &format!("{a:06X}"))
            .replace("{T}", &(a * 10).to_string())
            + "\r\n"
    };
    "\n".to_owned() + &(1000..1020).map(scan).collect::<String>()
}

#[test]
fn each_style_gives_its_values_on_their_axes_and_is_recognised() {
    for (pattern, expected) in [
        ("Cell 1 reading: {A}", "Px=A"),
        (
            "Load_cell 1 output val: {A}    Load_cell 2 output val: {B}",
            "Px=A Py=B",
        ),
        ("one reading:\t{A}\t| average:\t{B}", "Px=A Py=B"),
        ("Reading: {B} lbs calibration_factor: {A}", "Px=B"),
        ("Channel A (gain 128): {A}\nInput #2 is: {B}", "Px=A Py=B"),
        ("1) {A}  2) {B}", "Px=A Py=B"),
        ("F={B}N T={T}ms", "Px=B"),
        ("DATA,TIME,{A},{B}", "Px=A Py=B"),
        ("2024-05-01 12:00:01,123 load={B}", "Px=B"),
        ("{X}h", "Px=A"),
        ("Pz {A} M {B}", "Pz=A M=B"),
        ("M,{A},Py,{B}", "Py=B M=A"),
        ("CH 1 {A} CH 2 {B}", "Px=A Py=B"),
        ("Force Pz (N) = {A}; Torque M [Nm] = {B}", "Pz=A M=B"),
        ("Py:{A}N,M:{B}Nm", "Py=A M=B"),
        ("Вес: {,} кг", "Px=B"),
        ("Weight - {A} g", "Px=A"),
        ("X{A} Y{A}", "Px=A Py=A"),
        ("({A}, {B})", "Px=A Py=B"),
        ("/*{A},{B}*/", "Px=A Py=B"),
        ("<{A}|{B}>", "Px=A Py=B"),
        (
            "{\"t\":{T},\"cell\":{\"M\":{A},\"Py\":\"{B}\"},\"unit\":\"N\"}",
            "Py=B M=A",
        ),
        ("{\"load\": [{A}, {B}]}", "Px=A Py=B"),
        ("\x1b[0;32mI ({T}) hx711: Pz={B}\x1b[0m", "Pz=B"),
        ("[{T}] load {A}", "Px=A"),
        ("12:30:05.120 -> {A},{B}", "Px=A Py=B"),
        ("ST,GS,-  {b}kg", "Px=B"),
        ("US,NT,{,}kg", "Px=B"),
        ("01ST,GS,  {B},kg", "Px=B"),
        ("S D    {B} g", "Px=B"),
        ("N     -  {b} g", "Px=B"),
        ("\x02wn{B}kg\x03", "Px=B"),
        ("raw=0x{X}", "Px=A"),
        ("{X} {X}", "Px=A Py=A"),
        ("Pz:{A}\r\nM:{B}", "Pz=A M=B"),
        (">Py:{T}:{A}\n>M:{T}:{B}", "Py=A M=B"),
        ("M:\n{A}\nPz:\n{B}\nPy:\n{A}", "Py=A Pz=B M=A"),
        ("HX711 reading: \n{A}", "Px=A"),
        ("-----\n{A}\n{B}", "Px=A Py=B"),
    ] {
        let text = printed(pattern);
        let heard = hear(LINES, &Settings::default(), &text);
        let scan = |a: i32| {
            let value = |of: &str| f64::from(a) * if of.ends_with('A') { 1.0 } else { -0.125 };
            expected.split(' ').map(value).collect::<Vec<_>>()
        };
        let names = expected
            .replace(' ', ",")
            .replace("=A", "")
            .replace("=B", "");
        assert_eq!(
            (heard.names(), heard.rejected),
            (names, 0),
            "{pattern}: {}",
            heard.said
        );
        assert_eq!(
            heard.scans(),
            (1000..1020).map(scan).collect::<Vec<_>>(),
            "{pattern}"
        );
        assert_eq!(recognise(text.as_bytes()), Some(LINES), "{pattern}");
    }
}

#[test]
fn a_scale_may_change_its_status_and_sign_but_not_its_unit_and_an_overload_is_no_reading() {
    let lines = "\nST,GS,   1.5 kg\nUS,GS,+  0.5 kg\nUS,NT,-  0.5 kg ?\nOL,GS,+999.9 kg\nST,NT,  1.1 lb\nST,NT,-2.5 kg\n";
    let heard = hear(LINES, &Settings::default(), lines);
    assert_eq!(heard.trace.columns[0], [1.5, 0.5, -0.5, -2.5]);
    assert_eq!((heard.rejected, heard.overloaded()), (2, vec![true]));
    assert!(heard.said.contains("“OL,GS,+999.9 kg”"), "{}", heard.said);
}

#[test]
fn a_message_with_a_number_or_a_broken_frame_is_no_scan() {
    for line in [
        "Sensor 1 not found",
        "Error: 5",
        "Pz,Py: 1,2",
        "$CELL,1,2*00",
        "Px: nan Py: 3",
    ] {
        let heard = hear(LINES, &Settings::default(), format!("{line}\n").repeat(30));
        assert!(
            heard.scans().is_empty() && heard.said.contains(line),
            "{line}"
        );
    }
    let broken = printed("({A}, {B})")
        .replace("(1010,", "(1|10,")
        .replace("-126.5)", "-12");
    assert_eq!(hear(LINES, &Settings::default(), broken).scans().len(), 18);
}

#[test]
fn a_scan_over_several_lines_is_whole_or_dropped_and_keeps_its_place_in_time() {
    let text = printed("Px:{A}\nPy:{A}\nPz:{A}")
        .replacen("Px:1000\n", "", 1)
        .replace("Py:1010\n", "");
    let heard = hear(LINES, &at_rate(1.0), text);
    assert_eq!(heard.scans().len(), 18);
    for (scan, time_s) in heard.scans().iter().zip(&heard.trace.time_s) {
        assert_eq!(*scan, [1001.0 + time_s; 3]);
    }
}

#[test]
fn slow_lines_begin_their_scan_after_the_pause() {
    let mut rig = Rig::new(LINES, &Settings::default());
    for (at, line) in (0..30).zip(["Py", "Pz", "Px"].iter().cycle()) {
        let scan = (at + 2) / 3;
        rig.feed(format!("\n{line}={scan}\n").as_bytes(), f64::from(scan))
            .unwrap();
    }
    let scans = rig.hang_up().scans();
    assert!(
        scans.len() == 9 && scans.iter().all(|scan| *scan == [scan[0]; 3]),
        "{scans:?}"
    );
}

#[test]
fn hex_that_shows_late_unsigned_counts_and_an_unfit_header_are_doubted() {
    let doubts = |text: String| hear(LINES, &Settings::default(), text).doubts;
    assert_eq!(doubts(printed("{X}")), ["hex"]);
    assert_eq!(doubts("0012\n".repeat(20) + "001A\n12E3\n00F0\n"), ["hex"]);
    for top in ["65535", "16777210", "4294967290"] {
        assert_eq!(
            doubts(format!("3\n2\n1\n{top}\n").repeat(4)),
            ["wrap"],
            "{top}"
        );
    }
    assert_eq!(
        doubts("\nPz,Py,Px\n".to_owned() + &"1,2,3,4\n".repeat(3)),
        ["header"]
    );
    assert!(doubts("8000000\n16777215\n8000001\n0\n".repeat(4)).is_empty());
}

#[test]
fn a_boot_log_is_not_taken_for_the_data_and_a_wrong_choice_is_doubted() {
    let log = "\nrst:0x1 (POWERON_RESET),boot:0x13\nconfigsip: 0, SPIWP:0xee\nmode:DIO, clock div:1\n\
        load:0x3fff0030,len:1184\nload:0x40078000,len:13232\nload:0x40080400,len:3028\nentry 0x400805e4";
    for settings in [Settings::default(), channels("Py,M")] {
        let heard = hear(LINES, &settings, log.to_owned() + &printed("a={A} b={B}"));
        assert_eq!((heard.scans().len(), heard.rejected), (20, 7));
    }
    let misled = hear(
        LINES,
        &Settings::default(),
        "\n1,2,3,4\n".to_owned() + &"5,6\n".repeat(30),
    );
    assert_eq!(misled.doubts, ["rejected"]);
}
