#!/bin/sh
# A fake of a running systemd. It starts a unit's command line with the unit's environment, user,
# capabilities and state folder, and applies none of its other restrictions.
set -eu
if [ -w /run ]; then echo "$*" >>/run/systemctl.log; fi
if [ "$1" = --quiet ]; then shift; fi
verb=$1
shift

setting() { sed -n "s/^$1=//p" "/etc/systemd/system/$unit.service"; }
capabilities() { echo "-all $(setting "$1")" | tr '[:upper:]' '[:lower:]' | sed 's/ cap_/,+/g; s/ $//'; }
is_running() { [ -f "/run/$unit.pid" ] && [ -d "/proc/$(cat "/run/$unit.pid")" ]; }

stop() {
    if is_running; then kill "$(cat "/run/$unit.pid")"; fi
    while is_running; do sleep 0.1; done
}

# shellcheck disable=SC2120
start() {
    user=$(setting User)
    install -d -o "$user" "/var/lib/$(setting StateDirectory)"
    # shellcheck disable=SC1090
    if [ -n "$(setting EnvironmentFile)" ]; then . "$(setting EnvironmentFile)"; fi
    eval "set -- $(setting ExecStart)"
    cd /
    PATH=/usr/local/bin:/usr/bin:/usr/sbin setsid setpriv --reuid "$user" --regid "$user" --init-groups \
        --no-new-privs --bounding-set "$(capabilities CapabilityBoundingSet)" \
        --inh-caps "$(capabilities AmbientCapabilities)" --ambient-caps "$(capabilities AmbientCapabilities)" \
        "$@" </dev/null >>"/run/$unit.log" 2>&1 9>&- &
    echo $! >"/run/$unit.pid"
}

for unit in "$@"; do
    case $verb:$unit in
    *:--now | reload:NetworkManager | is-active:NetworkManager) ;;
    is-active:*) is_running ;;
    enable:*) /usr/bin/systemctl --quiet --root=/ enable "$unit" ;;
    disable:*) stop; /usr/bin/systemctl --quiet --root=/ disable "$unit" ;;
    stop:*) stop ;;
    start:* | restart:*) stop; start ;;
    *) exit 1 ;;
    esac
done
