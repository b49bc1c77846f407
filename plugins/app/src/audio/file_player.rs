//! Plays a MIDI file's messages in real time, with a transport that follows its tempo.

use std::sync::Arc;

use quartet_host::midi::MidiFile;
use quartet_host::{Position, Signature};

pub struct FilePlayer {
    file: Arc<MidiFile>,
    seconds: f64,
    /// The index of the next message.
    next: usize,
}

impl FilePlayer {
    pub fn new(file: Arc<MidiFile>) -> Self {
        Self { file, seconds: 0.0, next: 0 }
    }

    pub fn has_ended(&self) -> bool {
        self.next == self.file.messages.len() && self.seconds > self.file.tempo.seconds(self.file.beats)
    }

    pub fn position(&self) -> Position {
        let (beat, bpm, _) = self.file.tempo.at(self.seconds);
        let signature = self.file.signatures.iter().rfind(|signature| signature.since <= beat);
        Position {
            playing: true,
            bpm,
            beat,
            loop_beats: None,
            signature: *signature.unwrap_or(&Signature::COMMON),
        }
    }

    /// Sends the messages of the next block, each with its frame. Those beyond the first `most` come late, in the next block.
    pub fn advance(&mut self, frames: usize, rate: f64, most: usize, mut send: impl FnMut(usize, [u8; 3])) {
        for &(seconds, bytes) in self.file.messages[self.next..].iter().take(most) {
            let at = ((seconds - self.seconds) * rate).round() as usize;
            if at >= frames {
                break;
            }
            send(at, bytes);
            self.next += 1;
        }
        self.seconds += frames as f64 / rate;
    }
}

#[cfg(test)]
mod tests {
    use quartet_host::midi::TempoMap;

    use super::*;

    #[test]
    fn messages_come_on_their_frames_at_any_block_size_and_none_is_lost() {
        let messages =
            vec![(0.0, [0x90, 60, 1]), (0.5, [0x90, 61, 1]), (0.5, [0x90, 62, 1]), (1.0, [0x80, 60, 0])];
        let file = Arc::new(MidiFile {
            messages,
            tempo: TempoMap::steady(120.0),
            signatures: Vec::new(),
            beats: 2.0,
        });
        for (frames, most, wanted) in
            [(7, 9, [0, 500, 500, 1000]), (250, 9, [0, 500, 500, 1000]), (100, 1, [0, 500, 600, 1000])]
        {
            let (mut player, mut sent, mut start) = (FilePlayer::new(file.clone()), Vec::new(), 0);
            while !player.has_ended() {
                player.advance(frames, 1000.0, most, |at, _| sent.push(start + at));
                start += frames;
            }
            assert_eq!(sent, wanted);
        }
    }
}
