//! The simulator's true constants. They are plausible, and measured on no real bench.

/// P = C·H^x·F^y in N, with H in mm and the pole area F in mm².
pub const SHIFT_C: f64 = 1.1;
pub const SHIFT_X: f64 = 0.18;
pub const SHIFT_Y: f64 = 0.72;
pub const POLE_WIDTH_MM: f64 = 12.0;
pub const GAP_WIDTH_MM: f64 = 3.0;
/// Against the calculation's 0.1, so that the chuck trips 5 % high.
pub const CHUCK_FRICTION: f64 = 0.122;
/// What the spindle and table add to a holder's compliance.
pub const MACHINE_COMPLIANCE_UM_PER_N: f64 = 0.06;
pub const BACKLASH_MM: f64 = 0.02;
/// C, x, y and n of P = C·t^x·S^y·v^n in N, for Px, Py and Pz; t in mm, S in mm/rev, v in m/min.
pub const TURNING: [[f64; 4]; 3] = [
    [3390.0, 1.0, 0.5, -0.4],
    [2430.0, 0.9, 0.6, -0.3],
    [3000.0, 1.0, 0.75, -0.15],
];
/// C, q and y of C·D^q·S^y, for Pz in N and M in N·m; D in mm, S in mm/rev.
pub const DRILLING: [[f64; 3]; 2] = [[680.0, 1.0, 0.7], [0.345, 2.0, 0.8]];
