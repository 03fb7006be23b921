//! Moving bytes and frames between the board and the hardware.
//!
//! Each direction has its own loop, so a host that stops reading blocks only the serial output.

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
type WakeSignal = Signal<NoopRawMutex, ()>;

const _: () = assert!(air::MAX_FRAME_BYTES == esp_now::ESP_NOW_MAX_DATA_LEN_V1);
const USB_PACKET_BYTES: usize = 64;
/// Far longer than a frame and all its retries take.
const SEND_TIMEOUT: Duration = Duration::from_secs(1);
const WATCHDOG_FEED_INTERVAL_US: u64 = 1_000_000;

/// The board, and a wake-up signal for each loop that waits for the board's state to change.
struct Shared {
    board: RefCell<Board>,
    serial: WakeSignal,
    radio: WakeSignal,
    timer: WakeSignal,
}

pub async fn run(board: Board, usb: UsbSerialJtag<'_, Async>, radio: EspNow, watchdog: Rwdt) -> ! {
    let [serial, radio_signal, timer] = [const { WakeSignal::new() }; 3];
    let shared = Shared { board: RefCell::new(board), serial, radio: radio_signal, timer };
    let ((reader, writer), (peers, sender, receiver)) = (usb.split(), radio.split());
    let loops = join5(
        shared.run_timers(watchdog),
        shared.receive(receiver),
        shared.transmit(peers, sender),
        shared.read(reader),
        shared.write(writer),
    );
    loops.await.0
}

impl Shared {
    async fn run_timers(&self, mut watchdog: Rwdt) -> ! {
        loop {
            watchdog.feed();
            let due_us =
                self.board.borrow().poll_timeout().min(now_us() + WATCHDOG_FEED_INTERVAL_US);
            let due = Timer::at(Instant::from_micros(due_us));
            // Even an overdue timer yields once, so the other loops are not starved.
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
                // The driver's RSSI field is a signed 8-bit value.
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
            let sent = with_timeout(SEND_TIMEOUT, async {
                register_peer(&peers, frame.receiver)?;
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
            // A USB host ends a transfer only at a short packet, so a final full packet needs a
            // flush.
            if frame.len().is_multiple_of(USB_PACKET_BYTES) {
                let Ok(()) = writer.flush().await;
            }
        }
    }

    fn handle(&self, input: impl FnOnce(&mut Board, u64)) {
        input(&mut self.board.borrow_mut(), now_us());
        [&self.serial, &self.radio, &self.timer].into_iter().for_each(|wake| wake.signal(()));
    }

    async fn next<T>(&self, wake: &WakeSignal, poll: impl Fn(&mut Board, u64) -> Option<T>) -> T {
        loop {
            let output = poll(&mut self.board.borrow_mut(), now_us());
            if let Some(output) = output {
                self.timer.signal(());
                return output;
            }
            wake.wait().await;
        }
    }
}

/// Adds `address` to ESP-NOW's peer table, and evicts another peer if the table's 20 entries are in
/// use. ESP-NOW sends only to peers in that table, but receives from any device.
fn register_peer(peers: &EspNowManager, address: HardwareAddress) -> Result<(), EspNowError> {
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
            // `fetch_peer` never returns the broadcast address, so that entry is not evicted.
            peers.remove_peer(&peers.fetch_peer(true)?.peer_address)?;
            peers.add_peer(peer)
        }
        added => added,
    }
}

fn now_us() -> u64 {
    Instant::now().as_micros()
}
