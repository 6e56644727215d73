//! Packs a recording's samples into rows for the store, without touching the disk.

use super::cutting::{continues, slice};
use super::rows::Stored;
use super::summary::{Summariser, Summary};
use super::{Conversion, codec};
use crate::message::Result;
use crate::trace::{Block, Gap, Span, Timing};

const BLOCK_SCANS: usize = 4096;
pub const BLOCK_VALUES: usize = 1 << 16;
/// Bounds both the memory held and the time for which other writers wait.
pub const TRANSACTION_BYTES: usize = 2 << 20;

#[derive(Default, Clone, Copy)]
pub struct Totals {
    pub samples: u64,
    pub lost: u64,
    pub rejected: u64,
    pub gaps: u64,
    pub overloaded: bool,
    pub span: Option<Span>,
    pub blocks: i64,
}

/// One transaction's rows, and the recording's totals once they are in.
#[derive(Default)]
pub struct Batch {
    pub blocks: Vec<Stored>,
    pub summaries: Vec<Summary>,
    pub totals: Totals,
    pub bytes: usize,
}

impl Batch {
    /// Leaves the totals, which run on.
    pub fn take(&mut self) -> Self {
        let next = Self {
            totals: self.totals,
            ..Self::default()
        };
        std::mem::replace(self, next)
    }
}

pub struct Packer {
    channels: usize,
    latest_s: f64,
    /// The block that is still growing.
    open: Option<Block>,
    summariser: Summariser,
    pub conversion: Option<Conversion>,
    pub unsaved: Batch,
}

impl Packer {
    pub fn new(channels: usize, conversion: Option<Conversion>) -> Self {
        Self {
            channels,
            latest_s: f64::MIN,
            open: None,
            summariser: Summariser::default(),
            conversion,
            unsaved: Batch::default(),
        }
    }

    /// Calls `save` whenever a transaction's worth has gathered.
    pub fn push(
        &mut self,
        block: &Block,
        mut save: impl FnMut(&mut Batch) -> Result<()>,
    ) -> Result<()> {
        self.check(block)?;
        let capacity = BLOCK_SCANS.min(BLOCK_VALUES / self.channels);
        let mut done = 0;
        while done < block.scans() {
            let continued = |open: &Block| open.scans() < capacity && continues(open, block, done);
            if !self.open.as_ref().is_some_and(continued) {
                self.close_block();
                if self.unsaved.bytes >= TRANSACTION_BYTES {
                    save(&mut self.unsaved)?;
                }
            }
            let open = self.open.get_or_insert_with(|| slice(block, done..done));
            let end = block.scans().min(done + capacity - open.scans());
            open.values
                .extend_from_slice(&block.values[done * block.channels..end * block.channels]);
            if let (Timing::Stamped(kept), Timing::Stamped(new)) = (&mut open.timing, &block.timing)
            {
                kept.extend_from_slice(&new[done..end]);
            }
            done = end;
        }
        Ok(())
    }

    fn check(&mut self, block: &Block) -> Result<()> {
        let (is_whole, is_ordered) = match &block.timing {
            Timing::Regular { rate_hz, .. } => (true, *rate_hz > 0.0),
            Timing::Stamped(times) => (times.len() == block.scans(), times.is_sorted()),
        };
        let fits =
            block.channels == self.channels && block.values.len().is_multiple_of(self.channels);
        if !(fits && is_whole) {
            return Err(fault!("store.bad_block"));
        }
        let Some(span) = block.span() else {
            return Ok(());
        };
        if !(is_ordered && span.start_s >= self.latest_s && span.end_s.is_finite()) {
            return Err(fault!("store.time_goes_back", time = span.start_s));
        }
        self.latest_s = span.end_s;
        Ok(())
    }

    pub fn gap(&mut self, gap: Gap) {
        self.close_block();
        let totals = &mut self.unsaved.totals;
        totals.gaps += 1;
        totals.lost = totals.lost.saturating_add(gap.lost.unwrap_or(0));
        self.queue(gap.span, 0, 0, codec::encode_gap(&gap));
    }

    pub fn close_block(&mut self) {
        let Some(block) = self.open.take() else {
            return;
        };
        let Some(span) = block.span() else { return };
        let totals = &mut self.unsaved.totals;
        totals.samples += block.scans() as u64;
        let calibrated = (self.conversion.as_ref()).map(|to| to.apply(block.clone()));
        totals.overloaded |= calibrated.as_ref().unwrap_or(&block).overloaded != 0;
        totals.span.get_or_insert(span).end_s = span.end_s;
        let summaries = self
            .summariser
            .add(totals.blocks, &block, calibrated.as_ref());
        self.unsaved
            .summaries
            .extend(summaries.into_iter().flatten());
        let data = codec::encode_block(&block);
        self.queue(span, block.scans(), block.overloaded, data);
    }

    fn queue(&mut self, span: Span, scans: usize, overloaded: u64, mut data: Vec<u8>) {
        // Steady values pack to almost nothing, and then a batch holds very many blocks.
        data.shrink_to_fit();
        let batch = &mut self.unsaved;
        batch.bytes += data.len();
        batch.blocks.push(Stored {
            number: batch.totals.blocks,
            span,
            scans: scans as i64,
            overloaded: overloaded.cast_signed(),
            data,
        });
        batch.totals.blocks += 1;
    }
}
