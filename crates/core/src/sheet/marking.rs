//! Marks a student's own results against the working on a sheet.

use serde::Serialize;

use super::{Part, Role, Sheet, Step};
use crate::formula::Operand;
use crate::message::Text;
use crate::quantity::{Dimension, STANDARD_GRAVITY, Unit};

/// What rounding along the way may add up to.
const LEEWAY: f64 = 0.015;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Grade {
    Right,
    /// Wrong, but correctly worked from the student's own earlier wrong value.
    Follows,
    Wrong,
    Missing,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Slip {
    PowerOfTen(i32),
    KilogramForce,
    /// Degrees taken for radians, or the reverse.
    Angles,
    /// Half of the diameter with this symbol was put in.
    Radius(String),
    /// Twice the radius with this symbol was put in.
    Diameter(String),
    /// It follows the book where the book is misprinted, and so counts as right.
    AsPrinted,
}

#[derive(Debug, Clone)]
pub struct Marked {
    pub key: String,
    pub step: Step,
    /// The heading that the step stands under.
    pub section: Option<Text>,
    pub given: Option<f64>,
    pub outcome: Grade,
    pub slip: Option<Slip>,
}

/// Why a student's value may differ from ours, the worst last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Lineage {
    Sound,
    Misprinted,
    Mistaken,
}

/// One of our steps, with the student's value for it: given, or worked from those that were.
struct OwnStep<'a> {
    step: &'a Step,
    own: f64,
    is_given: bool,
    lineage: Lineage,
}

/// Every step that is asked for, and any other with a key that the student has answered.
pub fn mark(sheet: &Sheet, answer: impl Fn(&str) -> Option<f64>) -> Vec<Marked> {
    let (mut chain, mut marks, mut section) = (Vec::new(), Vec::new(), None);
    for (index, part) in sheet.parts.iter().enumerate() {
        let step = match part {
            Part::Step(step) if step.role != Role::AsPrinted => step,
            Part::Heading(text) | Part::Subheading(text) => {
                section = Some(text);
                continue;
            }
            _ => continue,
        };
        let operands = step.worked.iter().flat_map(|worked| worked.operands());
        let inherited = operands.filter_map(|operand| Some(source(&chain, &operand)?.lineage));
        let inherited = inherited.max().unwrap_or(Lineage::Sound);
        let given = step.key.as_deref().and_then(&answer);
        let carried = rework(step, &chain, None);
        let (outcome, slip) = given.map_or((Grade::Missing, None), |given| {
            let printed = as_printed(step, &sheet.parts[index + 1..]);
            judge(step, printed, &chain, inherited, given)
        });
        let lineage = match (outcome, &slip) {
            (Grade::Missing, _) => inherited,
            (Grade::Right, None) => Lineage::Sound,
            (Grade::Right, Some(_)) => Lineage::Misprinted,
            _ => Lineage::Mistaken,
        };
        chain.push(OwnStep {
            step,
            own: given.unwrap_or(carried),
            is_given: given.is_some(),
            lineage,
        });
        if let Some(key) = step
            .key
            .clone()
            .filter(|_| given.is_some() || step.role == Role::Main)
        {
            let (step, section) = (step.clone(), section.cloned());
            marks.push(Marked {
                key,
                step,
                section,
                given,
                outcome,
                slip,
            });
        }
    }
    marks
}

fn as_printed<'a>(step: &Step, later: &'a [Part]) -> Option<&'a Step> {
    let twin = later.iter().find_map(|part| match part {
        Part::Step(other) if other.symbol.replacen('′', "", 1) == step.symbol => Some(other),
        _ => None,
    });
    twin.filter(|twin| twin.role == Role::AsPrinted)
}

fn judge(
    step: &Step,
    printed: Option<&Step>,
    chain: &[OwnStep<'_>],
    inherited: Lineage,
    given: f64,
) -> (Grade, Option<Slip>) {
    let carried = rework(step, chain, None);
    let correctly_worked = |slip: Option<Slip>| match inherited {
        Lineage::Sound => (Grade::Right, slip),
        Lineage::Misprinted => (Grade::Right, Some(Slip::AsPrinted)),
        Lineage::Mistaken => (Grade::Follows, slip),
    };
    let mut sound = vec![
        (step.value, (Grade::Right, None)),
        (carried, correctly_worked(None)),
    ];
    if let Some(printed) = printed {
        let slip = Some(Slip::AsPrinted);
        sound.push((printed.value, (Grade::Right, slip.clone())));
        sound.push((rework(printed, chain, None), correctly_worked(slip)));
    }
    let slipped =
        || slips(step, chain, carried).map(|(value, slip)| (value, (Grade::Wrong, Some(slip))));
    let found = nearest(given, sound).or_else(|| nearest(given, slipped()));
    found.unwrap_or((Grade::Wrong, None))
}

/// What each usual slip would give.
fn slips(step: &Step, chain: &[OwnStep<'_>], carried: f64) -> impl Iterator<Item = (f64, Slip)> {
    let mut in_formulas = vec![Slip::Angles];
    let steps = chain.iter().map(|link| link.step).chain([step]);
    for operand in steps
        .filter_map(|step| step.worked.as_ref())
        .flat_map(|worked| worked.operands())
    {
        let slip = match operand.symbol.chars().next() {
            _ if operand.unit.dimension() != Dimension::LENGTH => continue,
            Some('d' | 'D' | 'д' | 'Д') => Slip::Radius(operand.symbol.to_owned()),
            Some('r' | 'R') => Slip::Diameter(operand.symbol.to_owned()),
            _ => continue,
        };
        if !in_formulas.contains(&slip) {
            in_formulas.push(slip);
        }
    }
    let with_slip = |slip: Slip| {
        // The slip may have been made in a step that the student was not asked to show.
        let mut own: Vec<OwnStep<'_>> = Vec::new();
        for link in chain {
            let value = if link.is_given {
                link.own
            } else {
                rework(link.step, &own, Some(&slip))
            };
            own.push(OwnStep {
                own: value,
                ..*link
            });
        }
        (rework(step, &own, Some(&slip)), slip)
    };
    let mut slipped: Vec<_> = in_formulas.into_iter().map(with_slip).collect();
    let powers = (-9..=9).filter(|power| *power != 0);
    slipped.extend(powers.map(|power| (carried * 10f64.powi(power), Slip::PowerOfTen(power))));
    let per_area = Unit::Megapascal.dimension();
    let factors: &[f64] = match step.unit.dimension() {
        // Old handbooks give torque in kgf·cm.
        Dimension::TORQUE => &[STANDARD_GRAVITY, STANDARD_GRAVITY / 100.0],
        dimension
            if [
                Dimension::FORCE,
                per_area,
                Unit::MicrometrePerNewton.dimension(),
                Unit::NewtonPerMillimetre.dimension(),
            ]
            .contains(&dimension) =>
        {
            &[STANDARD_GRAVITY]
        }
        _ => &[],
    };
    let either_way = factors
        .iter()
        .flat_map(|factor| [carried * factor, carried / factor]);
    slipped.extend(either_way.map(|value| (value, Slip::KilogramForce)));
    slipped.into_iter()
}

/// The earlier step whose result this operand is. The rows of a list `c` are the steps `c_1`, `c_2`.
fn source<'a, 'b>(chain: &'a [OwnStep<'b>], operand: &Operand<'_>) -> Option<&'a OwnStep<'b>> {
    let symbol = match operand.row {
        Some(row) => &format!("{}_{}", operand.symbol, row + 1),
        None => operand.symbol,
    };
    let link = chain.iter().rfind(|link| link.step.symbol == symbol)?;
    let is_same = (link.step.value - operand.value).abs() <= 1e-9 * operand.value.abs();
    (is_same && link.step.unit == operand.unit).then_some(link)
}

fn rework(step: &Step, chain: &[OwnStep<'_>], slip: Option<&Slip>) -> f64 {
    let own = |operand: &Operand<'_>| {
        let value = source(chain, operand).map_or(operand.value, |link| link.own);
        match slip {
            Some(Slip::Radius(symbol)) if symbol == operand.symbol => value / 2.0,
            Some(Slip::Diameter(symbol)) if symbol == operand.symbol => value * 2.0,
            _ => value,
        }
    };
    match &step.worked {
        Some(worked) if slip.is_some() || worked.operands().any(|it| own(&it) != it.value) => {
            worked.redone(step.unit, slip == Some(&Slip::Angles), own)
        }
        _ => step.value,
    }
}

/// The first candidate that rounds to `given`, or else the nearest within the leeway.
fn nearest<T>(given: f64, candidates: impl IntoIterator<Item = (f64, T)>) -> Option<T> {
    let misses = candidates.into_iter().map(|(value, meaning)| {
        let miss = (given - value).abs();
        match miss <= half_of_last_digit(given) {
            true => (0.0, meaning),
            false => (miss / value.abs(), meaning),
        }
    });
    let near = misses.filter(|(miss, _)| *miss <= LEEWAY);
    near.min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, meaning)| meaning)
}

/// A number is taken to have at least two significant digits, since 7.0 arrives as 7.
fn half_of_last_digit(number: f64) -> f64 {
    let written = format!("{:e}", number.abs());
    let (mantissa, power) = written.split_once('e').unwrap_or_default();
    let decimals = mantissa.len().saturating_sub(2).max(1) as i32;
    match power.parse::<i32>() {
        Ok(power) if number != 0.0 => 0.500_001 * 10f64.powi(power - decimals),
        _ => 0.0,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::Grade::{Follows, Missing, Right, Wrong};
    use super::*;
    use crate::engineering::{holder_compliance, tap};

    /// M8×1.25 in steel, worked by hand: M = 10·0.027·8^1.4·1.25^1.5 = 6.935 N·m, M0 = 7.628 N·m,
    /// P = 2000·M0/60·(tan 29.5° − 0.1) = 118.4 N, H = 30 − 0.074·P = 21.24 mm.
    fn tap_marks(answers: [Option<f64>; 4]) -> Vec<(Grade, Option<Slip>)> {
        const KEYS: [&str; 4] = [
            "cutting_torque_nm",
            "set_torque_nm",
            "spring_force_n",
            "gap_mm",
        ];
        let sheet = tap::CALCULATION.run(&tap::CALCULATION.example()).unwrap();
        let marks = mark(&sheet, |key| {
            answers[KEYS.iter().position(|known| *known == key)?]
        });
        assert!(marks.iter().map(|mark| &mark.key).eq(KEYS));
        marks
            .into_iter()
            .map(|mark| (mark.outcome, mark.slip))
            .collect()
    }

    fn outcomes(answers: [Option<f64>; 4]) -> Vec<Grade> {
        tap_marks(answers).into_iter().map(|mark| mark.0).collect()
    }

    #[test]
    fn rounding_is_allowed_for_and_a_guess_is_not() {
        assert_eq!(outcomes([6.935, 7.628, 118.4, 21.24].map(Some)), [Right; 4]);
        assert_eq!(outcomes([6.9, 7.6, 120.0, 21.1].map(Some)), [Right; 4]);
        assert_eq!(
            outcomes([Some(7.2), Some(8.3), Some(100.0), None]),
            [Wrong, Wrong, Wrong, Missing]
        );
    }

    #[test]
    fn a_wrong_value_is_carried_on_even_through_a_step_that_was_not_answered() {
        assert_eq!(
            outcomes([Some(9.0), Some(9.9), None, Some(18.6)]),
            [Wrong, Follows, Missing, Follows]
        );
        assert_eq!(
            outcomes([Some(9.0), Some(7.63), None, Some(18.6)]),
            [Wrong, Right, Missing, Wrong]
        );
    }

    #[test]
    fn the_usual_slips_are_named() {
        let cases = [
            (0, 69.4, Slip::PowerOfTen(1)),
            (0, 0.707, Slip::KilogramForce),
            (0, 70.7, Slip::KilogramForce),
            (0, 2.63, Slip::Radius("D".into())),
            (2, 0.118, Slip::PowerOfTen(-3)),
            (2, 236.9, Slip::Radius("D_b".into())),
            (2, 682.0, Slip::Angles),
            (3, 12.47, Slip::Radius("D_b".into())),
        ];
        for (place, given, slip) in cases {
            let mut answers = [None; 4];
            answers[place] = Some(given);
            assert_eq!(tap_marks(answers)[place], (Wrong, Some(slip)), "{given}");
        }
    }

    #[test]
    fn following_the_printed_book_is_right() {
        let printed = Some(Slip::AsPrinted);
        assert_eq!(
            tap_marks([None, None, None, Some(0.179)])[3],
            (Right, printed.clone())
        );
        assert_eq!(
            tap_marks([None, None, Some(100.0), Some(0.226)])[3],
            (Follows, printed.clone())
        );

        let mut given = holder_compliance::CALCULATION.example();
        given["force_n"] = json!(1000);
        let sheet = holder_compliance::CALCULATION.run(&given).unwrap();
        let by_book = sheet.number("as_printed_um_per_n").unwrap();
        let marks = mark(&sheet, |key| {
            Some(by_book * if key == "deflection_um" { 1000.0 } else { 1.0 })
        });
        assert!(
            marks
                .iter()
                .all(|mark| mark.outcome == Right && mark.slip == printed)
        );
        assert_eq!(marks.len(), 2);
    }
}
