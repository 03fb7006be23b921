# The start of every script that runs on a device.
set -eu
PATH=$PATH:/usr/local/sbin:/usr/sbin:/sbin

# Prints the problem $1 and the remedy $2, and exits.
fail() {
    printf '%s\nhelp: %s\n' "$1" "$2" >&2
    exit 1
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo -n "$@"; fi
}

