//! Works out which request a reply answers, which the reply itself does not say.
//!
//! A slave answers in order, or not at all. So a reply is credited to the oldest open request that
//! it could answer, and all older ones are closed. While a request for a value is open, only
//! *fences* are sent: requests for a number of registers that no value has.

use super::CRC;

const EXCEPTION: u8 = 0x80;
/// The device has accepted the request and may answer it yet.
const STILL_WORKING: u8 = 5;
/// Room for an echo of the request and some noise before the reply.
const MAX_UNREAD_BYTES: usize = 256;
const MOST_WORDS: u8 = 3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ReadRequest {
    pub slave: u8,
    pub function: u8,
    pub address: u16,
    pub words: u8,
    pub is_fence: bool,
}

impl ReadRequest {
    fn bytes(self) -> Vec<u8> {
        let [high, low] = self.address.to_be_bytes();
        let mut bytes = vec![self.slave, self.function, high, low, 0, self.words];
        bytes.extend(CRC.checksum(&bytes).to_le_bytes());
        bytes
    }
}

pub enum Reply {
    Data(Vec<u8>),
    Exception(u8),
}

pub enum Credit {
    /// The answer to the last request.
    Awaited(Reply),
    /// The answer to an earlier one.
    Late,
    /// A reply that no open request explains. It, or one that was taken before it, is misplaced.
    Surplus,
}

#[derive(Default)]
pub struct Ledger {
    open: Vec<ReadRequest>,
    /// Every different request that has been sent, with its bytes.
    sent: Vec<(ReadRequest, Vec<u8>)>,
    unread: Vec<u8>,
    /// A request for a value has been closed without its data, which a gateway may yet bring.
    pub has_written_off: bool,
    /// Since the last request.
    pub has_echo: bool,
    pub bytes: usize,
}

impl Ledger {
    pub fn send(&mut self, request: ReadRequest) -> Vec<u8> {
        self.open.push(request);
        (self.has_echo, self.bytes) = (false, 0);
        if self.sent.iter().all(|(known, _)| *known != request) {
            self.sent.push((request, request.bytes()));
        }
        request.bytes()
    }

    pub fn receive(&mut self, bytes: &[u8]) {
        if !self.sent.is_empty() {
            self.unread
                .drain(..self.unread.len().saturating_sub(MAX_UNREAD_BYTES));
            self.unread.extend(bytes);
            self.bytes += bytes.len();
        }
    }

    /// A request for a value whose reply may still be on its way.
    pub fn overdue(&self) -> Option<ReadRequest> {
        self.open.iter().find(|request| !request.is_fence).copied()
    }

    /// For when no reply can be expected any more.
    pub fn close_all(&mut self) {
        self.has_written_off |= self.overdue().is_some();
        self.open.clear();
    }

    /// Finds a reply by its length and CRC, for an adapter's bursts hide the silences between frames.
    pub fn next(&mut self) -> Option<Credit> {
        let mut start = 0;
        while let rest @ [slave, function, third, ..] = &self.unread[start..] {
            // Some adapters echo the request, which can look like a reply.
            let begins =
                |(_, sent): &&(ReadRequest, Vec<u8>)| sent.iter().zip(rest).all(|(a, b)| a == b);
            if let Some((_, sent)) = self.sent.iter().find(begins) {
                rest.get(..sent.len())?;
                (self.has_echo, self.bytes) = (true, self.bytes.saturating_sub(sent.len()));
                self.unread.drain(..start + sent.len());
                start = 0;
                continue;
            }
            let (slave, is_refusal, function) =
                (*slave, function & EXCEPTION != 0, function & !EXCEPTION);
            let is_ours =
                |request: &ReadRequest| (request.slave, request.function) == (slave, function);
            let length = 5 + if is_refusal { 0 } else { usize::from(*third) };
            let frame = rest.get(..length).filter(|frame| {
                self.sent.iter().any(|(request, _)| is_ours(request))
                    && (is_refusal || *third <= 2 * MOST_WORDS)
                    && CRC.checksum(frame) == 0
            });
            let reply = match frame {
                None => {
                    start += 1;
                    continue;
                }
                Some(_) if is_refusal => Reply::Exception(*third),
                Some(frame) => Reply::Data(frame[3..length - 2].to_vec()),
            };
            self.unread.drain(..start + length);
            start = 0;
            if !matches!(reply, Reply::Exception(STILL_WORKING)) {
                return Some(self.credit(reply, is_ours));
            }
        }
        None
    }

    fn credit(&mut self, reply: Reply, is_ours: impl Fn(&ReadRequest) -> bool) -> Credit {
        let could_answer = |request: &ReadRequest| match &reply {
            Reply::Data(data) => is_ours(request) && data.len() == 2 * usize::from(request.words),
            Reply::Exception(_) => is_ours(request),
        };
        let Some(at) = self.open.iter().position(could_answer) else {
            return Credit::Surplus;
        };
        let (slave, is_last) = (self.open[at].slave, at + 1 == self.open.len());
        // A refusal credited to an old request may have been a fence's.
        let is_sure = is_last || matches!(reply, Reply::Data(_));
        for older in (0..=at).rev() {
            if self.open[older].slave == slave {
                let closed = self.open.remove(older);
                self.has_written_off |= !closed.is_fence && (older < at || !is_sure);
            }
        }
        if is_last {
            Credit::Awaited(reply)
        } else {
            Credit::Late
        }
    }
}
