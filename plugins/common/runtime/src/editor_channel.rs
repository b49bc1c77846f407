//! The lock-free channel between the audio thread and the editor.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use shared_dsp::event::Event;

use crate::modulation::SourceValues;
use crate::product::{Command, Product, View};

const QUEUE_LENGTH: usize = 1024;

pub enum Message<C> {
    Event(Event),
    Command(C),
    Panic,
}

#[derive(Clone, Default, PartialEq)]
pub struct Status<V> {
    pub view: V,
    pub keys: u128,
    /// The modulation sources, while anything sounds.
    pub sources: Option<SourceValues>,
    /// The arpeggiator's place in its pattern, while it plays.
    pub arp_step: Option<usize>,
    /// Decaying peak levels, left and right.
    pub peaks: [f32; 2],
    /// Incremented whenever the output exceeds 0 dBFS.
    pub clips: u32,
    /// The sample rate, or zero until audio has been processed.
    pub rate: f32,
}

pub struct AudioEnd<P: Product> {
    pub messages: rtrb::Consumer<Message<Command<P>>>,
    pub status: triple_buffer::Input<Status<View<P>>>,
    open: Arc<AtomicBool>,
}

pub struct EditorEnd<P: Product> {
    pub messages: rtrb::Producer<Message<Command<P>>>,
    pub status: triple_buffer::Output<Status<View<P>>>,
    open: Arc<AtomicBool>,
}

pub fn editor_channel<P: Product>() -> (AudioEnd<P>, EditorEnd<P>) {
    let (producer, consumer) = rtrb::RingBuffer::new(QUEUE_LENGTH);
    let (input, output) = triple_buffer::triple_buffer(&Status::default());
    let open = Arc::new(AtomicBool::new(false));
    (
        AudioEnd { messages: consumer, status: input, open: open.clone() },
        EditorEnd { messages: producer, status: output, open },
    )
}

impl<P: Product> AudioEnd<P> {
    pub fn is_open(&self) -> bool {
        self.open.load(Ordering::Relaxed)
    }

    /// Clears the status when the engine is dropped, so that no key, pedal or meter stays lit.
    pub fn show_silence(&mut self) {
        self.status.write(Status::default());
    }

    /// A flag that is set while the editor is open, for threads that have no access to this end of the channel.
    pub fn open_flag(&self) -> Arc<AtomicBool> {
        self.open.clone()
    }
}

impl<P: Product> EditorEnd<P> {
    pub fn set_open(&self, open: bool) {
        self.open.store(open, Ordering::Relaxed);
    }
}
