//! The declaration of one input: its name, unit, range and default.

use std::borrow::Cow;

use serde_json::Value;

use crate::message::Text;
use crate::quantity::Unit;

/// Compiled in, or read from a file.
type Name = Cow<'static, str>;

/// Unless it is `labelled`, its wording is in the catalogue: `SCOPE.input.KEY`, optionally `SCOPE.hint.KEY`, and
/// `SCOPE.choice.KEY.OPTION` for options that do not speak for themselves.
#[derive(Debug, Clone)]
pub struct Input {
    pub key: Name,
    /// As the formulas write it; may be empty.
    pub symbol: Name,
    pub kind: InputKind,
    pub presence: Presence,
    /// Seldom changed, so a form may fold it away.
    pub advanced: bool,
    /// The student's own choice, and no part of the task.
    pub is_free: bool,
    label: Option<Text>,
    pub(super) scope: &'static str,
}

#[derive(Debug, Clone)]
pub enum InputKind {
    Number(Unit, Limits),
    Choice(Vec<&'static str>),
    Flag,
    Text,
    /// Between `least` and `most` items of one kind. Rows are a list of groups.
    List {
        item: Box<Input>,
        least: usize,
        most: usize,
    },
    Group(Vec<Input>),
}

#[derive(Debug, Clone, Copy)]
pub struct Limits {
    /// Outside these the input is impossible: an error.
    pub least: f64,
    pub most: f64,
    /// `least` itself is impossible too.
    pub exclusive: bool,
    pub whole: bool,
    /// Outside these the value is implausible, or the formula was not meant to be used: a warning.
    pub usual: Option<(f64, f64)>,
}

#[derive(Debug, Clone)]
pub enum Presence {
    Required,
    Optional,
    Default(Value),
}

/// Beyond any quantity in a workshop, and small enough that its powers stay finite.
const LARGEST: f64 = 1e12;
const LONGEST_LIST: usize = 200;

impl Input {
    fn new(key: impl Into<Name>, kind: InputKind) -> Self {
        Self {
            key: key.into(),
            symbol: "".into(),
            label: None,
            kind,
            presence: Presence::Required,
            advanced: false,
            is_free: false,
            scope: "",
        }
    }

    pub fn number(key: impl Into<Name>, symbol: impl Into<Name>, unit: Unit) -> Self {
        let limits = Limits {
            least: -LARGEST,
            most: LARGEST,
            exclusive: false,
            whole: false,
            usual: None,
        };
        Self {
            symbol: symbol.into(),
            ..Self::new(key, InputKind::Number(unit, limits))
        }
    }

    pub fn positive(key: impl Into<Name>, symbol: impl Into<Name>, unit: Unit) -> Self {
        Self::number(key, symbol, unit)
            .limited(|limits| (limits.least, limits.exclusive) = (0.0, true))
    }

    pub fn non_negative(key: impl Into<Name>, symbol: impl Into<Name>, unit: Unit) -> Self {
        Self::number(key, symbol, unit).at_least(0.0)
    }

    pub fn count(key: impl Into<Name>, symbol: impl Into<Name>, least: u8) -> Self {
        Self::number(key, symbol, Unit::One)
            .at_least(least.into())
            .whole()
    }

    pub fn choice(key: impl Into<Name>, options: impl IntoIterator<Item = &'static str>) -> Self {
        Self::new(key, InputKind::Choice(options.into_iter().collect()))
    }

    pub fn flag(key: impl Into<Name>) -> Self {
        Self::new(key, InputKind::Flag).default(false)
    }

    pub fn text(key: impl Into<Name>) -> Self {
        Self::new(key, InputKind::Text)
    }

    pub fn group(key: impl Into<Name>, inputs: Vec<Input>) -> Self {
        Self::new(key, InputKind::Group(inputs))
    }

    /// At least one row of these inputs.
    pub fn rows(key: impl Into<Name>, inputs: Vec<Input>) -> Self {
        Self::group(key, inputs).repeated(1, LONGEST_LIST)
    }

    /// A list of this input, under the same key.
    pub fn repeated(self, least: usize, most: usize) -> Self {
        let item = Box::new(self.clone());
        Self {
            symbol: self.symbol,
            label: self.label,
            ..Self::new(self.key, InputKind::List { item, least, most })
        }
    }

    fn limited(mut self, change: impl FnOnce(&mut Limits)) -> Self {
        if let InputKind::Number(_, limits) = &mut self.kind {
            change(limits);
        }
        self
    }

    pub fn at_least(self, least: f64) -> Self {
        self.limited(|limits| (limits.least, limits.exclusive) = (least, false))
    }

    pub fn at_most(self, most: f64) -> Self {
        self.limited(|limits| limits.most = most)
    }

    pub fn within(self, least: f64, most: f64) -> Self {
        self.at_least(least).at_most(most)
    }

    pub fn whole(self) -> Self {
        self.limited(|limits| limits.whole = true)
    }

    pub fn usually(self, low: f64, high: f64) -> Self {
        self.limited(|limits| limits.usual = Some((low, high)))
    }

    pub fn default(mut self, value: impl Into<Value>) -> Self {
        self.presence = Presence::Default(value.into());
        self
    }

    pub fn optional(mut self) -> Self {
        self.presence = Presence::Optional;
        self
    }

    pub fn advanced(mut self) -> Self {
        self.advanced = true;
        self
    }

    pub fn free(mut self) -> Self {
        self.is_free = true;
        self
    }

    pub fn labelled(mut self, label: Text) -> Self {
        self.label = Some(label);
        self
    }

    /// Takes its wording from another scope than its form's.
    pub fn worded_in(mut self, scope: &'static str) -> Self {
        self.adopt_scope(scope);
        self
    }

    /// Inputs borrowed from another form keep that form's wording.
    pub(super) fn adopt_scope(&mut self, scope: &'static str) {
        if self.scope.is_empty() {
            self.scope = scope;
        }
        match &mut self.kind {
            InputKind::List { item, .. } => item.adopt_scope(scope),
            InputKind::Group(inputs) => {
                inputs.iter_mut().for_each(|input| input.adopt_scope(scope))
            }
            _ => {}
        }
    }

    pub fn label(&self) -> Text {
        let usual = || Text::keyed(format!("{}.input.{}", self.scope, self.key));
        self.label.clone().unwrap_or_else(usual)
    }

    /// The label followed by the symbol, if there is one.
    pub fn named(&self) -> Text {
        self.label().with_symbol(&self.symbol)
    }

    pub fn hint(&self) -> Option<Text> {
        Text::lookup(format!("{}.hint.{}", self.scope, self.key))
    }

    pub fn option_label(&self, option: &str) -> Text {
        Text::lookup(format!("{}.choice.{}.{option}", self.scope, self.key))
            .unwrap_or_else(|| option.into())
    }

    pub fn unit(&self) -> Unit {
        match &self.kind {
            InputKind::Number(unit, _) => *unit,
            InputKind::List { item, .. } => item.unit(),
            _ => Unit::One,
        }
    }
}
