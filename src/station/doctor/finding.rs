//! What the doctor's measurements mean, and what to do about each.

use super::channel::Health;
use super::visit::Examination;
use crate::message::Text;
use crate::trace::GapCause;

/// Below this rate a chuck's click or a breakaway can fall between scans.
const SLOWEST_HZ: f64 = 50.0;
/// A start bit, eight of data and a stop bit.
const BITS_PER_BYTE: f64 = 10.0;
/// 0.2 % of a 24-bit converter's range.
const NOISY_COUNTS: f64 = 0.002 * udm_protocol::MAX_COUNT as f64;

pub struct Finding {
    pub kind: &'static str,
    pub channel: Option<String>,
    pub is_fault: bool,
    pub advice: Text,
}

fn warning(kind: &'static str, advice: Text) -> Finding {
    Finding {
        kind,
        channel: None,
        is_fault: false,
        advice,
    }
}

fn fault(kind: &'static str, advice: Text) -> Finding {
    Finding {
        is_fault: true,
        ..warning(kind, advice)
    }
}

fn no_scans(visit: &Examination) -> Finding {
    match visit.overheard {
        Some((driver, baud)) if driver != visit.driver => fault(
            "driver",
            text!("doctor.found.driver", driver = driver.name(), baud),
        ),
        Some((_, baud)) if baud != visit.baud => fault("baud", text!("doctor.found.baud", baud)),
        _ if visit.driver.is_polled => fault("no_reply", text!("doctor.found.no_reply")),
        _ if visit.bytes == 0 => fault("silent", text!("doctor.found.silent")),
        _ => fault("baud", text!("doctor.found.garbage", baud = visit.baud)),
    }
}

pub fn of_link(visit: &Examination) -> Vec<Finding> {
    let mut findings: Vec<Finding> = (visit.failure.iter())
        .map(|failure| {
            fault(
                "failed",
                text!("doctor.found.failed", cause = failure.text()),
            )
        })
        .collect();
    if findings.is_empty() && visit.trace.time_s.is_empty() {
        findings.push(no_scans(visit));
    }
    findings.extend((visit.remarks.iter()).map(|remark| warning("remark", remark.clone())));
    let Some(duration_s) = visit.trace.time_s.last() else {
        return findings;
    };
    let is_simulated = visit.origin.as_ref().is_some_and(|origin| origin.simulated);
    let rate_hz = visit.rate_hz();
    if visit.silent_s > rate_hz.map_or(0.0, |rate_hz| 3.0 / rate_hz).max(2.0) {
        findings.push(fault("silent", text!("doctor.found.fell_silent")));
    }
    // One damaged frame, or a banner, comes with opening the port.
    if visit.rejected > 1 {
        findings.push(warning(
            "damage",
            text!("doctor.found.damage", count = visit.rejected),
        ));
    }
    if visit.lost() > 0 {
        let line_share = visit.bytes as f64 * BITS_PER_BYTE / f64::from(visit.baud) / duration_s;
        findings.push(match line_share > 0.85 && !is_simulated {
            true => warning(
                "loss",
                text!("doctor.found.line_full", count = visit.lost()),
            ),
            false => warning("loss", text!("doctor.found.loss", count = visit.lost())),
        });
    }
    if visit
        .trace
        .gaps
        .iter()
        .any(|gap| gap.cause == GapCause::Restarted)
    {
        findings.push(warning("restart", text!("doctor.found.restart")));
    }
    match visit.paces {
        Some((host_s, device_s))
            if host_s > 1.0
                && (device_s - host_s).abs() > 0.25 + 0.03 * host_s
                && !is_simulated =>
        {
            let (host, device) = (Text::significant(host_s, 3), Text::significant(device_s, 3));
            findings.push(fault("clock", text!("doctor.found.clock", host, device)));
        }
        _ => {
            let slow = rate_hz.filter(|&rate_hz| rate_hz < 0.99 * SLOWEST_HZ);
            findings.extend(slow.map(|rate_hz| {
                warning(
                    "slow",
                    text!("doctor.found.slow", rate = Text::significant(rate_hz, 3)),
                )
            }));
        }
    }
    findings
}

pub fn of_channel(health: &Health, all: &[Health], is_24_bit: bool) -> Vec<Finding> {
    let name = &health.channel.name;
    let mut findings = Vec::new();
    if health.is_overloaded {
        findings.push(fault(
            "saturated",
            text!("doctor.found.saturated", channel = name),
        ));
    } else if health.is_constant {
        // An instrument that rounds to its display is rightly still at rest; a bare converter never is.
        let finding = if is_24_bit { fault } else { warning };
        findings.push(finding("dead", text!("doctor.found.dead", channel = name)));
    } else if let Some(noise) = health.noise {
        let is_peer = |other: &&Health| other.channel.name != *name && !other.is_constant;
        let loudest_peer = all
            .iter()
            .filter(is_peer)
            .filter_map(|other| other.noise)
            .reduce(f64::max);
        // Loads in their own units cannot be compared: M is in N·m.
        let is_in_counts = health.mean.abs().max(noise) > 100.0 || is_24_bit;
        if is_24_bit && noise > NOISY_COUNTS
            || is_in_counts && loudest_peer.is_some_and(|peer| noise > 10.0 * peer)
        {
            findings.push(warning(
                "noise",
                text!("doctor.found.noise", channel = name),
            ));
        }
        if health.hum.is_some_and(|hum| hum > 3.0 * noise) {
            findings.push(warning("hum", text!("doctor.found.hum", channel = name)));
        }
        if health
            .drift_per_min
            .is_some_and(|drift| drift.abs() / 60.0 * health.duration_s > 4.0 * noise)
        {
            findings.push(warning(
                "drift",
                text!("doctor.found.drift", channel = name),
            ));
        }
        if health.glitches > 0 {
            findings.push(warning(
                "glitches",
                text!("doctor.found.glitches", channel = name),
            ));
        }
    }
    for finding in &mut findings {
        finding.channel = Some(name.clone());
    }
    findings
}
