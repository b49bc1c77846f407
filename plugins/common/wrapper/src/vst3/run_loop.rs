//! Wakes the host's UI thread on Linux, through a socket that the host's run loop watches.

use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::rc::Rc;

use vst3::Steinberg::Linux::{FileDescriptor, IEventHandler, IEventHandlerTrait, IRunLoop, IRunLoopTrait};
use vst3::Steinberg::kResultOk;
use vst3::{Class, ComPtr, ComRef, ComWrapper, Interface};

/// The wake-up signal. It is a socket pair, because Ardour watches no other kind of descriptor.
pub(super) struct Bell {
    rung: UnixStream,
    heard: UnixStream,
}

impl Bell {
    pub fn new() -> io::Result<Self> {
        let (rung, heard) = UnixStream::pair()?;
        rung.set_nonblocking(true)?;
        heard.set_nonblocking(true)?;
        Ok(Self { rung, heard })
    }

    pub fn ring(&self) {
        // If the socket is full, a wake-up is already pending.
        (&self.rung).write_all(&[0]).ok();
    }
}

struct Listener {
    /// A duplicate descriptor, since one run loop may be reached in two ways and hosts index handlers by descriptor.
    socket: UnixStream,
    answer: Rc<dyn Fn()>,
}

impl Class for Listener {
    type Interfaces = (IEventHandler,);
}

impl IEventHandlerTrait for Listener {
    unsafe fn onFDIsSet(&self, _: FileDescriptor) {
        while (&self.socket).read(&mut [0; 256]).is_ok_and(|count| count > 0) {}
        // Call a clone, since the host may drop the watch during the callback.
        self.answer.clone()();
    }
}

/// The registration of a [`Bell`] with a run loop. Dropping it unregisters the handler.
pub(super) struct Watch {
    run_loop: ComPtr<IRunLoop>,
    listener: ComPtr<IEventHandler>,
}

impl Watch {
    /// Registers `answer` to run when the bell is signalled. Returns `None` if the host object has no run loop.
    pub fn start<I: Interface>(host: ComRef<I>, bell: &Bell, answer: impl Fn() + 'static) -> Option<Self> {
        let (run_loop, socket) = (host.cast::<IRunLoop>()?, bell.heard.try_clone().ok()?);
        let descriptor = socket.as_raw_fd();
        let listener = ComWrapper::new(Listener { socket, answer: Rc::new(answer) }).to_com_ptr()?;
        // SAFETY: the listener and its descriptor last until they are unregistered.
        let registered = unsafe { run_loop.registerEventHandler(listener.as_ptr(), descriptor) } == kResultOk;
        registered.then(|| Self { run_loop, listener })
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        // SAFETY: it was registered with this loop.
        unsafe { self.run_loop.unregisterEventHandler(self.listener.as_ptr()) };
    }
}
