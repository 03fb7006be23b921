# Checks that the agent can be installed, and changes nothing. $1 is the mesh interface, or empty.
mesh=$1

for tool in systemctl systemd-sysusers tar ip; do
    command -v "$tool" >/dev/null ||
        fail "the device has no $tool" "deploy needs systemd, tar and iproute2, as on Raspberry Pi OS"
done
as_root true 2>/dev/null ||
    fail "$(id -un) cannot use sudo without a password" "allow that in /etc/sudoers.d, or log in as root"

if [ -n "$mesh" ]; then
    ip link show dev "$mesh" >/dev/null 2>&1 ||
        fail "the device has no interface $mesh" "set \`interface\` to one of: $(ip -br link | cut -d ' ' -f 1 | cut -d @ -f 1 | xargs)"

    # The ssh session depends on an interface that has the server's address, or the route back to
    # the client. A link-local address names its interface after a percent sign.
    read -r client _ server _ <<END
${SSH_CONNECTION:-}
END
    if [ -n "$client" ]; then
        case $client in
        *%*) ssh_interfaces="${client#*%}" ;;
        *) ssh_interfaces="$(ip -o address show to "$server" | cut -d ' ' -f 2 | xargs) $(ip -o route get "$client" from "$server" | xargs)" ;;
        esac
        case " $ssh_interfaces " in
        *" $mesh "*)
            fail "ssh comes in over $mesh, which the agent would take over" "reach the device by Ethernet or a second adapter, or make another \`interface\` the mesh"
            ;;
        esac
    fi
fi

# Report the ELF header of /bin/sh. uname can mislead, as a 64-bit kernel can run a 32-bit system.
echo "meshbed elf $(od -An -v -tx1 -N20 /bin/sh | xargs)"
if [ -d /etc/NetworkManager ]; then echo "meshbed has NetworkManager"; fi
