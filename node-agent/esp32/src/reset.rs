//! Why the chip has started, with the message of a panic.

use alloc::format;
use alloc::string::String;
use core::fmt::Write;

use esp_hal::rtc_cntl::SocResetReason as Reason;
use meshbed_board::ResetCause;

/// Memory that was never written does not start with this.
const MARK: &str = "panic:";
const LAST_WORDS_BYTES: usize = 160;

/// The mark, a panic's message, and zeros. A software reset leaves this memory as it is.
#[esp_hal::ram(unstable(rtc_fast, persistent))]
static mut LAST_WORDS: [u8; LAST_WORDS_BYTES] = [0; LAST_WORDS_BYTES];

/// Call it once, at the start.
pub fn cause() -> ResetCause {
    let words = swap_last_words([0; LAST_WORDS_BYTES]);
    if let Some(message) = words.strip_prefix(MARK.as_bytes()) {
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

/// It uses no heap, because the lack of one may be the trouble.
#[panic_handler]
fn panic(panic: &core::panic::PanicInfo) -> ! {
    let mut words = [0; LAST_WORDS_BYTES];
    let mut writer = Truncating(words.iter_mut());
    let _ = write!(writer, "{MARK}{}", panic.message());
    if let Some(place) = panic.location() {
        let file = place.file().rsplit('/').next().unwrap_or_default();
        let _ = write!(writer, " ({file}:{})", place.line());
    }
    swap_last_words(words);
    esp_hal::system::software_reset()
}

fn swap_last_words(words: [u8; LAST_WORDS_BYTES]) -> [u8; LAST_WORDS_BYTES] {
    // SAFETY: the chip has one core, any bytes are valid, and a panic never returns to what it broke into.
    unsafe { (&raw mut LAST_WORDS).replace(words) }
}

struct Truncating<'a>(core::slice::IterMut<'a, u8>);

impl Write for Truncating<'_> {
    fn write_str(&mut self, text: &str) -> core::fmt::Result {
        text.bytes().zip(&mut self.0).for_each(|(byte, place)| *place = byte);
        Ok(())
    }
}
