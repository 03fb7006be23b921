# Unpacks the archive from standard input into a folder that only root can read, and runs its
# installer. The installer is the archive's last member, so an interrupted transfer installs nothing.
# shellcheck disable=SC2016
as_root sh -ec '
    umask 077
    staging=$(mktemp -d)
    trap "rm -rf $staging" EXIT
    trap "exit 1" HUP INT PIPE TERM
    cd "$staging"
    tar -x -m -f -
    sh install.sh "$@"
' sh "$@"
