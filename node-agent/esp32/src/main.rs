//! meshbed's firmware for the ESP32-C3: the hardware layer around [`meshbed_board::Board`], which
//! has all the logic.
//!
//! - `loops`: moving bytes and frames between the board and the hardware.
//! - `chip`: the radio's settings, the I2C bus and the heap.
//! - `reset`: why the chip booted, including the message of a panic.

#![no_std]
#![no_main]

extern crate alloc;

mod chip;
mod loops;
mod reset;

use alloc::format;

use esp_hal::efuse::{self, InterfaceMacAddress};
use esp_hal::i2c::master::{self as i2c, I2c, SoftwareTimeout};
use esp_hal::rng::Rng;
use esp_hal::rtc_cntl::{Rtc, RwdtStage};
use esp_hal::time::{Duration, Rate};
use esp_hal::timer::timg::TimerGroup;
use esp_hal::usb::usb_serial_jtag::UsbSerialJtag;
use esp_radio::wifi::{ControllerConfig, WifiController};
use meshbed_board::{Board, Identity};

esp_bootloader_esp_idf::esp_app_desc!();

/// The heap that the radio may allocate after it has started: its receive buffers, and the ten
/// received frames that can wait for the board.
const RADIO_RESERVE_BYTES: usize = 24 * 1024;
const WATCHDOG_TIMEOUT: Duration = Duration::from_secs(5);

#[esp_rtos::main]
async fn main(_spawner: embassy_executor::Spawner) -> ! {
    let clock = esp_hal::clock::CpuClock::max();
    let peripherals = esp_hal::init(esp_hal::Config::default().with_cpu_clock(clock));
    // The radio starts first, and so mostly fills the first region. The remaining RAM is the stack.
    esp_alloc::heap_allocator!(#[esp_hal::ram(reclaimed)] size: 64 * 1024);
    esp_alloc::heap_allocator!(size: 208 * 1024);
    esp_rtos::start(TimerGroup::new(peripherals.TIMG0).timer0, peripherals.FROM_CPU_INTR0);

    let mut watchdog = Rtc::new(peripherals.RTC_TIMER).rwdt;
    watchdog.enable();
    watchdog.set_timeout(RwdtStage::Stage0, WATCHDOG_TIMEOUT);

    // The timeout keeps a stuck I2C bus from blocking routing.
    let bus_config = i2c::Config::default()
        .with_frequency(Rate::from_khz(400))
        .with_software_timeout(SoftwareTimeout::Transaction(Duration::from_millis(5)));
    let bus = I2c::new(peripherals.I2C0, bus_config).expect("400 kHz is within the bus's range");
    let bus = bus.with_sda(peripherals.GPIO4).with_scl(peripherals.GPIO5);

    // Frames are short, slow and never aggregated, so few buffers are needed. Power saving is off,
    // because a sleeping station would miss frames.
    let wifi_config = ControllerConfig::default()
        .with_static_rx_buf_num(6)
        .with_dynamic_rx_buf_num(12)
        .with_ampdu_rx_enable(false)
        .with_ampdu_tx_enable(false)
        .with_sta_disconnected_pm(false);
    let wifi = WifiController::new(peripherals.WIFI, wifi_config).expect("the radio starts");
    let radio = wifi.esp_now();

    let revision = efuse::chip_revision();
    let mut address = [0; 6];
    address.copy_from_slice(efuse::interface_mac_address(InterfaceMacAddress::Station).as_bytes());
    let identity = Identity {
        hardware: format!("ESP32-C3 revision {}.{}", revision.major, revision.minor),
        address,
        // The generator is truly random only once the radio is on.
        random: Rng::new().random(),
        reset_cause: reset::cause(),
        heap_bytes: esp_alloc::HEAP.free().saturating_sub(RADIO_RESERVE_BYTES) as u32,
    };
    let board = Board::new(chip::Esp32 { wifi, bus }, identity);
    loops::run(board, UsbSerialJtag::new(peripherals.USB_DEVICE).into_async(), radio, watchdog)
        .await
}
