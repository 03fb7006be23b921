# Flashes the firmware that arrives on standard input. $1 is its size in bytes, and the remaining
# arguments go to espflash.
size=$1
shift
PATH=$PATH:$HOME/.cargo/bin
command -v espflash >/dev/null ||
    fail "the device has no espflash" "install it there with \`cargo install espflash --locked\`, or plug the board into this machine to flash it"

image=$(mktemp)
paused=
finish() {
    rm -f "$image"
    if [ -n "$paused" ]; then as_root systemctl start meshbed-bridge; fi
}
trap finish EXIT
trap 'exit 1' HUP INT PIPE TERM
cat >"$image"
[ "$(wc -c <"$image")" = "$size" ] || fail "the firmware was truncated in transfer" "try again"

# The bridge holds its serial ports exclusively, so it is stopped while flashing.
if systemctl --quiet is-active meshbed-bridge; then
    as_root systemctl stop meshbed-bridge
    paused=yes
fi
espflash "$@" "$image" ||
    fail "espflash failed" "check \`port\`, and that $(id -un) is in the group dialout"
