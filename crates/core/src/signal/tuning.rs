//! Every threshold that decides an answer, with its reason.
//!
//! None is in seconds or in a unit of load: each is a count of samples, a multiple of the trace's
//! own noise, a share of its own load, or a ratio of its own durations.

/// Evidence that counts for nothing at the first value and in full at the second.
#[derive(Debug, Clone, Copy)]
pub struct Scale(pub f64, pub f64);

impl Scale {
    pub fn of(self, evidence: f64) -> f64 {
        let share = (evidence - self.0) / (self.1 - self.0);
        if share > 0.0 { share.min(1.0) } else { 0.0 }
    }
}

/// A candidate that scores this is likelier than not.
pub const LIKELY: f64 = 0.5;
/// An answer that scores less than this is a close call…
pub const SURE: f64 = 0.75;
/// …and so is leaving out one that scores more than this.
pub const POSSIBLE: f64 = 0.25;
/// A reading whose 95 % interval is wider than this share of it would pass for more than it is.
pub const IMPRECISE: f64 = 0.04;
/// More runners-up than this cannot be told apart on a plot.
pub const MOST_ALTERNATIVES: usize = 5;
/// Values that differ by less than this share give a lab the same verdict.
pub const NEGLIGIBLE: f64 = 0.02;

// Samples

/// Fewer cannot show a rest, a climb and a fall.
pub const FEWEST_SAMPLES: usize = 8;
/// A step of this many usual ones is a hole in the record; a busy host delays a stamp by less.
pub const HOLE: f64 = 8.0;
/// Stamps further than this share of a step from an even grid distort the upper half of a spectrum.
pub const UNEVEN: f64 = 0.1;
/// A trace of so many samples is read for levels in means of so many; no hold is then too short.
pub const THINNED: (usize, usize) = (1 << 19, 8);

// False samples, rails and hum

/// A converter that misreads does so for this many samples at most.
pub const LONGEST_SPIKE: usize = 3;
/// A false sample leaves both neighbours by this many noise deviations…
pub const SPIKE_NOISES: f64 = 4.0;
/// …and this many of the steps that the trace is taking there.
pub const SPIKE_STEPS: f64 = 3.0;
/// So many pulses within so many samples either way are the load, as under a fast cutter.
pub const RECURS: (usize, usize) = (6, 80);
/// So many pulses in a row are a cutter's teeth. Pecks by hand and repeated passes are fewer.
pub const FEWEST_TEETH: usize = 20;
/// A run of equal values at an extreme is a rail if noise would give it less often than this.
pub const RAIL_CHANCE: f64 = 1e-4;
/// The widths of common converters, less a sign bit or with it.
pub const CONVERTER_BITS: [i32; 8] = [10, 12, 15, 16, 23, 24, 31, 32];
/// A count that wraps round jumps across at least this share of all values seen.
pub const WRAP: f64 = 0.9;
/// Hum is fitted this many periods at a time, which follows a mains that wanders by 0.5 %.
pub const HUM_PERIODS: f64 = 20.0;
/// A tone larger than this share of the range is the load itself.
pub const LARGEST_HUM: f64 = 0.5;
/// Hum is there if taking it away leaves less than this share of the ripple.
pub const HUM_LEAVES: f64 = 0.8;
/// The mains, two harmonics and a pump.
pub const MOST_TONES: usize = 4;

// Pieces and holds

/// Two pieces stay apart if one line for both adds this many noise variances: 3·ln n, Schwarz's
/// penalty for a corner, a level and a slope, at a few hundred thousand samples.
pub const PENALTY: f64 = 36.0;
/// A change of this share of the range is a swing.
pub const SWING: f64 = 0.2;
/// No dynamometer resolves less than this share of its range, so nothing finer is told apart.
pub const FINEST: f64 = 1e-4;
/// A hold is judged by the means of this many parts, which ripple and ringing do not move.
pub const HOLD_PARTS: usize = 8;
/// The fewest samples that can show a level.
pub const SHORTEST_HOLD: usize = 4;
/// How far the load moves on either side of a hold, over its unsteadiness within. A stretch of a
/// ramp scores 3.3.
pub const HOLD_CONTRAST: Scale = Scale(4.0, 8.0);
/// Bowing counts this many times over as unsteadiness, or the top of any hump would be a hold.
pub const BOW_WEIGHT: f64 = 2.5;
/// Neighbouring holds within this share of the range are one: a sensor creeps by as much.
pub const SAME_LEVEL: f64 = 0.002;
/// This share at each end of a hold may still be settling or already moving.
pub const HOLD_MARGIN: f64 = 0.1;
/// A hold's length over the usual one; a much shorter one is a hesitation.
pub const HOLD_LENGTH: Scale = Scale(0.1, 0.3);
/// A pause shorter than this share of the moves on both sides of it is a stall in a ramp.
pub const STALL: f64 = 0.05;
/// The time on plateaus over the time between them. Pauses make up less of a shaky ramp.
pub const STILLNESS: Scale = Scale(0.0, 0.25);
/// There is a load only if the trace moves by this many times its noise; drift and wander do not.
pub const CLEAR: f64 = 12.0;

// The zero

/// A level within this share of the range from the zero line is unloaded.
pub const UNLOADED: f64 = 0.02;
/// The share of the range by which the zero may move, for no visible reason, while a clutch
/// clicks: little, since some torque stays on afterwards. Over half of such a share raises a doubt.
pub const SHIFT_IN_CLICKS: f64 = 0.02;
/// The same while a part is pushed, which then slides under far more or carries nothing.
pub const SHIFT_IN_SLIP: f64 = 0.08;
/// The same under weights, which make a sensor creep.
pub const SHIFT_IN_STEPS: f64 = 0.05;
/// The same in a cut, which heats the dynamometer.
pub const SHIFT_IN_CUT: f64 = 0.2;
/// A first rest shorter than this share of the climb after it may be a preload.
pub const BRIEF_REST: f64 = 0.04;
/// An instrument that was tared reads within this share of the range of 0 when unloaded.
pub const TARED: f64 = 0.15;
/// If it does so at the end, but reads this share at the start, the start may have been loaded.
pub const PRELOAD: f64 = 0.4;

// Slips and clicks

/// A peak over the largest; a low one is a touch or the take-up of slack.
pub const HEIGHT: Scale = Scale(0.1, 0.35);
/// The least fall of a slip, as a share of its peak; a hand that regrips sags by less.
pub const LEAST_SLIP: f64 = 0.04;
/// The share of the peak that a click sheds. Balls leave their seats wholly or not at all.
pub const CLICK_DEPTH: Scale = Scale(0.17, 0.23);
/// A fall over the trace's usual local noise in as long a time.
pub const STANDS_OUT: Scale = Scale(3.0, 7.0);
/// How much faster a slip falls than the load climbs or comes back, if it is later outdone.
pub const SLIP_SPEED: Scale = Scale(1.0, 4.0);
/// A fall of this share is a breakaway however slow: nobody regrips by so much.
pub const SLIP_DEPTH: Scale = Scale(0.12, 0.24);
/// The time that the load stays down over the time that it fell; a tremor comes straight back.
pub const LASTS: Scale = Scale(1.5, 4.0);
/// A fall over the deepest of the dips just before it.
pub const BEYOND_TREMOR: Scale = Scale(1.0, 2.0);
/// A fall over the largest load of the trace; a slighter one is the rig settling.
pub const SLIP_SIZE: Scale = Scale(0.01, 0.03);
/// A hand that lets go is nowhere this many times slower than its usual pace. A sliding part is.
pub const ONE_STROKE: f64 = 6.0;
/// How much faster a click falls than it climbs. A hand's stroke is much the same both ways.
pub const CLICK_SPEED: Scale = Scale(2.25, 3.0);
/// A click this many times faster than its climb needs no others to vouch for it.
pub const PLAIN_CLICK: f64 = 12.0;
/// A fall of this share takes the whole load away, as letting go does too.
pub const RELEASE: f64 = 0.9;
/// No hand lets go this many times faster than it pushed…
pub const FASTER_THAN_A_HAND: f64 = 40.0;
/// …and a fall within this many samples may have been as fast.
pub const UNRESOLVED: f64 = 3.2;
/// A last letting go counts as a click only if its peak is this near to the other clicks'.
pub const LAST_CLICK: Scale = Scale(0.75, 0.9);
/// Strokes of one hand differ in speed by up to this factor.
pub const ALIKE: f64 = 1.5;
/// A click's climb over the usual one; the rig rings far quicker than anyone loads it.
pub const CLIMB_LENGTH: Scale = Scale(0.05, 0.15);
/// A held load overshoots and sags by less than this share.
pub const HELD_WITHIN: f64 = 0.05;
/// A top is held if it is level for this many times as long as the last eighth of the climb took.
pub const HELD: f64 = 2.0;
/// A load that is on within this share of the time it stays on was set down, not built up.
pub const ABRUPT: f64 = 0.1;

/// A picked time moves to a peak within this share of the trace: a few pixels of its plot.
pub const SNAP: f64 = 0.025;

// Cuts

/// The tool is in the work above this share of the cutting load.
pub const ENGAGED: f64 = 0.15;
/// A cut is smoothed over this share of its length, which hides chips and teeth but not its entry.
pub const CUT_SMOOTHING: f64 = 0.05;
/// Entry ends, and exit begins, at this share of the cutting load.
pub const FULL_DEPTH: f64 = 0.95;
/// The steady part over the time in the work. The top of a plain ramp scores 0.12.
pub const STEADY_SHARE: Scale = Scale(0.13, 0.27);
/// The scatter of the smoothed load over its mean, in the steady part.
pub const UNSTEADY: Scale = Scale(0.2, 0.06);
/// A tooth at full load for this many samples is a pass of its own.
pub const SHORTEST_PASS: f64 = 100.0;
/// So many unequal cuts with hardly a pause are pecks.
pub const FEWEST_PECKS: usize = 5;
