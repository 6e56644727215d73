//! Analyses of a stored recording, and its filtered lines for the viewer.

use std::sync::{Mutex, MutexGuard, PoisonError};

use axum::extract::Path;

use super::{take_span, take_view};
use crate::analysis::source::TraceSource;
use crate::analysis::{Analysis, Settings};
use crate::app::analyses::{Subject, takes_every_channel};
use crate::message::Result;
use crate::signal::EventKind;
use crate::store::{Recording, Store, View};
use crate::trace::{Span, envelope};
use crate::web::limits::MOST_ANALYSED;
use crate::web::sheets::Delivery;
use crate::web::{Answer, Posted, Site, Visit};

pub const KINDS: [&str; 6] = ["stats", "spectrum", "slip", "trip", "steps", "cut"];
/// The viewer filters anew at every zoom.
const MOST_FILTERED: f64 = 4e6;

/// Work on many samples goes one at a time, or a whole class could use up the memory.
fn turn_for(samples: f64) -> Option<MutexGuard<'static, ()>> {
    const MANY: f64 = 500e3;
    static TURN: Mutex<()> = Mutex::new(());
    (samples > MANY).then(|| TURN.lock().unwrap_or_else(PoisonError::into_inner))
}

pub fn take_filters(query: &mut Posted) -> Result<Settings> {
    Ok(Settings {
        low_pass_hz: query.take_number("lowpass_hz")?,
        notch_hz: query.take_number("notch_hz")?,
        ..Settings::default()
    })
}

/// About how many samples a span holds.
fn samples_in(recording: &Recording, span: Span) -> f64 {
    let whole = recording.span;
    let length_s = span.end_s.min(whole.end_s) - span.start_s.max(whole.start_s);
    recording.samples as f64 * (length_s / (whole.end_s - whole.start_s)).min(1.0)
}

pub async fn analyse(
    site: Site,
    visit: Visit,
    Path((id, kind)): Path<(i64, String)>,
    mut query: Posted,
) -> Answer {
    let unknown = || fault!("web.error.not_found").not_found();
    let kind = Analysis::from_name(&kind).ok_or_else(unknown)?;
    let delivery = Delivery::take(visit, &mut query)?;
    let work = move |site: &Site| {
        let store = Store::open(&site.folder)?;
        let recording = store.recording(id)?;
        let view = take_view(&mut query, &site.folder)?;
        let span = take_span(&mut query, &recording)?;
        let channel = match kind {
            Analysis::Events(EventKind::Cut) => query.take("channel"),
            _ => Some(query.take_required("channel")?),
        };
        let width = match takes_every_channel(kind, channel.as_deref()) {
            true => recording.origin.channels.len() as f64,
            false => 1.0,
        };
        let settings = Settings {
            from_s: span.map(|span| span.start_s),
            to_s: span.map(|span| span.end_s),
            no_zero: query.take_flag("no_zero")?,
            ..take_filters(&mut query)?
        };
        query.finish()?;
        // An interval takes its zero from the whole trace, where that can be held.
        let span = span.filter(|_| recording.samples as f64 * width > MOST_ANALYSED);
        let samples = samples_in(&recording, span.unwrap_or(recording.span)) * width;
        if samples > MOST_ANALYSED {
            return Err(fault!(
                "web.analysis.too_long",
                millions = MOST_ANALYSED / 1e6
            ));
        }
        let _turn = turn_for(samples);
        let source = TraceSource::Stored(store, id, (view, span));
        Subject::read(source, kind, channel.as_deref())?.sheet(&settings)
    };
    delivery.of(&site, work).await
}

/// Each channel filtered and then thinned.
pub fn filtered_lines(
    store: &Store,
    recording: &Recording,
    view: &View,
    span: Span,
    filters: Settings,
    buckets: usize,
) -> Result<Vec<Vec<(f64, f64)>>> {
    let settling_s = filters
        .low_pass_hz
        .map_or(0.0, |hz| 3.0 / hz)
        .clamp(2.0, 1e6);
    let wider = Span::new(span.start_s - settling_s, span.end_s + settling_s);
    let channels = recording.origin.channels.len();
    let samples = samples_in(recording, wider) * channels as f64;
    if samples > MOST_FILTERED {
        return Err(fault!("web.analysis.zoom_to_filter"));
    }
    let settings = Settings {
        from_s: Some(span.start_s),
        to_s: Some(span.end_s),
        ..filters
    };
    let _turn = turn_for(samples);
    let trace = store.read(recording.id, view, Some(wider))?.trace()?;
    let line = |channel| {
        let series = trace.clone().into_series(channel);
        let series = settings.apply(&series)?;
        Ok(envelope(
            &series.time_s,
            &series.values,
            &series.gaps,
            buckets,
        ))
    };
    (0..channels).map(line).collect()
}

/// The channel that a user most likely came for: the one that moves most against its own noise.
pub fn liveliest(store: &Store, id: i64) -> Option<usize> {
    let liveliness = |line: &[(f64, f64)]| {
        let mut values: Vec<f64> = line
            .iter()
            .map(|point| point.1)
            .filter(|value| value.is_finite())
            .collect();
        let mut steps: Vec<f64> = values
            .windows(2)
            .map(|pair| (pair[1] - pair[0]).abs())
            .collect();
        values.sort_by(f64::total_cmp);
        steps.sort_by(f64::total_cmp);
        let trimmed = values.len() / 50;
        let swing = values.iter().nth_back(trimmed)? - values.get(trimmed)?;
        Some(swing / steps.get(steps.len() / 4)?.max(1e-12))
    };
    let lines = store.envelope(id, &View::Own, None, 300).ok()?.lines;
    let scores = lines.iter().map(|line| liveliness(line).unwrap_or(0.0));
    Some(scores.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?.0)
}
