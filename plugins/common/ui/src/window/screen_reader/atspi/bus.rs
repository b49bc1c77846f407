//! A D-Bus connection that starts no thread, as in the D-Bus specification's "Message Protocol". zvariant encodes the values.

use std::io::{self, ErrorKind, Read, Write};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use zvariant::serialized::{Context, Data};
use zvariant::{Endian, ObjectPath, OwnedValue, Type, Value};

pub const PROPERTIES: &str = "org.freedesktop.DBus.Properties";

/// How long a read waits before the caller can do other work.
const POLL_TIME: Duration = Duration::from_millis(20);
const WRITE_TIME: Duration = Duration::from_secs(1);
/// No call that is answered here comes near this size. A larger message ends the connection.
const MAX_MESSAGE_BYTES: usize = 1 << 20;

/// The types of message.
const CALL: u8 = 1;
const RETURN: u8 = 2;
const ERROR: u8 = 3;
const SIGNAL: u8 = 4;

/// The codes of the header's fields.
pub const PATH: u8 = 1;
pub const INTERFACE: u8 = 2;
pub const MEMBER: u8 = 3;
const ERROR_NAME: u8 = 4;
const REPLY_SERIAL: u8 = 5;
const DESTINATION: u8 = 6;
const SENDER: u8 = 7;
const SIGNATURE: u8 = 8;

/// The byte order, type, flags, version, length of the body, serial number and fields.
type Header<V> = (u8, u8, u8, u8, u32, u32, Vec<(u8, V)>);
/// The bytes of a header before its fields' contents.
const FIXED_BYTES: usize = 16;

/// The encoded arguments of a message.
pub struct Body {
    signature: String,
    bytes: Vec<u8>,
}

impl Body {
    /// `arguments` is a tuple.
    pub fn of<T: Serialize + Type>(arguments: &T) -> io::Result<Self> {
        let signature = T::SIGNATURE.to_string_no_parens();
        Ok(Self { bytes: if signature.is_empty() { Vec::new() } else { encode(arguments)? }, signature })
    }
}

fn encode<T: Serialize + Type>(value: &T) -> io::Result<Vec<u8>> {
    Ok(zvariant::to_bytes(Context::new_dbus(Endian::Little, 0), value).map_err(io::Error::other)?.to_vec())
}

pub struct Call<'a> {
    pub to: &'a str,
    pub path: &'a str,
    pub interface: &'a str,
    pub member: &'a str,
}

impl<'a> Call<'a> {
    pub fn daemon(member: &'a str) -> Self {
        Self {
            to: "org.freedesktop.DBus",
            path: "/org/freedesktop/DBus",
            interface: "org.freedesktop.DBus",
            member,
        }
    }
}

pub struct Message {
    header: Header<OwnedValue>,
    body: Data<'static, 'static>,
}

impl Message {
    pub fn is_call(&self) -> bool {
        self.header.1 == CALL
    }

    fn field(&self, code: u8) -> Option<&Value<'static>> {
        self.header.6.iter().find(|field| field.0 == code).map(|field| &*field.1)
    }

    /// A field that holds a name or a path. It is empty if the message lacks it.
    pub fn text(&self, code: u8) -> &str {
        match self.field(code) {
            Some(Value::Str(text)) => text,
            Some(Value::ObjectPath(path)) => path,
            _ => "",
        }
    }

    /// `T` is a tuple.
    pub fn arguments<T: DeserializeOwned + Type>(&self) -> Option<T> {
        Some(self.body.deserialize().ok()?.0)
    }
}

pub struct Bus {
    /// This connection's unique name.
    pub name: String,
    socket: UnixStream,
    received: Vec<u8>,
    serial: u32,
    /// Once this is set, every read fails.
    is_closing: Arc<AtomicBool>,
}

impl Bus {
    pub fn connect(address: &str, is_closing: Arc<AtomicBool>) -> io::Result<Self> {
        let place = address.split([':', ',', ';']).find_map(|pair| match pair.split_once('=')? {
            ("path", path) => Some(SocketAddr::from_pathname(path)),
            ("abstract", name) => Some(SocketAddr::from_abstract_name(name)),
            _ => None,
        });
        let socket = UnixStream::connect_addr(&place.ok_or(ErrorKind::Unsupported)??)?;
        socket.set_read_timeout(Some(POLL_TIME))?;
        socket.set_write_timeout(Some(WRITE_TIME))?;
        let mut bus = Self { name: String::new(), socket, received: Vec::new(), serial: 0, is_closing };
        // SAFETY: it has no arguments, and cannot fail.
        let user = unsafe { libc::geteuid() }.to_string();
        let in_hex: String = user.bytes().map(|digit| format!("{digit:x}")).collect();
        bus.socket.write_all(format!("\0AUTH EXTERNAL {in_hex}\r\n").as_bytes())?;
        while !bus.received.ends_with(b"\r\n") {
            bus.read()?;
        }
        if !std::mem::take(&mut bus.received).starts_with(b"OK") {
            return Err(ErrorKind::PermissionDenied.into());
        }
        bus.socket.write_all(b"BEGIN\r\n")?;
        (bus.name,) = bus.call(Call::daemon("Hello"), &())?.arguments().ok_or(ErrorKind::InvalidData)?;
        Ok(bus)
    }

    /// Sends a call and waits for its answer. Other messages that arrive meanwhile are dropped.
    pub fn call<T: Serialize + Type>(&mut self, call: Call, arguments: &T) -> io::Result<Message> {
        self.send_call(call, arguments)?;
        loop {
            match self.receive()?.filter(|answer| answer.field(REPLY_SERIAL) == Some(&self.serial.into())) {
                Some(answer) if answer.header.1 == RETURN => return Ok(answer),
                Some(answer) => return Err(io::Error::other(answer.text(ERROR_NAME))),
                None => {}
            }
        }
    }

    pub fn send_call<T: Serialize + Type>(&mut self, call: Call, arguments: &T) -> io::Result<()> {
        let mut fields = addressed(call.path, call.interface, call.member)?;
        fields.push((DESTINATION, call.to.into()));
        self.send(CALL, fields, Body::of(arguments)?)
    }

    pub fn signal(&mut self, path: &str, interface: &str, member: &str, body: Body) -> io::Result<()> {
        self.send(SIGNAL, addressed(path, interface, member)?, body)
    }

    /// `answer` is the return value, or the name of one of D-Bus's standard errors.
    pub fn reply(&mut self, call: &Message, answer: Result<Body, &str>) -> io::Result<()> {
        let mut fields = vec![(REPLY_SERIAL, call.header.5.into()), (DESTINATION, call.text(SENDER).into())];
        match answer {
            Ok(body) => self.send(RETURN, fields, body),
            Err(name) => {
                fields.push((ERROR_NAME, format!("org.freedesktop.DBus.Error.{name}").into()));
                self.send(ERROR, fields, Body::of(&(call.text(MEMBER),))?)
            }
        }
    }

    fn send(&mut self, kind: u8, fields: Vec<(u8, Value)>, body: Body) -> io::Result<()> {
        self.serial += 1;
        let header: Header<Value> = (b'l', kind, 0, 1, body.bytes.len() as u32, self.serial, fields);
        let mut bytes = encode(&header)?;
        // The last field is written here, because zvariant would put a signature of several types in brackets.
        bytes.resize(bytes.len().next_multiple_of(8), 0);
        bytes.extend([SIGNATURE, 1, b'g', 0, body.signature.len() as u8]);
        bytes.extend(body.signature.bytes().chain([0]));
        let fields_length = (bytes.len() - FIXED_BYTES) as u32;
        bytes[FIXED_BYTES - 4..FIXED_BYTES].copy_from_slice(&fields_length.to_le_bytes());
        bytes.resize(bytes.len().next_multiple_of(8), 0);
        bytes.extend(body.bytes);
        self.socket.write_all(&bytes)
    }

    /// The next message, or `None` if none is complete after a short wait.
    pub fn receive(&mut self) -> io::Result<Option<Message>> {
        if self.whole_message().is_none() {
            self.read()?;
        }
        let Some((endian, header_length, length)) = self.whole_message() else { return Ok(None) };
        let mut bytes: Vec<u8> = self.received.drain(..length).collect();
        let context = Context::new_dbus(endian, 0);
        let body = Data::new(bytes.split_off(header_length), context);
        let header = Data::new(bytes, context).deserialize().map_err(io::Error::other)?.0;
        Ok(Some(Message { header, body }))
    }

    /// The byte order of the first message that has been received, and the lengths of its header and of all of it.
    fn whole_message(&self) -> Option<(Endian, usize, usize)> {
        let fixed = self.received.get(..FIXED_BYTES)?;
        let endian = if fixed[0] == b'B' { Endian::Big } else { Endian::Little };
        let [body, fields] = [4, 12].map(|at| endian.read_u32(&fixed[at..]) as usize);
        let header = (FIXED_BYTES + fields).next_multiple_of(8);
        (self.received.len() >= header + body).then_some((endian, header, header + body))
    }

    fn read(&mut self) -> io::Result<()> {
        if self.is_closing.load(Relaxed) || self.received.len() > MAX_MESSAGE_BYTES {
            return Err(ErrorKind::ConnectionAborted.into());
        }
        let mut chunk = [0; 4096];
        match self.socket.read(&mut chunk) {
            Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
            Ok(count) => self.received.extend(&chunk[..count]),
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }
}

fn addressed<'a>(path: &'a str, interface: &'a str, member: &'a str) -> io::Result<Vec<(u8, Value<'a>)>> {
    let path = ObjectPath::try_from(path).map_err(io::Error::other)?;
    Ok(vec![(PATH, path.into()), (INTERFACE, interface.into()), (MEMBER, member.into())])
}
