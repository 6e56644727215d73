//! Reads a formula by recursive descent. The grammar is in `docs/formulas.md`.

use super::function::{Function, Rule};
use super::{Constant, Namesake, Node, Terms, Tree};
use crate::message::{Error, RAISED_DIGITS, Result, Text, superscript};
use crate::quantity::{Scale, Unit};

const MOST_CHARACTERS: usize = 2000;
const MOST_LEVELS: usize = 64;
const MINUS: [char; 3] = ['-', '−', '–'];
const TIMES: [char; 4] = ['*', '·', '⋅', '×'];

/// A user's formula comes with its keys, and a bit for each fork that is to be read as a key.
pub fn parse(source: &str, keys: Option<(&Terms, u64)>) -> Result<Tree> {
    if source.chars().nth(MOST_CHARACTERS).is_some() {
        return Err(fault!("formula.too_long", most = MOST_CHARACTERS));
    }
    let mut parser = Parser {
        source,
        rest: source,
        keys,
        tree: Tree::of(Node::Pi),
        levels: [0; 2],
    };
    let root = parser.sum()?;
    if !parser.rest.trim().is_empty() {
        return Err(parser.unexpected(text!("formula.wanted.operator")));
    }
    let mut tree = parser.tree;
    tree.symbols.sort();
    tree.symbols.dedup();
    Ok(Tree { root, ..tree })
}

struct Parser<'a> {
    source: &'a str,
    rest: &'a str,
    keys: Option<(&'a Terms, u64)>,
    /// All but the root.
    tree: Tree,
    /// How deep it is in each kind of [`Nesting`].
    levels: [usize; 2],
}

#[derive(Clone, Copy)]
enum Nesting {
    Brackets,
    Exponents,
}

fn is_in_name(sign: char) -> bool {
    sign.is_alphabetic() || sign.is_ascii_digit() || matches!(sign, '_' | '′')
}

impl<'a> Parser<'a> {
    fn skip_spaces(&mut self) {
        self.rest = self.rest.trim_start();
    }

    /// Takes one of `signs`, if it stands right here.
    fn take_close(&mut self, signs: &[char]) -> bool {
        let rest = self.rest.strip_prefix(signs);
        rest.inspect(|rest| self.rest = rest).is_some()
    }

    fn take(&mut self, signs: &[char]) -> bool {
        self.skip_spaces();
        self.take_close(signs)
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let end = self.rest.find(|sign| !wanted(sign));
        let (taken, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    /// What `read` finds; if it finds nothing, nothing is taken.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.rest;
        let found = read(self);
        self.rest = if found.is_some() { self.rest } else { start };
        found
    }

    fn error_at(&self, rest: &str, cause: Text) -> Error {
        let place = self.source.chars().count() - rest.chars().count() + 1;
        fault!("formula.at", place, cause)
    }

    fn is_at_decimal_comma(&self) -> bool {
        let is_digit = |sign: char| sign.is_ascii_digit();
        let before = &self.source[..self.source.len() - self.rest.len()];
        let after = self.rest.strip_prefix(',').unwrap_or_default();
        // The digit that ends `x_1` is no number.
        let before_number = before.trim_end_matches(is_digit);
        after.starts_with(is_digit)
            && before_number != before
            && !before_number.ends_with(is_in_name)
    }

    fn unexpected(&mut self, wanted: Text) -> Error {
        self.skip_spaces();
        let (start, is_comma) = (self.rest, self.is_at_decimal_comma());
        let cause = match (start.chars().next(), self.take_while(is_in_name)) {
            _ if is_comma => text!("formula.decimal_comma"),
            (None, _) => text!("formula.ends", wanted),
            (Some(sign), "") => text!("formula.unexpected", found = sign, wanted),
            (_, word) => text!("formula.unexpected", found = word, wanted),
        };
        self.error_at(start, cause)
    }

    fn close(&mut self, sign: char) -> Result<()> {
        match self.take(&[sign]) {
            true => Ok(()),
            false => Err(self.unexpected(text!("formula.wanted.closing", sign))),
        }
    }

    fn nested(&mut self, kind: Nesting, read: fn(&mut Self) -> Result<Node>) -> Result<Node> {
        if self.levels[kind as usize] == MOST_LEVELS {
            return Err(self.error_at(self.rest, text!("formula.too_deep", most = MOST_LEVELS)));
        }
        self.levels[kind as usize] += 1;
        let node = read(self);
        self.levels[kind as usize] -= 1;
        node
    }

    /// The operands that follow a first one, each marked if it follows one of the `inverse` signs.
    fn operands(
        &mut self,
        [direct, inverse]: [&[char]; 2],
        read: fn(&mut Self) -> Result<Node>,
    ) -> Result<Vec<(bool, Node)>> {
        let mut operands = Vec::new();
        loop {
            let is_inverse = self.take(inverse);
            if !is_inverse && !self.take(direct) {
                return Ok(operands);
            }
            operands.push((is_inverse, read(self)?));
        }
    }

    fn sum(&mut self) -> Result<Node> {
        let (is_series, known) = (self.take(&['∑']), self.tree.symbols.len());
        let mut first = self.product()?;
        if is_series {
            first = Node::Series(first.into(), self.tree.symbols[known..].to_vec());
        }
        Ok(match self.operands([&['+'], &MINUS], Self::product)? {
            others if others.is_empty() => first,
            others => Node::Sum(first.into(), others),
        })
    }

    fn product(&mut self) -> Result<Node> {
        let first = self.factor()?;
        Ok(match self.operands([&TIMES, &['/']], Self::factor)? {
            others if others.is_empty() => first,
            others => Node::Product(first.into(), others),
        })
    }

    /// `−x^2` is −(x²), and `a^b^c` is a^(b^c).
    fn factor(&mut self) -> Result<Node> {
        let is_negative = !self.take(&['+']) && self.take(&MINUS);
        let mut node = self.atom()?;
        if let Some(power) = self.attempt(Self::raised) {
            let whole =
                Node::Constant(Constant::plain(power.abs().into(), power.abs().to_string()));
            let exponent = if power < 0 {
                Node::Negative(whole.into())
            } else {
                whole
            };
            node = Node::Power(node.into(), exponent.into());
        } else if self.take(&['^']) {
            let exponent = self.nested(Nesting::Exponents, Self::factor)?;
            node = Node::Power(node.into(), exponent.into());
        }
        Ok(if is_negative {
            Node::Negative(node.into())
        } else {
            node
        })
    }

    /// An exponent such as `⁻⁴`.
    fn raised(&mut self) -> Option<i32> {
        let sign = if self.take_close(&['⁻']) { -1 } else { 1 };
        let raised = self.take_while(|sign| RAISED_DIGITS.contains(&sign));
        let digits = raised
            .chars()
            .filter_map(|sign| RAISED_DIGITS.iter().position(|it| *it == sign));
        let digits: String = digits.map(|digit| digit.to_string()).collect();
        Some(sign * i32::from(digits.parse::<u8>().ok()?))
    }

    fn atom(&mut self) -> Result<Node> {
        if self.take(&['(']) {
            let inner = self.nested(Nesting::Brackets, Self::sum)?;
            return self.close(')').map(|()| Node::Brackets(inner.into()));
        }
        if self.take(&['[']) {
            let mut constant = self.constant()?;
            constant.is_quiet = true;
            if constant.unit.is_none() {
                // A factor that only changes the unit is worth one.
                constant.scale.size = 1.0 / constant.value;
            }
            return self.close(']').map(|()| Node::Constant(constant));
        }
        if self.take(&['{']) {
            let symbol = self.take_while(|sign| sign != '}');
            return self.close('}').map(|()| self.symbol(symbol));
        }
        let start = self.rest;
        // A key may open with a digit, as a drill's point angle 2φ does.
        let name = match start.starts_with(char::is_alphabetic) || self.key_ahead().is_some() {
            true => self.take_while(is_in_name),
            false if self.take(&['√']) => "√",
            false => return self.constant().map(Node::Constant),
        };
        if !self.take(&['(']) {
            return match name {
                "pi" | "π" if self.key(name).is_none() => Ok(Node::Pi),
                "√" => Err(self.unexpected("“(”".into())),
                _ => Ok(self.symbol(name)),
            };
        }
        let unknown = || text!("formula.no_function", name, known = Function::list());
        let function = Function::named(name).ok_or_else(|| self.error_at(start, unknown()))?;
        self.call(function, start)
    }

    fn key(&self, name: &str) -> Option<Unit> {
        Some(self.keys?.0.get(name)?.unit)
    }

    fn key_ahead(&self) -> Option<(&'a str, Unit)> {
        let name = self.rest.split(|sign| !is_in_name(sign)).next()?;
        Some((name, self.key(name)?))
    }

    fn symbol(&mut self, name: &str) -> Node {
        self.tree.symbols.push(name.to_owned());
        Node::Symbol(name.to_owned())
    }

    fn call(&mut self, function: &'static Function, start: &str) -> Result<Node> {
        let takes_many = matches!(function.rule, Rule::Extreme(_));
        let mut arguments = vec![self.nested(Nesting::Brackets, Self::sum)?];
        let mut doubtful_comma = None;
        while takes_many && self.rest.starts_with([',', ';']) {
            doubtful_comma = doubtful_comma.or(self.is_at_decimal_comma().then_some(self.rest));
            self.take(&[',', ';']);
            arguments.push(self.nested(Nesting::Brackets, Self::sum)?);
        }
        self.close(')')?;
        match (arguments.len(), doubtful_comma) {
            (1, _) if takes_many => {
                Err(self.error_at(start, text!("formula.one_argument", name = function.name())))
            }
            // `max(1,5)` has one reading, but `max(1,5, x)` has two.
            (3.., Some(comma)) => Err(self.error_at(comma, text!("formula.decimal_comma"))),
            _ => Ok(Node::Call(function, arguments)),
        }
    }

    fn constant(&mut self) -> Result<Constant> {
        let start = self.rest;
        let digits = self.take_while(|sign| sign.is_ascii_digit() || sign == '.');
        if digits.is_empty() {
            return Err(self.unexpected(text!("formula.wanted.operand")));
        }
        let power_of_ten = self.attempt(|it| it.take_close(&['e', 'E']).then(|| it.whole())?);
        let value = format!("{digits}e{}", power_of_ten.unwrap_or(0))
            .parse()
            .ok();
        let Some(value) = value.filter(|value: &f64| value.is_finite()) else {
            let typed = &start[..start.len() - self.rest.len()];
            return Err(self.error_at(start, text!("formula.bad_number", typed)));
        };
        let mut constant = Constant::plain(value, digits.to_owned());
        constant.power_of_ten = power_of_ten;
        let is_spaced = self.rest.starts_with(char::is_whitespace);
        self.skip_spaces();
        let key = self.key_ahead();
        // Within a unit there are no spaces: `5 N/m` is one constant, and `5 N / m` divides by m.
        let mut next = self.attempt(|it| Some((1, it.unit()?)));
        match (next, key) {
            (None, _) => self.tree.numbers.push(value),
            (Some((_, (unit, _))), Some((name, like))) => self.tree.namesakes.push(Namesake {
                name: name.to_owned(),
                is_close: !is_spaced && unit.dimension() == like.dimension(),
            }),
            _ => {}
        }
        while let Some((side, (unit, power))) = next {
            constant.scale = constant.scale.times(unit.scale(), side * power);
            constant.has_degrees |= unit.has_degrees();
            let sign = if side < 0 { "/" } else { "·" };
            let raised = (power != 1).then(|| superscript(&power.to_string()));
            let shown = Text::from(unit).then(raised.unwrap_or_default());
            constant.unit = Some(match constant.unit {
                Some(before) => before.then(sign).then(shown),
                None => shown,
            });
            next = self.attempt(|it| match it.take_close(&['/']) {
                true => Some((-1, it.further_unit()?)),
                false => (it.take_close(&TIMES)).then(|| Some((1, it.further_unit()?)))?,
            });
        }
        Ok(constant)
    }

    fn whole(&mut self) -> Option<i32> {
        let sign = if !self.take_close(&['+']) && self.take_close(&MINUS) {
            -1
        } else {
            1
        };
        let digits = self.take_while(|sign| sign.is_ascii_digit());
        let number = digits
            .parse::<i16>()
            .ok()
            .filter(|_| !self.rest.starts_with('.'));
        Some(sign * i32::from(number?))
    }

    /// One that carries on a number's unit, unless it is a key and is to be read so.
    fn further_unit(&mut self) -> Option<(Unit, i32)> {
        let (key, place) = (self.key_ahead(), self.rest.len());
        let unit = self.unit()?;
        if let Some(((name, _), (_, cuts))) = key.zip(self.keys) {
            let bit = cuts.checked_shr(self.tree.forks.len() as u32).unwrap_or(0) & 1;
            self.tree.forks.push(name.to_owned());
            if bit == 1 {
                self.tree.cut.push(place);
                return None;
            }
        }
        Some(unit)
    }

    /// A unit's symbol and its power.
    fn unit(&mut self) -> Option<(Unit, i32)> {
        let start = self.rest;
        if self.take_close(&['°', 'º']) {
            self.take_close(&['C', 'С']);
        } else if !self.take_close(&['%']) {
            self.take_while(is_in_name);
        }
        let symbol = &start[..start.len() - self.rest.len()];
        let unit = match self.keys {
            // One's own formulas know fewer units, and so have more letters free.
            None => Unit::from_symbol(symbol)?,
            Some(_) => Unit::from_any_symbol(symbol)?,
        };
        let power = self.attempt(|it| match it.take_close(&['^']) {
            true => it.whole(),
            false => it.raised(),
        });
        // `min(` is the function, and `2 mm^0.5` has no plain meaning.
        let is_whole = !self.rest.trim_start().starts_with(['(', '^']);
        Some((unit, power.unwrap_or(1))).filter(|(_, power)| is_whole && power.abs() < 10)
    }
}

impl Constant {
    fn plain(value: f64, digits: String) -> Self {
        Self {
            value,
            digits,
            power_of_ten: None,
            scale: Scale::ONE,
            unit: None,
            has_degrees: false,
            is_quiet: false,
        }
    }
}
