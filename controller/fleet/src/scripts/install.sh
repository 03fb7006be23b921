# Runs as root, among the unpacked files. Its arguments are the services that are to run. Each line
# of `manifest` is a mode, a group and a path, and the mode - removes the file.
umask 022
agent=/usr/local/bin/meshbed-agent
staged=meshbed-new

exec 9>/run/meshbed-deploy.lock
flock -n 9 || fail "another deploy is at work on this device" "wait for it, and try again"

discard() {
    while read -r _ _ path; do rm -f "$path.$staged"; done <manifest
}
trap discard EXIT
# From here on it finishes, even if the connection drops.
trap '' HUP PIPE

# Every file is whole on the disk, and the agent known to start, before any takes its place.
mkdir -p "${agent%/*}"
install -m 755 "files$agent" "$agent.$staged"
case $("$agent.$staged" --version 2>&1 | tee refusal) in
meshbed-agent\ *) ;;
*) fail "the agent does not start here: $(cat refusal)" "give --agent a meshbed-agent that is built for this system, or for musl" ;;
esac
systemd-sysusers - <files/etc/sysusers.d/meshbed.conf >/dev/null 2>refusal ||
    fail "cannot make the user meshbed: $(cat refusal)" "see that /etc is writable"
while read -r mode group path; do
    if [ "$mode" != - ]; then
        install -D -m "$mode" -g "$group" "files$path" "$path.$staged"
        sync "$path.$staged"
    fi
done <manifest

for service in meshbed-agent meshbed-bridge; do
    case " $* " in
    *" $service "*) ;;
    *) if [ -e "/etc/systemd/system/$service.service" ]; then systemctl --quiet disable --now "$service"; fi ;;
    esac
done
: >changed
while read -r mode _ path; do
    if [ "$mode" = - ]; then
        if [ -e "$path" ]; then echo "$path" >>changed; fi
        rm -f "$path"
    else
        cmp -s "$path.$staged" "$path" || echo "$path" >>changed
        mv -f "$path.$staged" "$path"
        sync "${path%/*}"
    fi
done <manifest

systemctl daemon-reload
if systemctl --quiet is-active NetworkManager; then systemctl reload NetworkManager; fi
if systemctl --quiet is-active systemd-udevd; then
    udevadm control --reload
    udevadm trigger --subsystem-match=i2c-dev --subsystem-match=misc
    udevadm settle --timeout=10 || true
fi
systemctl --quiet enable "$@"
systemctl restart "$@" || true

# A service that fails now waits five seconds for its restart, and is not active meanwhile.
sleep 3
for service in "$@"; do
    systemctl --quiet is-active "$service" ||
        fail "$service is installed, but has stopped:
$(journalctl --quiet --no-pager --output=cat --lines=8 --unit="$service" 2>&1)" "\`journalctl -u $service\` on the device has the whole log"
done
sed 's/^/meshbed changed /' changed
