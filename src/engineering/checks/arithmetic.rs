//! Evaluates a line of working as a student would key it into a calculator.

const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";

/// Panics at anything that is not arithmetic, such as a symbol that was left without its number.
pub fn evaluate(line: &str) -> f64 {
    let text = line.replace(' ', "");
    let mut reader = Reader(&text);
    let value = reader.sum();
    assert!(reader.0.is_empty(), "“{}” is left of {line}", reader.0);
    value
}

struct Reader<'a>(&'a str);

impl Reader<'_> {
    fn take(&mut self, token: &str) -> bool {
        self.0
            .strip_prefix(token)
            .inspect(|rest| self.0 = rest)
            .is_some()
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &str {
        let (taken, rest) = self
            .0
            .split_at(self.0.find(|sign| !wanted(sign)).unwrap_or(self.0.len()));
        self.0 = rest;
        taken
    }

    fn sum(&mut self) -> f64 {
        let mut value = if self.take("−") {
            -self.product()
        } else {
            self.product()
        };
        loop {
            match () {
                () if self.take("+") => value += self.product(),
                () if self.take("−") => value -= self.product(),
                () => return value,
            }
        }
    }

    fn product(&mut self) -> f64 {
        let mut value = self.power();
        loop {
            match () {
                () if self.take("·") => value *= self.power(),
                () if self.take("/") => value /= self.power(),
                () => return value,
            }
        }
    }

    fn power(&mut self) -> f64 {
        let base = self.atom();
        if self.take("°") {
            return base.to_radians();
        }
        if self.take("^") {
            return base.powf(self.atom());
        }
        let lowered = |sign| {
            RAISED
                .chars()
                .zip("0123456789-".chars())
                .find(|(raised, _)| *raised == sign)
                .unwrap()
                .1
        };
        let exponent: String = self
            .take_while(|sign| RAISED.contains(sign))
            .chars()
            .map(lowered)
            .collect();
        base.powi(exponent.parse().unwrap_or(1))
    }

    fn atom(&mut self) -> f64 {
        type Function = fn(f64) -> f64;
        let functions: [(&str, Function); 8] = [
            ("(", |x| x),
            ("√(", f64::sqrt),
            ("sin(", f64::sin),
            ("cos(", f64::cos),
            ("tan(", f64::tan),
            ("cot(", |x| 1.0 / x.tan()),
            ("arcsin(", f64::asin),
            ("arctan(", f64::atan),
        ];
        if let Some((_, function)) = functions.iter().find(|(name, _)| self.take(name)) {
            let argument = self.sum();
            assert!(self.take(")"), "no closing bracket before “{}”", self.0);
            return function(argument);
        }
        if self.take("π") {
            return std::f64::consts::PI;
        }
        let number = self
            .take_while(|sign| sign.is_ascii_digit() || sign == '.')
            .parse();
        number.unwrap_or_else(|_| panic!("no number at “{}”", self.0))
    }
}
