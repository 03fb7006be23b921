# Flashes the firmware on standard input. $1 is its size, and the rest are espflash's arguments.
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
[ "$(wc -c <"$image")" = "$size" ] || fail "the firmware did not arrive whole" "try again"

# The bridge keeps others off its ports.
if systemctl --quiet is-active meshbed-bridge; then
    as_root systemctl stop meshbed-bridge
    paused=yes
fi
espflash "$@" "$image" ||
    fail "espflash has failed" "check \`port\`, and that $(id -un) is in the group dialout"
