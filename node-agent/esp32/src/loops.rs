//! Moving bytes and frames between the board and the hardware.
//!
//! Each direction has a loop of its own, so a host that does not read holds up nothing but its own bytes.

use core::cell::RefCell;

use embassy_futures::join::join5;
use embassy_futures::select::{Either, select};
use embassy_sync::blocking_mutex::raw::NoopRawMutex;
use embassy_sync::signal::Signal;
use embassy_time::{Duration, Instant, Timer, with_timeout};
use embedded_io_async::{Read, Write};
use esp_hal::Async;
use esp_hal::rtc_cntl::Rwdt;
use esp_hal::usb::usb_serial_jtag::{UsbSerialJtag, UsbSerialJtagRx, UsbSerialJtagTx};
use esp_radio::esp_now::{
    self, EspNow, EspNowError, EspNowManager, EspNowReceiver, EspNowSender, EspNowWifiInterface,
    PeerInfo,
};
use meshbed_board::air::{self, HardwareAddress, Outcome, Reception};

use crate::chip::Esp32;

type Board = meshbed_board::Board<Esp32>;
type Nudge = Signal<NoopRawMutex, ()>;

const _: () = assert!(air::MAX_FRAME_BYTES == esp_now::ESP_NOW_MAX_DATA_LEN_V1);
const USB_PACKET_BYTES: usize = 64;
/// Far longer than all of a frame's retries take.
const SEND_PATIENCE: Duration = Duration::from_secs(1);
const FEED_INTERVAL_US: u64 = 1_000_000;

/// The board, and a nudge for each loop that waits for it to change.
struct Shared {
    board: RefCell<Board>,
    serial: Nudge,
    radio: Nudge,
    timer: Nudge,
}

pub async fn run(board: Board, usb: UsbSerialJtag<'_, Async>, radio: EspNow, watchdog: Rwdt) -> ! {
    let [serial, radio_nudge, timer] = [const { Nudge::new() }; 3];
    let shared = Shared { board: RefCell::new(board), serial, radio: radio_nudge, timer };
    let ((reader, writer), (peers, sender, receiver)) = (usb.split(), radio.split());
    let loops = join5(
        shared.keep_time(watchdog),
        shared.receive(receiver),
        shared.transmit(peers, sender),
        shared.read(reader),
        shared.write(writer),
    );
    loops.await.0
}

impl Shared {
    async fn keep_time(&self, mut watchdog: Rwdt) -> ! {
        loop {
            watchdog.feed();
            let due_us = self.board.borrow().poll_timeout().min(now_us() + FEED_INTERVAL_US);
            let due = Timer::at(Instant::from_micros(due_us));
            // A timer that is overdue still lets the other loops run first.
            if let Either::First(()) = select(due, self.timer.wait()).await {
                self.handle(Board::handle_timeout);
                self.timer.reset();
            }
        }
    }

    async fn receive(&self, mut receiver: EspNowReceiver) -> ! {
        loop {
            let frame = receiver.receive_async().await;
            let reception = Reception {
                sender: frame.info.src_address,
                receiver: frame.info.dst_address,
                // The driver's field has eight bits.
                signal_dbm: frame.info.rx_control.rssi as i8,
                bytes: frame.data(),
            };
            self.handle(|board, now_us| board.handle_reception(now_us, reception));
            embassy_futures::yield_now().await;
        }
    }

    async fn transmit(&self, peers: EspNowManager, mut sender: EspNowSender) -> ! {
        loop {
            let frame = self.next(&self.radio, Board::poll_transmission).await;
            let sent = with_timeout(SEND_PATIENCE, async {
                admit(&peers, frame.receiver)?;
                sender.send_async(&frame.receiver, &frame.bytes).await
            });
            let outcome = match sent.await {
                Ok(Ok(())) => Outcome::Sent,
                Ok(Err(EspNowError::SendFailed)) => Outcome::Unacknowledged,
                _ => Outcome::Refused,
            };
            self.handle(|board, now_us| board.handle_outcome(now_us, outcome));
        }
    }

    async fn read(&self, mut reader: UsbSerialJtagRx<'_, Async>) -> ! {
        let mut buffer = [0; USB_PACKET_BYTES];
        loop {
            let Ok(length) = reader.read(&mut buffer).await;
            self.handle(|board, now_us| board.handle_serial(now_us, &buffer[..length]));
            embassy_futures::yield_now().await;
        }
    }

    async fn write(&self, mut writer: UsbSerialJtagTx<'_, Async>) -> ! {
        loop {
            let frame = self.next(&self.serial, Board::poll_serial).await;
            let Ok(()) = writer.write_all(&frame).await;
            // A host holds back full packets until a shorter one follows.
            if frame.len().is_multiple_of(USB_PACKET_BYTES) {
                let Ok(()) = writer.flush().await;
            }
        }
    }

    fn handle(&self, input: impl FnOnce(&mut Board, u64)) {
        input(&mut self.board.borrow_mut(), now_us());
        [&self.serial, &self.radio, &self.timer].into_iter().for_each(|nudge| nudge.signal(()));
    }

    async fn next<T>(&self, nudge: &Nudge, poll: impl Fn(&mut Board, u64) -> Option<T>) -> T {
        loop {
            let output = poll(&mut self.board.borrow_mut(), now_us());
            if let Some(output) = output {
                self.timer.signal(());
                return output;
            }
            nudge.wait().await;
        }
    }
}

/// ESP-NOW sends only to the peers in its table, which holds 20. It receives from anybody.
fn admit(peers: &EspNowManager, address: HardwareAddress) -> Result<(), EspNowError> {
    if peers.peer_exists(&address) {
        return Ok(());
    }
    let peer = PeerInfo {
        interface: EspNowWifiInterface::Station,
        peer_address: address,
        lmk: None,
        channel: None,
        encrypt: false,
    };
    match peers.add_peer(peer) {
        Err(EspNowError::Error(esp_now::Error::PeerListFull)) => {
            // This never gives the broadcast address.
            peers.remove_peer(&peers.fetch_peer(true)?.peer_address)?;
            peers.add_peer(peer)
        }
        added => added,
    }
}

fn now_us() -> u64 {
    Instant::now().as_micros()
}
