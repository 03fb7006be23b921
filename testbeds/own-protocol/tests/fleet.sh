#!/usr/bin/env bash
# Runs line.toml on four agents of the program $1, and prints the run's summary as JSON.
# The test starts this script as root of new user, network and PID namespaces. It needs `ip`.
set -euo pipefail
export PATH=$PATH:/usr/sbin:/sbin
program=$1

wait_until() {
    for _ in $(seq 600); do
        "$@" && return
        sleep 0.1
    done
    echo "timed out waiting for: $*" >&2
    return 1
}

has_own_network() {
    [ "$(readlink "/proc/$1/ns/net")" != "$(readlink /proc/self/ns/net)" ]
}

all_agents_are_ready() {
    [ "$("$program" fleet status 2>/dev/null | grep -cw ready)" = 4 ]
}

ip link set lo up
ip link add air up type bridge
"$program" serve --grpc unix:grpc >&2 &
for node in 0 1 2 3; do
    unshare --net sleep 600 &
    host=$!
    wait_until has_own_network $host
    ip link add "port$node" up master air type veth peer name wlan0 netns $host
    nsenter --net --target $host sh -ec 'ip link set lo up && ip link set wlan0 up'
    nsenter --net --target $host "$program" agent --controller unix:grpc --interface wlan0 --name "$node" >&2 &
done
wait_until all_agents_are_ready
"$program" run line.toml --on fleet --controller 127.0.0.1:8077 --json
