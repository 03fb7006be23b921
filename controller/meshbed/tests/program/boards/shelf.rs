//! Host builds of the firmware's logic on pseudo-terminals, with a stand-in for ESP-NOW in which all hear all.

use std::io::{Read, Write};
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use meshbed_board::air::{BROADCAST, MAX_FRAME_BYTES, Outcome, Reception};
use meshbed_board::{Board, ResetCause};
use meshbed_node::address::virtual_hardware_address as address_of;
use serialport::{SerialPort, TTYPort};

use super::desk;

pub const HEAP_BYTES: u32 = 180 * 1024;
const BANNER: &[u8] =
    b"ESP-ROM:esp32c3-api1-20210207\r\n\xff\xfe\x80rst:0x15 (USB_UART_CHIP_RESET)\r\n";
const BOOT_TIME: Duration = Duration::from_millis(400);

type Change = Box<dyn FnOnce(&mut Vec<Unit>) + Send>;

/// The boards run until it is dropped.
pub struct Shelf(Sender<Change>);

pub struct Unit {
    node: u32,
    /// A link to its terminal, which is there while it is plugged in.
    link: PathBuf,
    terminal: Option<TTYPort>,
    pub board: Board<desk::Bench>,
    /// Its clock's 0. It is silent until then.
    booted: Instant,
    boots: u32,
    /// Every fifth stretch of bytes, either way, is cut short and followed by garbage.
    pub is_noisy: bool,
    stretches: usize,
    /// The first bytes from the host reset it, as opening the port can.
    pub resets_at_open: bool,
    /// It says nothing but this, to whatever it is told.
    pub only_answer: Option<Vec<u8>>,
}

impl Shelf {
    /// A board that is plugged in at each of `links`.
    pub fn new(links: Vec<PathBuf>) -> Self {
        let (changes, inbox) = mpsc::channel::<Change>();
        std::thread::spawn(move || {
            let mut units: Vec<Unit> = (0..).zip(links).map(Unit::new).collect();
            loop {
                match inbox.recv_timeout(Duration::from_millis(1)) {
                    Ok(change) => change(&mut units),
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => return,
                }
                for sender in 0..units.len() {
                    units[sender].step();
                    while transmit(&mut units, sender).is_some() {}
                }
            }
        });
        Self(changes)
    }

    /// Returns once it is done.
    pub fn change(&self, node: usize, change: impl FnOnce(&mut Unit) + Send + 'static) {
        let (done, waiting) = mpsc::channel();
        let change = move |units: &mut Vec<Unit>| {
            change(&mut units[node]);
            done.send(()).unwrap();
        };
        self.0.send(Box::new(change)).unwrap();
        waiting.recv().unwrap();
    }
}

fn transmit(units: &mut [Unit], sender: usize) -> Option<()> {
    let sent_us = units[sender].now_us()?;
    let frame = units[sender].board.poll_transmission(sent_us)?;
    assert!(frame.bytes.len() <= MAX_FRAME_BYTES);
    let mut outcome =
        if frame.receiver == BROADCAST { Outcome::Sent } else { Outcome::Unacknowledged };
    for unit in units.iter_mut().filter(|unit| unit.node != sender as u32) {
        let is_for_it = [BROADCAST, address_of(unit.node)].contains(&frame.receiver);
        if let Some(now_us) = unit.now_us().filter(|_| is_for_it) {
            let (signal_dbm, sender) = (-50 - sender as i8, address_of(sender as u32));
            let reception =
                Reception { sender, receiver: frame.receiver, signal_dbm, bytes: &frame.bytes };
            unit.board.handle_reception(now_us, reception);
            outcome = Outcome::Sent;
        }
    }
    units[sender].board.handle_outcome(sent_us, outcome);
    Some(())
}

impl Unit {
    fn new((node, link): (u32, PathBuf)) -> Self {
        let mut unit = Self {
            node,
            link,
            terminal: None,
            board: desk::board(node, 1, HEAP_BYTES, ResetCause::PowerOn),
            booted: Instant::now() - Duration::from_secs(node.into()),
            boots: 1,
            is_noisy: false,
            stretches: 0,
            resets_at_open: false,
            only_answer: None,
        };
        unit.plug();
        unit
    }

    pub fn plug(&mut self) {
        let (mut terminal, port) = TTYPort::pair().unwrap();
        terminal.set_timeout(Duration::ZERO).unwrap();
        // A program that the test starts would hold the terminal open after it is unplugged.
        self.terminal = Some(terminal.try_clone_native().unwrap());
        let path = port.name().unwrap();
        drop(port);
        std::os::unix::fs::symlink(path, &self.link).unwrap();
    }

    /// The board has a battery, and goes on.
    pub fn unplug(&mut self) {
        std::fs::remove_file(&self.link).unwrap();
        self.terminal = None;
    }

    pub fn reset(&mut self, cause: ResetCause) {
        (self.boots, self.booted) = (self.boots + 1, Instant::now() + BOOT_TIME);
        self.board = desk::board(self.node, self.boots, HEAP_BYTES, cause);
        self.write(BANNER);
    }

    fn now_us(&self) -> Option<u64> {
        Instant::now().checked_duration_since(self.booted).map(|up| up.as_micros() as u64)
    }

    fn step(&mut self) {
        let mut buffer = [0; 4096];
        let length = self.terminal.as_mut().and_then(|it| it.read(&mut buffer).ok()).unwrap_or(0);
        if length > 0 && std::mem::take(&mut self.resets_at_open) {
            self.reset(ResetCause::Host);
        }
        let Some(now_us) = self.now_us() else { return };
        if let Some(answer) = self.only_answer.clone() {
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
        self.stretches += 1;
        if self.is_noisy && self.stretches.is_multiple_of(5) {
            bytes.truncate(self.stretches % bytes.len());
            bytes.extend_from_slice(&BANNER[self.stretches % BANNER.len()..]);
        }
        bytes
    }

    /// What nobody takes is lost.
    fn write(&mut self, bytes: &[u8]) {
        self.terminal.as_mut().map(|terminal| terminal.write(bytes));
    }
}
