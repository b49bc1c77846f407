//! Reaching the host's interface thread on Linux, where the host's run loop watches a socket for us.

use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::rc::Rc;

use vst3::Steinberg::Linux::{FileDescriptor, IEventHandler, IEventHandlerTrait, IRunLoop, IRunLoopTrait};
use vst3::Steinberg::kResultOk;
use vst3::{Class, ComPtr, ComRef, ComWrapper, Interface};

/// A pair of sockets: Ardour watches no other kind of descriptor.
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
        // A full socket is ringing already.
        (&self.rung).write_all(&[0]).ok();
    }
}

struct Listener {
    /// A descriptor of its own, since one loop may be reached in two ways, and hosts file handlers by it.
    socket: UnixStream,
    answer: Rc<dyn Fn()>,
}

impl Class for Listener {
    type Interfaces = (IEventHandler,);
}

impl IEventHandlerTrait for Listener {
    unsafe fn onFDIsSet(&self, _: FileDescriptor) {
        while (&self.socket).read(&mut [0; 256]).is_ok_and(|count| count > 0) {}
        // A clone, since the host may end the watch during the answer.
        self.answer.clone()();
    }
}

/// A run loop that listens to a bell, until this is dropped.
pub(super) struct Watch {
    run_loop: ComPtr<IRunLoop>,
    listener: ComPtr<IEventHandler>,
}

impl Watch {
    /// `None` if that object of the host's has no run loop.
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
