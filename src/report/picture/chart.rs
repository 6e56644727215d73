//! Lays out a plot: legend, axes, then its marks.

use plotters::style::RGBColor;

use super::canvas::{Canvas, FAINT, GRID, INK, PAPER, Point, colour, rectangle};
use super::clip::{is_inside, visible_runs};
use super::paint::text_width;
use super::scale::AxisScale;
use crate::message::Lang;
use crate::report::notation::flattened;
use crate::sheet::{Anchor, Layer, Mark, Plot};

const LEGEND_ROW: f64 = 21.0;
const CALLOUT_ROW: f64 = 13.0;
const DASHES: [f64; 2] = [7.0, 4.0];

struct Chart {
    canvas: Canvas,
    x: AxisScale,
    y: AxisScale,
    top_left: Point,
    bottom_right: Point,
    lang: Lang,
    /// The middle and half-width of each callout's words so far.
    called_out: Vec<(Point, f64)>,
}

pub fn lay_out(plot: &Plot, lang: Lang) -> Canvas {
    chart(plot, lang).canvas
}

/// Where a point of the plot lies, as shares of the picture's width and height from its top left.
pub fn locator(plot: &Plot, lang: Lang) -> impl Fn(Point) -> Option<Point> + use<> {
    let chart = chart(plot, lang);
    let (width, height) = chart.canvas.size;
    move |point| {
        chart
            .place_if_inside(point)
            .map(|(x, y)| (x / width, y / height))
    }
}

fn chart(plot: &Plot, lang: Lang) -> Chart {
    let (width, height) = if plot.small {
        (400.0, 215.0)
    } else {
        (760.0, 320.0)
    };
    let points: Vec<Point> = plot
        .layers
        .iter()
        .flat_map(|layer| extent(&layer.mark))
        .collect();
    let has = |wanted: fn(&Mark) -> bool| plot.layers.iter().any(|layer| wanted(&layer.mark));
    let x_margin = if has(|mark| matches!(mark, Mark::Points(_) | Mark::ErrorBars(_))) {
        0.04
    } else {
        0.0
    };
    let y_margin = if has(|mark| matches!(mark, Mark::Callout(..))) {
        0.14
    } else {
        0.06
    };
    let x = AxisScale::fitted(&plot.x, points.iter().map(|point| point.0), x_margin);
    let y = AxisScale::fitted(&plot.y, points.iter().map(|point| point.1), y_margin);

    let y_ticks = y.ticks(if plot.small { 4 } else { 6 });
    let widest_label = y_ticks
        .iter()
        .map(|(_, label)| text_width(&label.render(lang)))
        .fold(0.0, f64::max);
    let mut chart = Chart {
        canvas: Canvas::new((width, height)),
        x,
        y,
        top_left: (widest_label + 36.0, 0.0),
        bottom_right: (width - 16.0, 0.0),
        lang,
        called_out: Vec::new(),
    };
    chart.top_left.1 = chart.legend(plot);
    chart.canvas.size.1 += chart.top_left.1;
    chart.bottom_right.1 = chart.canvas.size.1 - 46.0;
    chart.axes(plot);
    for (value, label) in y_ticks {
        let (left, level) = chart.place((0.0, chart.y.share(value)));
        chart.canvas.stroke(
            vec![(left, level), (chart.bottom_right.0, level)],
            GRID,
            0.5,
        );
        chart
            .canvas
            .words((left - 6.0, level), label.render(lang), Anchor::End, INK);
    }
    for layer in &plot.layers {
        chart.mark(&layer.mark, colour(layer.colour));
    }
    chart
        .canvas
        .stroke(rectangle(chart.top_left, chart.bottom_right), FAINT, 1.0);
    chart
}

/// The points that the axes must cover; NaN where a mark has no say in an axis.
fn extent(mark: &Mark) -> Vec<Point> {
    match mark {
        Mark::Line(points) | Mark::Points(points) => points.clone(),
        Mark::ErrorBars(bars) => bars
            .iter()
            .flat_map(|&(x, y, half)| [(x, y), (x, y - half), (x, y + half)])
            .collect(),
        Mark::Band(edges) => edges
            .iter()
            .flat_map(|&(x, low, high)| [(x, low), (x, high)])
            .collect(),
        Mark::Level(y) => vec![(f64::NAN, *y)],
        Mark::Stretch(..) => Vec::new(),
        Mark::Callout(x, y, _) => vec![(*x, *y)],
    }
}

impl Chart {
    fn share(&self, (x, y): Point) -> Point {
        (self.x.share(x), self.y.share(y))
    }

    fn place(&self, (across, up): Point) -> Point {
        let ((left, top), (right, bottom)) = (self.top_left, self.bottom_right);
        (left + across * (right - left), bottom - up * (bottom - top))
    }

    fn place_clamped(&self, (across, up): Point) -> Point {
        self.place((across.clamp(0.0, 1.0), up.clamp(0.0, 1.0)))
    }

    fn place_if_inside(&self, point: Point) -> Option<Point> {
        let share = self.share(point);
        is_inside(share).then(|| self.place(share))
    }

    /// Sets the legend and the stamp above the axes, and returns the height that they take.
    fn legend(&mut self, plot: &Plot) -> f64 {
        let (left, right) = (self.top_left.0, self.bottom_right.0);
        let (mut cursor, mut level) = (left, 12.0);
        let mut room_for = |width: f64| {
            if cursor > left && cursor + width > right {
                (cursor, level) = (left, level + LEGEND_ROW);
            }
            cursor += width + 16.0;
            (cursor - width - 16.0, level)
        };
        let mut height = 10.0;
        for layer in &plot.layers {
            let Some(label) = &layer.label else { continue };
            let label = flattened(label, self.lang);
            let (x, y) = room_for(text_width(&label) + 28.0);
            self.swatch(layer, (x, y));
            self.canvas.words((x + 28.0, y), label, Anchor::Start, INK);
            height = y + 15.0;
        }
        if let Some(stamp) = &plot.stamp {
            let stamp = stamp.render(self.lang);
            let (_, y) = room_for(text_width(&stamp));
            self.canvas.words((right, y), stamp, Anchor::End, colour(1));
            height = y + 15.0;
        }
        height
    }

    fn swatch(&mut self, layer: &Layer, (x, y): Point) {
        let ink = colour(layer.colour);
        match layer.mark {
            Mark::Line(_) => self.canvas.stroke(vec![(x, y), (x + 22.0, y)], ink, 1.5),
            Mark::Level(_) => self.canvas.dashed((x, y), (x + 22.0, y), &DASHES, ink),
            Mark::Points(_) | Mark::ErrorBars(_) => self.canvas.disc((x + 11.0, y), 4.0, ink),
            Mark::Callout(..) => self.ring((x + 11.0, y), ink),
            Mark::Band(_) | Mark::Stretch(..) => {
                self.canvas
                    .fill(rectangle((x, y - 6.0), (x + 22.0, y + 6.0)), ink, 0.18);
            }
        }
    }

    fn axes(&mut self, plot: &Plot) {
        let mut free_from = f64::NEG_INFINITY;
        for (value, label) in self.x.ticks(if plot.small { 5 } else { 8 }) {
            let (across, bottom) = self.place((self.x.share(value), 0.0));
            self.canvas
                .stroke(vec![(across, self.top_left.1), (across, bottom)], GRID, 0.5);
            let label = label.render(self.lang);
            let half = text_width(&label) / 2.0;
            if across - half > free_from && across + half < self.canvas.size.0 {
                self.canvas
                    .words((across, bottom + 13.0), label, Anchor::Middle, INK);
                free_from = across + half + 8.0;
            }
        }
        let (middle_x, middle_y) = self.place((0.5, 0.5));
        let below = (middle_x, self.bottom_right.1 + 34.0);
        self.canvas.words(
            below,
            flattened(&plot.x.title, self.lang),
            Anchor::Middle,
            INK,
        );
        self.canvas
            .upright_words((12.0, middle_y), flattened(&plot.y.title, self.lang));
    }

    fn ring(&mut self, at: Point, ink: RGBColor) {
        self.canvas.disc(at, 5.0, ink);
        self.canvas.disc(at, 2.5, PAPER);
    }

    fn line(&mut self, shares: &[Point], ink: RGBColor, width: f64) {
        for run in visible_runs(shares) {
            self.canvas.stroke(
                run.into_iter().map(|share| self.place(share)).collect(),
                ink,
                width,
            );
        }
    }

    fn mark(&mut self, mark: &Mark, ink: RGBColor) {
        const DENSE: usize = 300;
        match mark {
            Mark::Line(points) => {
                let shares: Vec<Point> = points.iter().map(|&point| self.share(point)).collect();
                self.line(&shares, ink, if points.len() > DENSE { 1.0 } else { 1.5 });
            }
            Mark::Points(points) => {
                for &point in points {
                    if let Some(at) = self.place_if_inside(point) {
                        self.canvas
                            .disc(at, if points.len() > DENSE { 2.0 } else { 4.0 }, ink);
                    }
                }
            }
            Mark::ErrorBars(bars) => bars.iter().for_each(|&bar| self.error_bar(bar, ink)),
            Mark::Band(edges) => {
                let lower = edges.iter().map(|&(x, low, _)| (x, low));
                let upper = edges.iter().rev().map(|&(x, _, high)| (x, high));
                let outline = lower
                    .chain(upper)
                    .map(|point| self.place_clamped(self.share(point)));
                self.canvas.fill(
                    outline.filter(|(x, y)| (x + y).is_finite()).collect(),
                    ink,
                    0.15,
                );
            }
            Mark::Level(y) if is_inside((0.0, self.y.share(*y))) => {
                let up = self.y.share(*y);
                self.canvas
                    .dashed(self.place((0.0, up)), self.place((1.0, up)), &DASHES, ink);
            }
            Mark::Level(_) => {}
            Mark::Stretch(from, to) => {
                let (left, top) = self.place_clamped((self.x.share(*from), 1.0));
                let (right, bottom) = self.place_clamped((self.x.share(*to), 0.0));
                self.canvas.fill(
                    rectangle((left, top), (right.max(left + 1.0), bottom)),
                    ink,
                    0.15,
                );
            }
            Mark::Callout(x, y, words) => {
                let Some(at) = self.place_if_inside((*x, *y)) else {
                    return;
                };
                self.ring(at, ink);
                let words = flattened(words, self.lang);
                let half = text_width(&words) / 2.0 + 3.0;
                let across =
                    at.0.min(self.bottom_right.0 - half)
                        .max(self.top_left.0 + half);
                // Away from the middle, where the trace itself is.
                let offset = if self.y.share(*y) < 0.2 && *y < 0.0 {
                    17.0
                } else {
                    -17.0
                };
                let is_free = |level: &f64| {
                    self.called_out.iter().all(|&((x, y), other)| {
                        (x - across).abs() > half + other || (y - level).abs() >= CALLOUT_ROW
                    })
                };
                let mut levels = [1.0, -1.0, 2.0, -2.0]
                    .into_iter()
                    .map(|rows| at.1 + rows * offset);
                let place = (across, levels.find(is_free).unwrap_or(at.1 + offset));
                self.called_out.push((place, half));
                self.canvas.words(place, words, Anchor::Middle, ink);
            }
        }
    }

    fn error_bar(&mut self, (x, y, half): (f64, f64, f64), ink: RGBColor) {
        let Some(centre) = self.place_if_inside((x, y)) else {
            return;
        };
        self.canvas.disc(centre, 4.0, ink);
        for end in [(x, y - half), (x, y + half)] {
            self.line(&[self.share((x, y)), self.share(end)], ink, 1.0);
            if let Some((across, level)) = self.place_if_inside(end) {
                self.canvas
                    .stroke(vec![(across - 4.0, level), (across + 4.0, level)], ink, 1.0);
            }
        }
    }
}
