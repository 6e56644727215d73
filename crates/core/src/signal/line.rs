//! A least-squares line kept as running moments, so that two can be joined in constant time.

use super::robust::average;

#[derive(Debug, Clone, Copy, Default)]
pub struct Line {
    pub count: f64,
    pub mean_s: f64,
    pub mean: f64,
    time_squares: f64,
    products: f64,
    value_squares: f64,
}

impl Line {
    pub fn through(time_s: &[f64], values: &[f64]) -> Self {
        let mut line = Self {
            count: values.len() as f64,
            mean_s: average(time_s),
            mean: average(values),
            ..Self::default()
        };
        for (time_s, value) in time_s.iter().zip(values) {
            let (later, higher) = (time_s - line.mean_s, value - line.mean);
            line.time_squares += later * later;
            line.products += later * higher;
            line.value_squares += higher * higher;
        }
        line
    }

    pub fn join(self, other: Self) -> Self {
        let count = self.count + other.count;
        let share = other.count / count;
        let (later, higher) = (other.mean_s - self.mean_s, other.mean - self.mean);
        let weight = self.count * share;
        Self {
            count,
            mean_s: self.mean_s + later * share,
            mean: self.mean + higher * share,
            time_squares: self.time_squares + other.time_squares + weight * later * later,
            products: self.products + other.products + weight * later * higher,
            value_squares: self.value_squares + other.value_squares + weight * higher * higher,
        }
    }

    pub fn slope(self) -> f64 {
        self.products / self.time_squares.max(f64::MIN_POSITIVE)
    }

    pub fn at(self, time_s: f64) -> f64 {
        self.mean + self.slope() * (time_s - self.mean_s)
    }

    /// The sum of squared residuals.
    pub fn rss(self) -> f64 {
        (self.value_squares - self.slope() * self.products).max(0.0)
    }

    /// The values' standard deviation about their mean.
    pub fn deviation(self) -> f64 {
        (self.value_squares / self.count).sqrt()
    }

    /// The residuals' standard deviation.
    pub fn scatter(self) -> f64 {
        (self.rss() / (self.count - 2.0).max(1.0)).sqrt()
    }

    /// The slope's standard error for samples of unit noise.
    pub fn slope_error(self) -> f64 {
        self.time_squares.max(f64::MIN_POSITIVE).sqrt().recip()
    }

    /// The standard error of [`Self::at`] for samples of unit noise.
    pub fn error_at(self, time_s: f64) -> f64 {
        let through_slope = (time_s - self.mean_s) * self.slope_error();
        self.count.sqrt().recip().hypot(through_slope)
    }
}
