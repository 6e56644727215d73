//! What a plot shows; `report` decides how.

use crate::message::Text;
use crate::quantity::Unit;

#[derive(Debug, Clone)]
pub struct Plot {
    /// Names the plot's file, so it is short ASCII.
    pub name: String,
    pub caption: Text,
    pub x: Axis,
    pub y: Axis,
    pub layers: Vec<Layer>,
    /// Written across the picture, so that it stays with it: that the data is simulated, say.
    pub stamp: Option<Text>,
    /// One of several that a page may set side by side.
    pub small: bool,
}

#[derive(Debug, Clone)]
pub struct Axis {
    pub title: Text,
    pub logarithmic: bool,
    /// Fitted to the data unless given.
    pub range: Option<(f64, f64)>,
    /// Only whole numbers get a tick.
    pub counts: bool,
}

#[derive(Debug, Clone)]
pub struct Layer {
    pub mark: Mark,
    /// Layers of one colour belong together; 0 is the main one, 1 the accent.
    pub colour: usize,
    /// Its entry in the legend.
    pub label: Option<Text>,
}

#[derive(Debug, Clone)]
pub enum Mark {
    /// Broken wherever a coordinate is NaN.
    Line(Vec<(f64, f64)>),
    Points(Vec<(f64, f64)>),
    /// x, y and the half-height of the bar.
    ErrorBars(Vec<(f64, f64, f64)>),
    /// x, lower and upper edge.
    Band(Vec<(f64, f64, f64)>),
    /// A dashed line across the plot at this y.
    Level(f64),
    /// The whole height shaded between two values of x.
    Stretch(f64, f64),
    /// A ringed point with a few words beside it.
    Callout(f64, f64, Text),
}

impl Axis {
    pub fn linear(title: impl Into<Text>) -> Self {
        Self {
            title: title.into(),
            logarithmic: false,
            range: None,
            counts: false,
        }
    }

    pub fn logarithmic(title: impl Into<Text>) -> Self {
        Self {
            logarithmic: true,
            ..Self::linear(title)
        }
    }

    pub fn counting(mut self) -> Self {
        self.counts = true;
        self
    }

    pub fn between(mut self, low: f64, high: f64) -> Self {
        self.range = Some((low, high));
        self
    }
}

impl Plot {
    pub fn new(name: impl Into<String>, caption: Text, x: Axis, y: Axis) -> Self {
        Self {
            name: name.into(),
            caption,
            x,
            y,
            layers: Vec::new(),
            stamp: None,
            small: false,
        }
    }

    /// A plot with seconds along x.
    pub fn against_time(name: impl Into<String>, caption: Text, y: Text) -> Self {
        let time = Axis::linear(Unit::Second.heading(text!("analysis.time")));
        Self::new(name, caption, time, Axis::linear(y))
    }

    pub fn stamp_if_simulated(&mut self, simulated: bool) {
        self.stamp = simulated.then(|| text!("data.simulated"));
    }

    pub fn draw(&mut self, mark: Mark, colour: usize) {
        self.layers.push(Layer {
            mark,
            colour,
            label: None,
        });
    }

    pub fn draw_labelled(&mut self, mark: Mark, colour: usize, label: impl Into<Text>) {
        let label = Some(label.into());
        self.layers.push(Layer {
            mark,
            colour,
            label,
        });
    }
}
