//! Writes one recording from the blocks that were found of it, with a gap for each that was not.

use rusqlite::params;

use super::Salvaged;
use super::pages::Pages;
use super::survey::Blocks;
use crate::message::{Result, Text};
use crate::store::database::{new_uuid, to_json};
use crate::store::packer::{Packer, TRANSACTION_BYTES};
use crate::store::recordings::seal;
use crate::store::writer::{save, set_doubts};
use crate::store::{Conversion, Outcome, Recording, Store, View};
use crate::trace::{Channel, Doubt, Event, Gap, GapCause, Origin, Span};

/// Bounds what a damaged block number can cost.
const MOST_GAPS_IN_A_ROW: i64 = 10_000;

fn damage(start_s: f64, end_s: f64) -> Gap {
    Gap {
        span: Span::new(start_s.min(end_s), end_s),
        lost: None,
        cause: GapCause::Damaged,
    }
}

impl Store {
    pub(super) fn rebuild(
        &self,
        id: i64,
        blocks: &Blocks,
        pages: &Pages,
        salvaged: &mut Salvaged,
    ) -> Result<()> {
        let mut losses = Vec::new();
        let channels = blocks.values().find_map(|place| place.as_ref()?.channels);
        let listed = self.recording(id).ok();
        let is_listed = listed.is_some();
        let mut head = match (listed, channels) {
            (Some(head), _) if channels.is_some() || head.samples == 0 => head,
            (None, Some(channels)) => {
                losses.push(text!("store.salvage.head"));
                self.stand_in(id, channels)?
            }
            (listed, _) => {
                (self.connection).execute("DELETE FROM recordings WHERE id = ?1", [id])?;
                let name = listed.map(|head| head.name).unwrap_or_default();
                salvaged.lose(Some(id), named(id, &name, text!("store.salvage.all")));
                return Ok(());
            }
        };
        if head.calibration().is_err() {
            let clear = "UPDATE recordings SET zero = 'null', calibration = NULL, seal = ?2
                         WHERE id = ?1";
            (self.connection).execute(clear, [id, seal("null", None)])?;
            losses.push(text!("store.salvage.seal"));
            head = self.recording(id)?;
        }
        let (mut packer, mut is_whole) = self.copy_found(&head, blocks, pages)?;
        let kept = packer.unsaved.totals.samples;
        is_whole &= kept >= head.samples;
        if !is_whole {
            losses.push(match is_listed {
                true => text!("store.salvage.part", kept, listed = head.samples),
                false => text!("store.salvage.holes"),
            });
        }
        let outcome = match is_whole && is_listed {
            true => head.outcome,
            false => Outcome::Failed,
        };
        save(self, id, &mut packer.unsaved, outcome, false)?;
        salvaged.recordings += 1;
        salvaged.whole += usize::from(losses.is_empty());
        if !losses.is_empty() {
            let lost = Text::join(losses, "; ");
            let doubt = text!("store.salvage.doubt", lost = lost.clone());
            head.doubts.push(Doubt::new("salvaged", doubt));
            set_doubts(self, id, &head.doubts)?;
            salvaged.lose(Some(id), named(id, &head.name, lost));
        }
        Ok(())
    }

    /// Blocks keep their numbers, which a merge relies on. Also says whether none was missing.
    fn copy_found(
        &self,
        head: &Recording,
        blocks: &Blocks,
        pages: &Pages,
    ) -> Result<(Packer, bool)> {
        let channels = head.origin.channels.len();
        let conversion = Conversion::of(head, &View::Own).ok();
        let mut packer = Packer::new(channels, conversion.filter(|_| head.calibrated));
        packer.unsaved.totals.rejected = head.rejected;
        let (mut next, mut end_s, mut is_whole) = (0, None, true);
        for (&number, place) in blocks.range(0..i64::MAX) {
            let event = place.and_then(|place| place.read(pages));
            let span = match &event {
                Some(Event::Block(block)) if block.channels == channels => block.span(),
                Some(Event::Gap(gap)) => Some(gap.span),
                _ => None,
            };
            // A block out of its order has a damaged number.
            let Some(span) = span.filter(|span| end_s <= Some(span.end_s)) else {
                continue;
            };
            if matches!(event, Some(Event::Block(_))) && end_s > Some(span.start_s) {
                continue;
            }
            for _ in 0..(number - next).min(MOST_GAPS_IN_A_ROW) {
                packer.gap(damage(end_s.unwrap_or(head.span.start_s), span.start_s));
                is_whole = false;
            }
            match event {
                Some(Event::Block(block)) => {
                    packer.push(&block, |_| Ok(()))?;
                    end_s = Some(span.end_s);
                }
                Some(Event::Gap(gap)) => packer.gap(gap),
                _ => {}
            }
            packer.close_block();
            next = number + 1;
            if packer.unsaved.bytes >= TRANSACTION_BYTES {
                save(self, head.id, &mut packer.unsaved, Outcome::Recording, true)?;
            }
        }
        if let Some(end_s) = end_s.filter(|_| next < head.blocks) {
            packer.gap(damage(end_s, head.span.end_s.max(end_s)));
            is_whole = false;
        }
        Ok((packer, is_whole))
    }

    /// A row for samples whose own is lost. Their channels are numbered, since no name is known.
    fn stand_in(&self, id: i64, channels: usize) -> Result<Recording> {
        let origin = Origin {
            device: "?".into(),
            channels: ((1..=channels).map(|at| Channel::new(format!("In{at}"), ""))).collect(),
            rate_hz: None,
            simulated: false,
        };
        self.connection.execute(
            "INSERT OR REPLACE INTO recordings
                 (id, uuid, name, note, started, origin, imported, zero, seal, draft)
             VALUES (?1, ?2, '', '', 0, ?3, 0, 'null', ?4, 0)",
            params![id, new_uuid(), to_json(&origin)?, seal("null", None)],
        )?;
        self.recording(id)
    }
}

fn named(id: i64, name: &str, lost: Text) -> Text {
    match name {
        "" => text!("store.recording", id).then(": ").then(lost),
        _ => text!("store.salvage.named", id, name, lost),
    }
}
