# Runs as root, in the folder of unpacked files. Its arguments are the services to run. Each line
# of `manifest` has a mode, a group and a path. The mode `-` removes the file.
umask 022
agent=/usr/local/bin/meshbed-agent
staged=meshbed-new

exec 9>/run/meshbed-deploy.lock
flock -n 9 || fail "another deploy is running on this device" "wait for it to finish, and try again"

remove_staged() {
    while read -r _ _ path; do rm -f "$path.$staged"; done <manifest
}
trap remove_staged EXIT
# From here on, keep going even if the connection drops, so that no installation is left half done.
trap '' HUP PIPE

# Stage every file on disk, and check that the new agent starts, before replacing any file.
mkdir -p "${agent%/*}"
install -m 755 "files$agent" "$agent.$staged"
case $("$agent.$staged" --version 2>&1 | tee error.log) in
meshbed-agent\ *) ;;
*) fail "the agent does not start here: $(cat error.log)" "give --agent a meshbed-agent that is built for this system, or for musl" ;;
esac
systemd-sysusers - <files/etc/sysusers.d/meshbed.conf >/dev/null 2>error.log ||
    fail "cannot create the user meshbed: $(cat error.log)" "check that /etc is writable"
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

# A service that fails at startup is inactive for five seconds before systemd restarts it, so a
# check after three seconds finds it.
sleep 3
for service in "$@"; do
    systemctl --quiet is-active "$service" ||
        fail "$service is installed, but has stopped:
$(journalctl --quiet --no-pager --output=cat --lines=8 --unit="$service" 2>&1)" "\`journalctl -u $service\` on the device has the whole log"
done
sed 's/^/meshbed changed /' changed
