# Turns the mount, network and process namespaces that it starts in into a fake device, and then
# becomes that device's sshd. Whatever is installed goes to an overlay in memory. It runs as root,
# in a folder that holds the test's key.
set -eu
mkdir layers
mount -t tmpfs layers layers
for folder in /etc /usr/local /var; do
    mkdir -p "layers/upper$folder" "layers/work$folder"
    mount -t overlay -o "lowerdir=$folder,upperdir=$PWD/layers/upper$folder,workdir=$PWD/layers/work$folder" layers "$folder"
done
mount -t tmpfs -o mode=755 run /run
mkdir -p /run/sshd /etc/NetworkManager
install -m 755 systemctl /usr/local/bin/systemctl

ip link set lo up
ip link add wlan0 up type veth peer name air
ip link set air up
ip link add wlan1 up type veth peer name access-point
ip address add 192.0.2.1/24 dev wlan1

for user in operator-1 visitor-1; do
    useradd --password '*' --shell /bin/sh --home-dir / "$user"
done
echo 'operator-1 ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/operator
install -m 644 key.pub /etc/ssh/test_keys
ssh-keygen -q -t ed25519 -N '' -f host_key
exec /usr/sbin/sshd -D -f /dev/null -h "$PWD/host_key" -E "$PWD/sshd.log" -o "PidFile=$PWD/sshd.pid" \
    -o AuthorizedKeysFile=/etc/ssh/test_keys -o ListenAddress=127.0.0.1 -o ListenAddress=192.0.2.1
