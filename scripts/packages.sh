# Sourced by the other scripts: installs the Debian packages that are missing.

ROOT=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)
# Debian's FreeCAD is built for Debian's Python, which need not be first on PATH.
PYTHON=${BENDPLAN_PYTHON:-/usr/bin/python3}
RUN_PACKAGES=(freecad python3-numpy python3-scipy python3-ezdxf python3-pil python3-pivy
    libgl1-mesa-dri fonts-dejavu-core)

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

is_installed() {
    dpkg-query -W -f '${Status}' "$1" 2>/dev/null | grep -q 'ok installed'
}

install_missing() {
    if ! command -v apt-get >/dev/null; then
        echo "This is not Debian or Ubuntu, so nothing is installed. Needed: $*" >&2
        return
    fi
    local package missing=()
    for package in "$@"; do
        is_installed "$package" || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing with apt-get: ${missing[*]}" >&2
    # One unreachable third-party source must not stop the install.
    as_root apt-get update -qq >&2 || true
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq \
        --no-install-recommends "${missing[@]}" >&2
}

# FreeCAD with what BendPlan needs, and any other packages named.
install_freecad() {
    install_missing "${RUN_PACKAGES[@]}" "$@"
    # The print preview needs a module of whichever Qt binding FreeCAD brought.
    local binding
    for binding in python3-pyside2 python3-pyside6; do
        if is_installed "$binding.qtwidgets"; then install_missing "$binding.qtprintsupport"; fi
    done
}
