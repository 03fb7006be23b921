//! Why the chip booted, including the message of a panic.

use alloc::format;
use alloc::string::String;
use core::fmt::Write;

use esp_hal::rtc_cntl::SocResetReason as Reason;
use meshbed_board::ResetCause;

/// Distinguishes a saved panic message from uninitialised memory.
const MARKER: &str = "panic:";
const SAVED_PANIC_BYTES: usize = 160;

/// The marker, a panic's message, and zero padding. This memory survives a software reset.
#[esp_hal::ram(unstable(rtc_fast, persistent))]
static mut SAVED_PANIC: [u8; SAVED_PANIC_BYTES] = [0; SAVED_PANIC_BYTES];

/// Returns the cause of the last reset, and clears any saved panic message. Call it once, at boot.
pub fn cause() -> ResetCause {
    let saved = swap_saved_panic([0; SAVED_PANIC_BYTES]);
    if let Some(message) = saved.strip_prefix(MARKER.as_bytes()) {
        return ResetCause::Panic(String::from_utf8_lossy(message).trim_end_matches('\0').into());
    }
    match esp_hal::system::reset_reason() {
        Some(Reason::ChipPowerOn) => ResetCause::PowerOn,
        Some(Reason::CoreUsbUart | Reason::CoreUsbJtag) => ResetCause::Host,
        Some(Reason::SysBrownOut | Reason::CorePwrGlitch) => ResetCause::Brownout,
        Some(Reason::SysRtcWdt | Reason::CoreRtcWdt | Reason::Cpu0RtcWdt) => ResetCause::Watchdog,
        Some(other) => ResetCause::Other(format!("{other:?}")),
        None => ResetCause::Other("unknown".into()),
    }
}

/// Saves the message and resets the chip. It does not allocate, because the panic may be caused by
/// a full heap.
#[panic_handler]
fn panic(panic: &core::panic::PanicInfo) -> ! {
    let mut saved = [0; SAVED_PANIC_BYTES];
    let mut writer = TruncatingWriter(saved.iter_mut());
    let _ = write!(writer, "{MARKER}{}", panic.message());
    if let Some(location) = panic.location() {
        let file = location.file().rsplit('/').next().unwrap_or_default();
        let _ = write!(writer, " ({file}:{})", location.line());
    }
    swap_saved_panic(saved);
    esp_hal::system::software_reset()
}

fn swap_saved_panic(saved: [u8; SAVED_PANIC_BYTES]) -> [u8; SAVED_PANIC_BYTES] {
    // SAFETY: the chip has one core, any bytes are valid, and a panic never returns to the code
    // that it interrupted.
    unsafe { (&raw mut SAVED_PANIC).replace(saved) }
}

struct TruncatingWriter<'a>(core::slice::IterMut<'a, u8>);

impl Write for TruncatingWriter<'_> {
    fn write_str(&mut self, text: &str) -> core::fmt::Result {
        text.bytes().zip(&mut self.0).for_each(|(byte, slot)| *slot = byte);
        Ok(())
    }
}
