//! Whole traces in memory, for analysis and plots.

use super::{Block, Channel, Gap, Span};

/// Channels that share one time base.
#[derive(Debug, Clone, PartialEq)]
pub struct Trace {
    pub channels: Vec<Channel>,
    /// Seconds, never decreasing.
    pub time_s: Vec<f64>,
    /// One column per channel, each as long as `time_s`. An empty cell of a file is NaN.
    pub columns: Vec<Vec<f64>>,
    pub gaps: Vec<Gap>,
    /// For each channel, when it was overloaded.
    pub overloads: Vec<Vec<Span>>,
}

/// One channel, with finite values only.
#[derive(Debug, Clone, PartialEq)]
pub struct Series {
    pub channel: Channel,
    pub time_s: Vec<f64>,
    pub values: Vec<f64>,
    pub gaps: Vec<Gap>,
    pub overloads: Vec<Span>,
}

impl Trace {
    pub fn new(channels: Vec<Channel>) -> Self {
        Self {
            time_s: Vec::new(),
            columns: vec![Vec::new(); channels.len()],
            gaps: Vec::new(),
            overloads: vec![Vec::new(); channels.len()],
            channels,
        }
    }

    /// Appends a block that has this trace's channels.
    pub fn extend(&mut self, block: &Block) {
        let Some(span) = block.span() else { return };
        let previous_end_s = self.time_s.last().copied();
        self.time_s
            .extend((0..block.scans()).map(|scan| block.time_s(scan)));
        for (channel, column) in self.columns.iter_mut().enumerate() {
            column.extend(block.values.iter().skip(channel).step_by(block.channels));
            if block.is_overloaded(channel) {
                match self.overloads[channel].last_mut() {
                    Some(last) if Some(last.end_s) == previous_end_s => last.end_s = span.end_s,
                    _ => self.overloads[channel].push(span),
                }
            }
        }
    }

    /// A copy of one channel.
    pub fn series(&self, channel: usize) -> Series {
        let alone = Self {
            channels: vec![self.channels[channel].clone()],
            time_s: self.time_s.clone(),
            columns: vec![self.columns[channel].clone()],
            gaps: self.gaps.clone(),
            overloads: vec![self.overloads[channel].clone()],
        };
        alone.into_series(0)
    }

    pub fn into_series(mut self, channel: usize) -> Series {
        let mut values = self.columns.swap_remove(channel);
        if !values.iter().all(|value| value.is_finite()) {
            let mut kept = values.iter().map(|value| value.is_finite());
            self.time_s.retain(|_| kept.next().unwrap_or(false));
            values.retain(|value| value.is_finite());
        }
        Series {
            channel: self.channels.swap_remove(channel),
            time_s: self.time_s,
            values,
            gaps: self.gaps,
            overloads: self.overloads.swap_remove(channel),
        }
    }
}

impl Series {
    /// The same channel, gaps and overloads, with other samples.
    pub fn with(&self, time_s: Vec<f64>, values: Vec<f64>) -> Self {
        Self {
            channel: self.channel.clone(),
            time_s,
            values,
            gaps: self.gaps.clone(),
            overloads: self.overloads.clone(),
        }
    }
}

/// Thins a line to the lowest and highest point of each of `buckets` runs, so that no peak is
/// lost. A point whose value is NaN stands at every gap.
pub fn envelope(time_s: &[f64], values: &[f64], gaps: &[Gap], buckets: usize) -> Vec<(f64, f64)> {
    let run = values.len().div_ceil(buckets.max(1)).max(1);
    let mut breaks: Vec<usize> = gaps
        .iter()
        .map(|gap| time_s.partition_point(|&time| time <= gap.span.start_s))
        .chain([values.len()])
        .collect();
    breaks.sort_unstable();
    let mut points = Vec::new();
    let mut start = 0;
    for end in breaks {
        if start > 0 && start < end {
            points.push((time_s[start - 1], f64::NAN));
        }
        for first in (start..end).step_by(run) {
            let by_value = |a: &usize, b: &usize| values[*a].total_cmp(&values[*b]);
            let indices = first..(first + run).min(end);
            let mut extremes: Vec<usize> = indices
                .clone()
                .min_by(by_value)
                .into_iter()
                .chain(indices.max_by(by_value))
                .collect();
            extremes.sort_unstable();
            extremes.dedup();
            points.extend(
                extremes
                    .into_iter()
                    .map(|index| (time_s[index], values[index])),
            );
        }
        start = end;
    }
    points
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trace::{GapCause, Timing};

    #[test]
    fn a_three_sample_peak_and_a_gap_survive_thinning_a_million_samples() {
        let time: Vec<f64> = (0..1_000_000).map(f64::from).collect();
        let mut values = vec![0.0; time.len()];
        values[654_321..654_324].fill(7.0);
        let gap = Gap {
            span: Span::new(10.0, 11.0),
            lost: None,
            cause: GapCause::Lost,
        };
        let points = envelope(&time, &values, &[gap], 300);
        assert!(points.len() < 610);
        assert!(points.iter().any(|point| point.1 == 7.0));
        assert_eq!(points.iter().filter(|point| point.1.is_nan()).count(), 1);
    }

    #[test]
    fn overloads_of_neighbouring_blocks_join_and_stay_with_their_channel() {
        let mut trace = Trace::new(vec![Channel::new("a", ""), Channel::new("b", "")]);
        for first_index in [0, 2] {
            let timing = Timing::Regular {
                origin_s: 0.0,
                first_index,
                rate_hz: 2.0,
            };
            trace.extend(&Block {
                timing,
                channels: 2,
                values: vec![1.0, 2.0, 3.0, f64::NAN],
                overloaded: 0b10,
            });
        }
        assert_eq!(trace.overloads, [vec![], vec![Span::new(0.0, 1.5)]]);
        let series = trace.into_series(1);
        assert_eq!(
            (series.time_s, series.values),
            (vec![0.0, 1.0], vec![2.0, 2.0])
        );
    }
}
