# Unpacks the archive on standard input where only root can read it, and runs its installer. That
# comes last in the archive, so a transfer that breaks off installs nothing.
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
