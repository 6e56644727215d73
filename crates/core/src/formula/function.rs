//! The functions that a formula may call.

use std::f64::consts::FRAC_PI_2;

use crate::message::Text;

#[derive(Debug)]
pub struct Function {
    /// As it is shown in English and in Russian, then any other spelling.
    names: &'static [&'static str],
    pub rule: Rule,
}

/// What a function does with its argument's unit.
#[derive(Debug, Clone, Copy)]
pub enum Rule {
    Root,
    Magnitude,
    /// Picks one of several values of one dimension.
    Extreme(fn(f64, f64) -> f64),
    OfNumber(fn(f64) -> f64),
    OfAngle(fn(f64) -> f64),
    ToAngle(fn(f64) -> f64),
}

const fn function(names: &'static [&'static str], rule: Rule) -> Function {
    Function { names, rule }
}

static FUNCTIONS: [Function; 14] = [
    function(&["√", "√", "sqrt"], Rule::Root),
    function(&["abs", "abs"], Rule::Magnitude),
    function(&["min", "min"], Rule::Extreme(f64::min)),
    function(&["max", "max"], Rule::Extreme(f64::max)),
    function(&["ln", "ln"], Rule::OfNumber(f64::ln)),
    function(&["lg", "lg"], Rule::OfNumber(f64::log10)),
    function(&["exp", "exp"], Rule::OfNumber(f64::exp)),
    function(&["sin", "sin"], Rule::OfAngle(f64::sin)),
    function(&["cos", "cos"], Rule::OfAngle(f64::cos)),
    function(&["tan", "tg"], Rule::OfAngle(tangent)),
    function(&["cot", "ctg"], Rule::OfAngle(|x| tangent(FRAC_PI_2 - x))),
    function(&["arcsin", "arcsin", "asin"], Rule::ToAngle(f64::asin)),
    function(&["arccos", "arccos", "acos"], Rule::ToAngle(f64::acos)),
    function(&["arctan", "arctg", "atan"], Rule::ToAngle(f64::atan)),
];

/// A right angle has no tangent, though its nearest float has one of 1.6·10¹⁶.
fn tangent(angle: f64) -> f64 {
    match angle.tan() {
        huge if huge.abs() > 1e15 => f64::INFINITY,
        tangent => tangent,
    }
}

impl Function {
    pub fn named(name: &str) -> Option<&'static Self> {
        FUNCTIONS.iter().find(|known| known.names.contains(&name))
    }

    pub fn name(&self) -> Text {
        Text::Spelled(self.names[0], self.names[1])
    }

    pub fn list() -> Text {
        Text::join(
            FUNCTIONS.iter().flat_map(|it| it.names.last().copied()),
            ", ",
        )
    }
}
