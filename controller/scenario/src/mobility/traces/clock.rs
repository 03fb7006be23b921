//! One clock for all files with dates or times of day. Its time 0 is the earliest of their starts.

use meshbed_trace::{Start, on_nearest_day, week_rollover_s};

use super::{TraceFile, list_files};

/// Sets each file's `start_s`, and warns of files whose times cannot be compared for certain.
pub(super) fn share(files: &mut [&mut TraceFile], warnings: &mut Vec<String>) {
    let latest_date_s = files.iter().filter_map(|file| date_s(file)).reduce(f64::max);
    let rollover_s = |file: &TraceFile| week_rollover_s(date_s(file)?, latest_date_s?);
    let Some(reference_s) = latest_date_s.or(files.iter().find_map(|file| time_of_day_s(file)))
    else {
        return;
    };
    let absolute_s = |file: &TraceFile| match date_s(file) {
        Some(date_s) => Some(date_s + rollover_s(file).unwrap_or(0.0)),
        None => Some(on_nearest_day(time_of_day_s(file)?, reference_s)),
    };
    let earliest_s = files.iter().filter_map(|file| absolute_s(file)).fold(f64::MAX, f64::min);
    for file in files.iter_mut() {
        // An `f64` Unix time is precise to no more than a microsecond.
        file.start_s =
            absolute_s(file).map_or(0.0, |own_s| ((own_s - earliest_s) * 1e6).round() / 1e6);
    }

    if let Some(names) = list_files(files, |file| rollover_s(file).is_some()) {
        warnings.push(format!(
            "the dates in {names} are a multiple of 1024 weeks (7168 days) early, as after a GPS \
             week rollover, and are moved to those of the other files"
        ));
    }
    warn_of_mixed_times(files, warnings);
    warn_of_offsets_that_align(files, warnings);
}

fn date_s(file: &TraceFile) -> Option<f64> {
    match file.recording.start {
        Start::Utc(unix_s) | Start::Local(unix_s) if file.align => Some(unix_s),
        _ => None,
    }
}

fn time_of_day_s(file: &TraceFile) -> Option<f64> {
    match file.recording.start {
        Start::TimeOfDay(time_s) if file.align => Some(time_s),
        _ => None,
    }
}

fn has_clock(file: &TraceFile) -> bool {
    date_s(file).or(time_of_day_s(file)).is_some()
}

fn warn_of_mixed_times(files: &[&mut TraceFile], warnings: &mut Vec<String>) {
    let is_utc = |file: &TraceFile| file.align && matches!(file.recording.start, Start::Utc(_));
    let is_local = |file: &TraceFile| date_s(file).is_some() && !is_utc(file);
    if let (Some(local), Some(zoned)) = (list_files(files, is_local), list_files(files, is_utc)) {
        warnings.push(format!(
            "the times in {local} have no time zone, unlike those in {zoned}, and are read as UTC; \
             if they are local times, the tracks are hours out of step, so add the zone"
        ));
    }
    if let (Some(undated), Some(dated)) = (
        list_files(files, |file| time_of_day_s(file).is_some()),
        list_files(files, |file| date_s(file).is_some()),
    ) {
        warnings.push(format!(
            "the times in {undated} have no date, and are taken to be from the same day and time \
             zone as those in {dated}"
        ));
    }
    // An `offset` is the user's own answer to when such a file starts.
    let is_relative = |file: &TraceFile| {
        let moves = file.tracks().any(|track| track.moves().next().is_some());
        file.align && !has_clock(file) && file.offset_s == 0.0 && moves
    };
    if let (Some(relative), Some(absolute)) =
        (list_files(files, is_relative), list_files(files, has_clock))
    {
        warnings.push(format!(
            "the times in {relative} are relative, unlike the clock times in {absolute}, so their \
             time 0 is put at the start of the run; if that is wrong, give their `offset`"
        ));
    }
}

/// Warns of offsets that seem to make up for the files' different starts, which the shared clock
/// does already.
fn warn_of_offsets_that_align(files: &[&mut TraceFile], warnings: &mut Vec<String>) {
    let Some(first) = files.iter().find(|file| has_clock(file)) else { return };
    let is_aligned_twice = |file: &TraceFile| {
        let later_s = file.start_s - first.start_s;
        let moved_s = first.offset_s - file.offset_s;
        has_clock(file) && moved_s != 0.0 && (moved_s - later_s).abs() < 0.1 * later_s.abs()
    };
    if let Some(names) = list_files(files, is_aligned_twice) {
        warnings.push(format!(
            "the offsets move {names} against `{}` by the difference of their starts, but the \
             files share one clock already, so the tracks are out of step; give all the same \
             `offset`",
            first.name
        ));
    }
}
