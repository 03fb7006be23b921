# What every script on a device starts with.
set -eu
PATH=$PATH:/usr/local/sbin:/usr/sbin:/sbin

# Ends with what is wrong, and what to do.
fail() {
    printf '%s\nhelp: %s\n' "$1" "$2" >&2
    exit 1
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo -n "$@"; fi
}

