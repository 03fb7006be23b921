//! Emulated boards: host builds of the firmware's logic on pseudo-terminals, with a fake ESP-NOW on
//! which every board hears every other.

use std::io::{Read, Write};
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use meshbed_board::air::{BROADCAST, MAX_FRAME_BYTES, Outcome, Reception};
use meshbed_board::{Board, ResetCause};
use meshbed_node::address::virtual_hardware_address as address_of;
use serialport::{SerialPort, TTYPort};

use super::harness;

pub const HEAP_BYTES: u32 = 180 * 1024;
const BANNER: &[u8] =
    b"ESP-ROM:esp32c3-api1-20210207\r\n\xff\xfe\x80rst:0x15 (USB_UART_CHIP_RESET)\r\n";
const BOOT_TIME: Duration = Duration::from_millis(400);

type Change = Box<dyn FnOnce(&mut Vec<EmulatedBoard>) + Send>;

/// Runs the boards in a thread until it is dropped.
pub struct Emulator(Sender<Change>);

pub struct EmulatedBoard {
    node: u32,
    /// The path of a symbolic link to the board's terminal, which exists while it is plugged in.
    link: PathBuf,
    terminal: Option<TTYPort>,
    pub board: Board<harness::MockChip>,
    /// When the board's clock reads 0. The board is silent until then.
    booted: Instant,
    boots: u32,
    /// Whether every fifth chunk of serial bytes, in either direction, is truncated and followed
    /// by garbage.
    pub is_noisy: bool,
    chunks: usize,
    /// Whether the first bytes from the host reset the board, as opening a real port can.
    pub resets_at_open: bool,
    /// If set, the board answers all input with these bytes and does nothing else.
    pub fixed_reply: Option<Vec<u8>>,
}

impl Emulator {
    /// Starts one plugged-in board for each path in `links`.
    pub fn new(links: Vec<PathBuf>) -> Self {
        let (changes, inbox) = mpsc::channel::<Change>();
        std::thread::spawn(move || {
            let mut devices: Vec<EmulatedBoard> =
                (0..).zip(links).map(EmulatedBoard::new).collect();
            loop {
                match inbox.recv_timeout(Duration::from_millis(1)) {
                    Ok(change) => change(&mut devices),
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => return,
                }
                for sender in 0..devices.len() {
                    devices[sender].step();
                    while transmit(&mut devices, sender).is_some() {}
                }
            }
        });
        Self(changes)
    }

    /// Applies `change` to a board in the boards' thread, and waits until that is done.
    pub fn change(&self, node: usize, change: impl FnOnce(&mut EmulatedBoard) + Send + 'static) {
        let (done, waiting) = mpsc::channel();
        let change = move |devices: &mut Vec<EmulatedBoard>| {
            change(&mut devices[node]);
            done.send(()).unwrap();
        };
        self.0.send(Box::new(change)).unwrap();
        waiting.recv().unwrap();
    }
}

fn transmit(devices: &mut [EmulatedBoard], sender: usize) -> Option<()> {
    let sent_us = devices[sender].now_us()?;
    let frame = devices[sender].board.poll_transmission(sent_us)?;
    assert!(frame.bytes.len() <= MAX_FRAME_BYTES);
    let mut outcome =
        if frame.receiver == BROADCAST { Outcome::Sent } else { Outcome::Unacknowledged };
    for device in devices.iter_mut().filter(|device| device.node != sender as u32) {
        let is_addressed = [BROADCAST, address_of(device.node)].contains(&frame.receiver);
        if let Some(now_us) = device.now_us().filter(|_| is_addressed) {
            let (signal_dbm, sender) = (-50 - sender as i8, address_of(sender as u32));
            let reception =
                Reception { sender, receiver: frame.receiver, signal_dbm, bytes: &frame.bytes };
            device.board.handle_reception(now_us, reception);
            outcome = Outcome::Sent;
        }
    }
    devices[sender].board.handle_outcome(sent_us, outcome);
    Some(())
}

impl EmulatedBoard {
    fn new((node, link): (u32, PathBuf)) -> Self {
        let mut device = Self {
            node,
            link,
            terminal: None,
            board: harness::board(node, 1, HEAP_BYTES, ResetCause::PowerOn),
            booted: Instant::now() - Duration::from_secs(node.into()),
            boots: 1,
            is_noisy: false,
            chunks: 0,
            resets_at_open: false,
            fixed_reply: None,
        };
        device.plug();
        device
    }

    pub fn plug(&mut self) {
        let (mut terminal, port) = TTYPort::pair().unwrap();
        terminal.set_timeout(Duration::ZERO).unwrap();
        // The clone is close-on-exec. With the original, a program that the test starts would
        // keep the terminal open after the board is unplugged.
        self.terminal = Some(terminal.try_clone_native().unwrap());
        let path = port.name().unwrap();
        drop(port);
        std::os::unix::fs::symlink(path, &self.link).unwrap();
    }

    /// Removes the serial port. The board keeps running, as if on a battery.
    pub fn unplug(&mut self) {
        std::fs::remove_file(&self.link).unwrap();
        self.terminal = None;
    }

    pub fn reset(&mut self, cause: ResetCause) {
        self.boots += 1;
        self.booted = Instant::now() + BOOT_TIME;
        self.board = harness::board(self.node, self.boots, HEAP_BYTES, cause);
        self.write(BANNER);
    }

    fn now_us(&self) -> Option<u64> {
        Instant::now().checked_duration_since(self.booted).map(|up| up.as_micros() as u64)
    }

    fn step(&mut self) {
        let mut buffer = [0; 4096];
        let length =
            self.terminal.as_mut().and_then(|port| port.read(&mut buffer).ok()).unwrap_or(0);
        if length > 0 && std::mem::take(&mut self.resets_at_open) {
            self.reset(ResetCause::Host);
        }
        let Some(now_us) = self.now_us() else { return };
        if let Some(answer) = self.fixed_reply.clone() {
            return self.write(if length > 0 { &answer } else { &[] });
        }
        if length > 0 {
            let bytes = self.garble(buffer[..length].to_vec());
            self.board.handle_serial(now_us, &bytes);
        }
        if self.board.poll_timeout() <= now_us {
            self.board.handle_timeout(now_us);
        }
        while let Some(frame) = self.board.poll_serial(now_us) {
            let bytes = self.garble(frame);
            self.write(&bytes);
        }
    }

    fn garble(&mut self, mut bytes: Vec<u8>) -> Vec<u8> {
        self.chunks += 1;
        if self.is_noisy && self.chunks.is_multiple_of(5) {
            bytes.truncate(self.chunks % bytes.len());
            bytes.extend_from_slice(&BANNER[self.chunks % BANNER.len()..]);
        }
        bytes
    }

    /// Bytes are lost if the board is unplugged or the terminal's buffer is full.
    fn write(&mut self, bytes: &[u8]) {
        self.terminal.as_mut().map(|terminal| terminal.write(bytes));
    }
}
