//! Analyses of a trace and fits of a table, as sheets and as pieces for other sheets.

mod describe;
mod events;
mod fit_plots;
mod fits;
mod plots;
pub mod source;

pub use describe::spectrum_table;
pub use events::cut_components;
pub use fit_plots::fit_plots;
pub use fits::{fit_sheet, law, table_points, tell_fit};
pub use plots::{event_plot, trace_plot};

use std::borrow::Cow;

use crate::message::{Result, Text};
use crate::quantity::Unit;
use crate::sheet::Sheet;
use crate::signal::{self, EventKind, Zeroing};
use crate::trace::{Doubt, Series, Span};
use source::About;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Analysis {
    Stats,
    Events(EventKind),
    Spectrum,
    Filter,
}

impl Analysis {
    /// By its name on the command line.
    pub fn from_name(name: &str) -> Option<Self> {
        match name {
            "stats" => Some(Self::Stats),
            "spectrum" => Some(Self::Spectrum),
            "filter" => Some(Self::Filter),
            _ => (EventKind::ALL.into_iter().find(|kind| kind.name() == name)).map(Self::Events),
        }
    }
}

/// Times are on the series' own axis.
#[derive(Debug, Clone, Copy, Default)]
pub struct Settings {
    pub from_s: Option<f64>,
    pub to_s: Option<f64>,
    pub low_pass_hz: Option<f64>,
    pub notch_hz: Option<f64>,
    /// Take events' values as they stand.
    pub no_zero: bool,
}

impl Settings {
    fn zeroing(&self) -> Zeroing {
        match self.no_zero {
            true => Zeroing::Off,
            false => Zeroing::Find,
        }
    }

    fn filters(&self) -> bool {
        self.low_pass_hz.is_some() || self.notch_hz.is_some()
    }

    /// The interval asked for, if one was and the series reaches into it.
    fn span(&self, series: &Series) -> Result<Option<Span>> {
        let whole = plots::extent(series);
        let span = Span::new(
            self.from_s.unwrap_or(whole.start_s),
            self.to_s.unwrap_or(whole.end_s),
        );
        match self.from_s.or(self.to_s) {
            None => Ok(None),
            Some(_) if span.start_s <= span.end_s && span.overlaps(whole) => Ok(Some(span)),
            Some(_) => Err(fault!(
                "analysis.bad_interval",
                from = span.start_s,
                to = span.end_s,
                start = whole.start_s,
                end = whole.end_s
            )),
        }
    }

    fn filtered<'a>(&self, series: &'a Series, sheet: &mut Sheet) -> Result<Cow<'a, Series>> {
        let mut series = Cow::Borrowed(series);
        if self.filters() {
            let (sound, count) = signal::cleaned(&series)?;
            if count > 0 {
                sheet.doubt(Doubt::new("spike", text!("analysis.dropped", count)));
            }
            series = Cow::Owned(sound);
        }
        if let Some(mains_hz) = self.notch_hz {
            series = Cow::Owned(signal::notch(&series, mains_hz)?);
        }
        if let Some(cutoff_hz) = self.low_pass_hz {
            series = Cow::Owned(signal::low_pass(&series, cutoff_hz)?);
        }
        Ok(series)
    }

    fn cropped<'a>(&self, series: Cow<'a, Series>) -> Result<Cow<'a, Series>> {
        match self.span(&series)? {
            Some(span) => Ok(Cow::Owned(signal::crop(&series, span)?)),
            None => Ok(series),
        }
    }

    /// The series filtered, and then cut to the interval so that the filters have settled in it.
    pub fn apply<'a>(&self, series: &'a Series) -> Result<Cow<'a, Series>> {
        self.apply_on(&mut Sheet::new(Text::empty()), series)
    }

    fn apply_on<'a>(&self, sheet: &mut Sheet, series: &'a Series) -> Result<Cow<'a, Series>> {
        self.cropped(self.filtered(series, sheet)?)
    }

    fn tell(&self, sheet: &mut Sheet) {
        let notch = self.notch_hz.map(|hz| text!("analysis.notch", hz));
        let low_pass = (self.low_pass_hz).map(|hz| text!("analysis.low_pass", hz));
        if self.filters() {
            let filters = Text::join(notch.into_iter().chain(low_pass), ", ");
            sheet.note(text!("analysis.filtered", filters));
        }
    }
}

/// The whole result of one analysis of one channel.
pub fn sheet(
    analysis: Analysis,
    series: &Series,
    about: &About,
    settings: &Settings,
) -> Result<Sheet> {
    let title = match analysis {
        Analysis::Stats => text!("analysis.title.stats"),
        Analysis::Events(kind) => events::title(kind),
        Analysis::Spectrum => text!("analysis.title.spectrum"),
        Analysis::Filter => text!("analysis.title.filter"),
    };
    let mut sheet = Sheet::new(titled(title, about));
    sheet.set("channel", &series.channel.name);
    sheet.set("unit", &series.channel.unit);
    sheet.set("alternatives", [(); 0]);
    match analysis {
        Analysis::Events(kind) => events::tell(&mut sheet, kind, series, about, settings)?,
        Analysis::Stats => {
            let series = settings.apply_on(&mut sheet, series)?;
            describe::stats(&mut sheet, &series, about)?;
        }
        Analysis::Spectrum => {
            let series = settings.apply_on(&mut sheet, series)?;
            describe::spectrum(&mut sheet, &series, about)?;
        }
        Analysis::Filter => describe::filter(&mut sheet, series, about, settings)?,
    }
    settings.tell(&mut sheet);
    about.tell(&mut sheet);
    Ok(sheet)
}

fn titled(title: Text, about: &About) -> Text {
    title.then(": ").then(match &about.recording {
        Some(recording) if about.name.is_empty() => text!("analysis.recording", id = recording.id),
        _ => Text::from(&about.name),
    })
}

/// Moves the time axis so that `origin_s` becomes 0.
pub fn count_from(series: &mut Series, origin_s: f64) {
    let gaps = series.gaps.iter_mut().map(|gap| &mut gap.span);
    let spans = gaps.chain(&mut series.overloads);
    let ends = spans.flat_map(|span| [&mut span.start_s, &mut span.end_s]);
    for time_s in ends.chain(&mut series.time_s) {
        *time_s -= origin_s;
    }
}

/// A number followed by a unit as some source spelled it.
fn in_unit(number: impl Into<Text>, unit: &str) -> Text {
    match unit.is_empty() {
        true => number.into(),
        false => number.into().then("\u{a0}").then(Unit::text_of(unit)),
    }
}

fn heading(name: impl Into<Text>, unit: &str) -> Text {
    match unit.is_empty() {
        true => name.into(),
        false => name.into().then(", ").then(Unit::text_of(unit)),
    }
}

fn seconds(time_s: f64) -> Text {
    Unit::Second.after(Text::fixed(time_s, 2))
}
