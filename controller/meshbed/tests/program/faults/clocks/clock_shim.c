/* A preloaded library that holds back a process's clocks, or makes them drift. The file that
 * CLOCK_SHIM_FILE names holds `struct settings`, and may change while the process runs. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

struct settings {
    int64_t monotonic_held_us;
    int64_t boottime_held_us;
    /* Each of these adds to the rate of both clocks, from its time on the real monotonic clock. */
    struct { int64_t since_us, ppm; } drifts[2];
};

static const volatile struct settings *settings;
static int (*real_clock_gettime)(clockid_t, struct timespec *);

__attribute__((constructor)) static void load(void) {
    real_clock_gettime = dlsym(RTLD_NEXT, "clock_gettime");
    int file = open(getenv("CLOCK_SHIM_FILE"), O_RDONLY);
    settings = mmap(NULL, sizeof *settings, PROT_READ, MAP_SHARED, file, 0);
    if (settings == MAP_FAILED) abort();
    close(file);
}

static int64_t read_ns(clockid_t clock) {
    struct timespec time;
    real_clock_gettime(clock, &time);
    return time.tv_sec * INT64_C(1000000000) + time.tv_nsec;
}

int clock_gettime(clockid_t clock, struct timespec *time) {
    if (!real_clock_gettime) load();
    if (clock != CLOCK_MONOTONIC && clock != CLOCK_BOOTTIME) return real_clock_gettime(clock, time);
    int64_t ns = read_ns(clock);
    int64_t real_us = (clock == CLOCK_MONOTONIC ? ns : read_ns(CLOCK_MONOTONIC)) / 1000;
    ns -= 1000 * (clock == CLOCK_MONOTONIC ? settings->monotonic_held_us : settings->boottime_held_us);
    for (int index = 0; index < 2; index++) {
        int64_t elapsed_us = real_us - settings->drifts[index].since_us;
        if (elapsed_us > 0) ns += elapsed_us * settings->drifts[index].ppm / 1000;
    }
    time->tv_sec = ns / 1000000000;
    time->tv_nsec = ns % 1000000000;
    return 0;
}
