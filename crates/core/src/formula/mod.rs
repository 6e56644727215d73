//! A formula is written once: parsed, evaluated with units, and shown with symbols or numbers.

mod declared;
mod evaluate;
mod function;
mod lines;
mod mathml;
mod notation;
mod omml;
mod parse;
mod redo;
mod terms;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

pub use notation::{Notation, subscript};
pub use redo::Operand;
pub use terms::Terms;

use crate::message::{Result, Text};
use crate::quantity::{Scale, Unit};
use function::Function;

#[derive(Debug, Clone)]
pub struct Formula {
    tree: Arc<Tree>,
    is_empirical: bool,
    /// As on a calculator that is set to the other unit of angle.
    mistakes_angles: bool,
}

#[derive(Debug)]
struct Tree {
    root: Node,
    symbols: Vec<String>,
    /// The numbers that have no unit.
    numbers: Vec<f64>,
    /// The keys that were read as units because they follow a number.
    namesakes: Vec<Namesake>,
    /// The keys that could carry on a number's unit, as `s` could in `5 mm/s`.
    forks: Vec<String>,
    /// How far from the end each of those stands that was read as a key.
    cut: Vec<usize>,
}

#[derive(Debug)]
struct Namesake {
    name: String,
    /// It touches its number and measures what the unit does, so no check of units would tell.
    is_close: bool,
}

impl Tree {
    fn of(root: Node) -> Self {
        Self {
            root,
            symbols: Vec::new(),
            numbers: Vec::new(),
            namesakes: Vec::new(),
            forks: Vec::new(),
            cut: Vec::new(),
        }
    }
}

#[derive(Debug)]
enum Node {
    Constant(Constant),
    Pi,
    Symbol(String),
    /// Kept, so that a formula is shown as its author grouped it.
    Brackets(Box<Node>),
    Negative(Box<Node>),
    /// The first addend, then the others; `true` subtracts one.
    Sum(Box<Node>, Vec<(bool, Node)>),
    /// The first factor, then the others; `true` divides by one.
    Product(Box<Node>, Vec<(bool, Node)>),
    Power(Box<Node>, Box<Node>),
    Call(&'static Function, Vec<Node>),
    /// `∑`: one addend for each row of the lists among these symbols.
    Series(Box<Node>, Vec<String>),
}

#[derive(Debug)]
struct Constant {
    value: f64,
    /// As typed, without the power of ten.
    digits: String,
    power_of_ten: Option<i32>,
    scale: Scale,
    /// As it is shown.
    unit: Option<Text>,
    has_degrees: bool,
    /// It stands in square brackets, and is shown without its unit.
    is_quiet: bool,
}

/// A formula with the values that it was given, and its result.
#[derive(Debug, Clone)]
pub struct Worked {
    pub value: f64,
    formula: Formula,
    terms: Terms,
    /// The bare numbers would not give the result, so each is shown with its unit.
    needs_units: bool,
}

impl Formula {
    pub fn parse(source: &str) -> Result<Self> {
        Ok(Self {
            tree: Arc::new(parse::parse(source, None)?),
            is_empirical: false,
            mistakes_angles: false,
        })
    }

    /// As in a handbook: each value is a plain number in its own unit, and so is the result.
    /// Only angles keep their unit, for the trigonometric functions.
    pub fn empirical(mut self) -> Self {
        self.is_empirical = true;
        self
    }

    /// The result in `unit`. As in plain arithmetic it may be infinite or NaN.
    pub fn evaluate(&self, terms: &Terms, unit: Unit) -> Result<f64> {
        Ok(evaluate::evaluate(self, terms, unit)?.0)
    }

    /// The same, with all that it takes to show the working.
    pub fn work(&self, terms: &Terms, unit: Unit) -> Result<Worked> {
        let (value, needs_units) = evaluate::evaluate(self, terms, unit)?;
        Ok(Worked {
            value,
            formula: self.clone(),
            terms: terms.only(&self.tree.symbols),
            needs_units,
        })
    }
}

/// One of the program's own formulas, parsed at its first use. A user's goes through `declared`.
impl From<&'static str> for Formula {
    fn from(source: &'static str) -> Self {
        static PARSED: LazyLock<Mutex<HashMap<&str, Formula>>> = LazyLock::new(Mutex::default);
        let mut parsed = PARSED.lock().unwrap_or_else(PoisonError::into_inner);
        let parse = || source.to_owned().into();
        parsed.entry(source).or_insert_with(parse).clone()
    }
}

/// One of the program's own formulas that is put together as it runs.
impl From<String> for Formula {
    fn from(source: String) -> Self {
        // A symbol that nothing defines stands for it, so that it can give no number.
        own(Self::parse(&source)).unwrap_or_else(|| Self {
            tree: Arc::new(Tree::of(Node::Symbol(source))),
            is_empirical: false,
            mistakes_angles: false,
        })
    }
}

/// A fault in one of the program's own formulas is a bug. It stops a test, and gives a user no value.
pub fn own<T>(outcome: Result<T>) -> Option<T> {
    debug_assert!(outcome.is_ok(), "{:?}", outcome.err());
    outcome.ok()
}

impl Worked {
    /// The formula in symbols, then with its numbers put in unless it has no symbols.
    pub fn sides(&self) -> Vec<Notation> {
        let has_symbols = !self.formula.tree.symbols.is_empty();
        let sides = [false].into_iter().chain(has_symbols.then_some(true));
        sides.map(|numbers| notation::of(self, numbers)).collect()
    }
}
