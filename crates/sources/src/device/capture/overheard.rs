//! What came from a port before its driver was chosen.

use super::{Passage, Traffic};
use crate::device::opening::Reads;

/// A search that fails is tried again without end, so old attempts are forgotten.
const MOST_ATTEMPTS: usize = 40;

#[derive(Default)]
pub struct Overheard {
    port: String,
    pub opened_s: f64,
    attempts: Vec<Hearing>,
}

struct Hearing {
    /// None once the port has been opened again.
    baud: Option<u32>,
    reads: Reads,
}

impl Overheard {
    pub fn note(&mut self, entry: &Passage) {
        if let Traffic::Opened(_, port) = &entry.what {
            self.attempts.retain(|_| self.port == *port);
            self.attempts
                .iter_mut()
                .for_each(|attempt| attempt.baud = None);
            (self.port, self.opened_s) = (port.clone(), entry.time_s);
        }
        match (&entry.what, self.attempts.last_mut()) {
            (&Traffic::Opened(baud, _) | &Traffic::Speed(baud), _) => {
                self.attempts
                    .drain(..self.attempts.len().saturating_sub(MOST_ATTEMPTS));
                self.attempts.push(Hearing {
                    baud: Some(baud),
                    reads: Vec::new(),
                });
            }
            (Traffic::Read(bytes), Some(attempt)) if !bytes.is_empty() => {
                attempt.reads.push((entry.time_s, bytes.clone()));
            }
            _ => {}
        }
    }

    /// The bytes of all other attempts, and the reads of the last that heard anything at this speed.
    pub fn split(mut self, baud: u32) -> (Vec<u8>, Reads) {
        let is_it = |attempt: &Hearing| attempt.baud == Some(baud) && !attempt.reads.is_empty();
        let last = self.attempts.iter().rposition(is_it);
        let reads = last.map(|at| self.attempts.remove(at).reads);
        let others = self.attempts.into_iter().flat_map(|attempt| {
            // A line that was cut short must not pass for a whole one.
            (attempt.reads.into_iter().flat_map(|(_, bytes)| bytes)).chain(*b"\x01\n")
        });
        (others.collect(), reads.unwrap_or_default())
    }
}
