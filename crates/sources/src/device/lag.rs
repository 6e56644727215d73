//! Finds scans that were lost without a trace, by holding their count against the computer's clock.
//!
//! Buffers and a busy computer make scans late, but those that follow catch up. After a loss none
//! does. So late scans are held for a moment, and the lag that stays becomes a gap before them.

use super::sink::Sink;

/// More than a USB adapter's latency.
const TOLERANCE_S: f64 = 0.04;
/// Any longer, and a crash could cost more than the half second that is promised.
const HOLD_S: f64 = 0.25;
/// Two crystals differ by less.
const CLOCK_SKEW: f64 = 3e-4;
/// This many gaps, with this share of all scans in them, are no accident.
const PERSISTENT: (u32, f64) = (3, 0.02);

pub struct Lag {
    rate_hz: f64,
    channels: usize,
    /// Places in time so far, empty ones too.
    counted: u64,
    /// The least that the count has lagged the clock, and when that was last judged.
    usual: Option<(f64, f64)>,
    values: Vec<f64>,
    /// For each held scan, the places left empty before it and its overloads.
    held: Vec<(u64, u64)>,
    /// When the first held scan came, and the least lag of any.
    late: Option<(f64, f64)>,
    gaps: u32,
    lost: u64,
}

impl Lag {
    pub fn new(rate_hz: f64, channels: usize, sink: &mut Sink) -> Self {
        sink.pace(0.0, rate_hz);
        Self {
            rate_hz,
            channels,
            counted: 0,
            usual: None,
            values: Vec::new(),
            held: Vec::new(),
            late: None,
            gaps: 0,
            lost: 0,
        }
    }

    /// `missed` scans are known to have been damaged since the last.
    pub fn scan(
        &mut self,
        heard_s: f64,
        missed: u64,
        scan: impl Iterator<Item = f64>,
        overloaded: u64,
        sink: &mut Sink,
    ) {
        self.counted += missed + 1;
        self.values.extend(scan);
        self.held.push((missed, overloaded));
        let lag_s = heard_s - self.counted as f64 / self.rate_hz;
        let (usual_s, judged_s) = self.usual.unwrap_or((lag_s, heard_s));
        let usual_s = lag_s.min(usual_s + CLOCK_SKEW * (heard_s - judged_s));
        self.usual = Some((usual_s, heard_s));
        if lag_s - usual_s <= TOLERANCE_S + 0.5 / self.rate_hz {
            return self.release(sink);
        }
        let (_, least_s) = self.late.get_or_insert((heard_s, lag_s));
        *least_s = least_s.min(lag_s);
    }

    /// An infinite `now_s` gives up all that is held.
    pub fn tick(&mut self, now_s: f64, sink: &mut Sink) {
        let (Some((since_s, least_s)), Some((usual_s, heard_s))) = (self.late, self.usual) else {
            return;
        };
        if now_s - since_s < HOLD_S {
            return;
        }
        let behind_s = least_s - usual_s;
        // At the very end, the scans that would have caught up may not have been read.
        if now_s.is_finite() || heard_s - since_s + behind_s > HOLD_S {
            let lost = (behind_s * self.rate_hz).round() as u64;
            self.held[0].0 += lost;
            (self.counted, self.lost, self.gaps) =
                (self.counted + lost, self.lost + lost, self.gaps + 1);
        }
        let share = self.lost as f64 / self.counted as f64;
        if self.gaps >= PERSISTENT.0 && share > PERSISTENT.1 {
            sink.doubt("lag", || text!("device.falls_behind", rate = self.rate_hz));
        }
        self.release(sink);
    }

    fn release(&mut self, sink: &mut Sink) {
        for ((missed, overloaded), scan) in
            self.held.drain(..).zip(self.values.chunks(self.channels))
        {
            if missed > 0 {
                sink.skip(missed, false);
            }
            sink.counted(scan.iter().copied());
            sink.overload(overloaded);
        }
        self.values.clear();
        self.late = None;
    }
}
