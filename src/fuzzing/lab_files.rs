//! Targets for an instructor's formulas and lab files.

use std::path::Path;

use super::{Target, show};
use crate::app::lab_files::preview;
use crate::formula::{Formula, Terms};
use crate::lab::{LabFolder, run_worksheet, template};
use crate::message::{Lang, Text};
use crate::quantity::Unit;
use crate::sheet::{Sheet, Step, Working, mark};
use crate::store::Store;

pub const FUZZED: &[Target] = &[
    Target {
        name: "formula",
        run: work,
        seeds: || {
            let seeds = [
                "kN\n2*T / (d * tan(4° + α))",
                "Н*м\nm*9.81 m/s^2*max(d; 3 мм) - abs(-T)",
                "кгс/мм2\n!68*d^0.7*s^(-1/3)*exp(lg(2φ))",
                "град\narctg(√(d²+s²)/pi/[5 mm]) + asin(1e-1)",
                "\nmin(1, 15%, cos(2φ/2))",
            ];
            seeds.map(Vec::from).into()
        },
    },
    Target {
        name: "lab-file",
        run: offer,
        seeds: || {
            let examples = [
                include_str!("../../examples/lab-files/vice.toml"),
                include_str!("../../examples/lab-files/chuck.toml"),
                include_str!("../../examples/lab-files/drilling.toml"),
            ];
            let own = template("own", Lang::En).unwrap();
            examples.into_iter().chain([&*own]).map(Vec::from).collect()
        },
    },
];

/// A unit, and on the next line a formula, after `!` if it is empirical. What is taken can be shown and marked.
fn work(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let (unit, source) = text.split_once('\n').unwrap_or(("", &text));
    let Some(unit) = Unit::declared(unit) else {
        return false;
    };
    assert_eq!(
        Unit::declared(unit.symbol()),
        Some(unit),
        "a stored unit reads back"
    );
    let terms = Terms::of(&[
        ("T", 10.0, Unit::NewtonMetre),
        ("d", 18.0, Unit::Millimetre),
        ("m", 3.0, Unit::Kilogram),
        ("s", 0.2, Unit::MillimetrePerRevolution),
        ("α", 6.0, Unit::Degree),
        ("2φ", 118.0, Unit::Degree),
    ]);
    let formula = Formula::declared(
        source.trim_start_matches('!'),
        &terms,
        unit,
        source.starts_with('!'),
    );
    show(formula.map(|formula| {
        let mut sheet = Sheet::new(Text::empty());
        let step = Step::new(Text::empty(), "x", unit).keyed("x");
        Working::new(&mut sheet, terms).show(step, formula);
        assert_eq!(mark(&sheet, |_| Some(1.0)).len(), 1);
        sheet
    }))
}

/// A file is refused, or gives a lab whose example gives a report or is refused in its turn.
fn offer(bytes: &[u8]) -> bool {
    let lab = match LabFolder::of(Path::new("nowhere"))
        .try_out("own.toml", bytes)
        .lab
    {
        Ok(lab) => lab,
        Err(error) => return show(Err(error)),
    };
    assert!(show(preview(&lab, Lang::Ru)));
    let folder = tempfile::tempdir().unwrap();
    let (store, path) = (
        Store::open(folder.path()).unwrap(),
        folder.path().join("worksheet"),
    );
    std::fs::write(&path, &lab.example).unwrap();
    let handed_in = run_worksheet(&store, &lab, &path, Lang::En);
    show(handed_in.map(|(work, _)| work.report(&store, Lang::En).unwrap()))
}
