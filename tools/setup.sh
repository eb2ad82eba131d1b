# SPDX-License-Identifier: GPL-3.0-or-later
# Sourced by ./dev: finds GNU Radio and the build tools, and installs what is missing.
# It sets python, cmake_options and default_prefix.

debian_packages=(
    gnuradio gnuradio-dev g++ cmake ninja-build pkg-config pybind11-dev libhwy-dev
    python3-dev python3-numpy python3-scipy python3-matplotlib python3-rich python3-yaml
    python3-charset-normalizer python3-joblib python3-soundfile
    python3-pytest python3-pytest-xdist python3-hypothesis libfec0 libliquid1 python3-distributed
    multimon-ng python3-pip python3-jsonschema python3-defusedxml gir1.2-gtk-3.0 xvfb xauth
)
conda_packages=(
    gnuradio-core gnuradio-grc c-compiler cxx-compiler cmake ninja pkg-config
    pybind11 pybind11-abi libboost-devel libhwy
    numpy scipy 'matplotlib-base>=3.5' 'rich>=10.15' pyyaml pytest pytest-xdist hypothesis distributed
    'charset-normalizer>=2.0' joblib 'pysoundfile>=0.11'
    gnuradio-qtgui gnuradio-zeromq gnuradio-uhd gnuradio-soapy pip jsonschema defusedxml
    gnuradio-iio gnuradio-video-sdl # GRC's C++ output asks for every component
    'qwt[build_number=0]' # later builds use Qt 6, with which gr-qtgui aborts
)
# Neither Debian 12 nor conda-forge has it.
sigmf=sigmf==1.14.0
# Pinned, because each version formats and warns a little differently.
linters=(
    ruff==0.12.12 mypy==1.17.1 clang-format==18.1.8 clang-tidy==22.1.8 import-linter==2.3
    types-PyYAML mkdocs==1.6.1
)
conda_env=$root/.env

say() { echo "dev: $*" >&2; }
die() { say "$@" && exit 2; }

# Shows a command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) || { echo "$output" >&2 && return 1; }
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# A compiler can take 1 GB here, which a small board cannot give to every core.
build_jobs() {
    "$python" -c 'import os
memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
print(max(1, min(os.cpu_count(), memory >> 30)))'
}

use_debian_packages() {
    command -v dpkg-query >/dev/null || return 1
    local installed missing=() package
    installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "${debian_packages[@]}" 2>/dev/null || true)
    for package in "${debian_packages[@]}"; do
        grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
    done
    if [ ${#missing[@]} -gt 0 ]; then
        say "installing with apt-get: ${missing[*]}"
        quietly as_root apt-get update || true
        quietly as_root env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y --no-install-recommends "${missing[@]}" </dev/null || return 1
    fi
    python=/usr/bin/python3
    default_prefix=/usr/local
    cmake_options=(-DPYTHON_EXECUTABLE="$python")
}

use_conda_packages() {
    if [ "$(cat "$conda_env/packages" 2>/dev/null)" != "${conda_packages[*]}" ]; then
        local conda action=create
        conda=$(command -v micromamba || command -v mamba || command -v conda) ||
            die "GNU Radio 3.10 is needed. Allow apt-get, or install micromamba, and run this again."
        [ ! -d "$conda_env/conda-meta" ] || action=install
        say "installing from conda-forge into $conda_env: ${conda_packages[*]}"
        quietly "$conda" "$action" -y -p "$conda_env" --override-channels -c conda-forge \
            "${conda_packages[@]}" </dev/null
        echo "${conda_packages[*]}" >"$conda_env/packages"
    fi
    [ "${CONDA_PREFIX:-}" = "$conda_env" ] || activate_conda_env
    python=$conda_env/bin/python3
    default_prefix=$conda_env
    cmake_options=(-DPYTHON_EXECUTABLE="$python" -DCMAKE_PREFIX_PATH="$conda_env")
}

activate_conda_env() {
    export CONDA_PREFIX=$conda_env PATH=$conda_env/bin:$PATH
    local script
    set +eu
    for script in "$conda_env"/etc/conda/activate.d/*.sh; do source "$script" >/dev/null; done
    set -eu
}

# It goes beside the built module, where it cannot disturb the system's Python.
find_or_install_sigmf() {
    local site=$root/build/site
    [ ! -d "$site/sigmf" ] || return 0
    say "installing into $site: $sigmf"
    quietly "$python" -m pip install --no-deps --retries 1 --target "$site" "$sigmf" </dev/null ||
        say "going on without it; only SigMF recordings need it"
}

find_or_install_packages() {
    if [ "${BURSTFEC_SETUP:-}" = conda ] || [ -f "$conda_env/packages" ] || ! use_debian_packages; then
        use_conda_packages
    fi
    find_or_install_sigmf
    if command -v ccache >/dev/null; then
        # Without the second, ccache keeps nothing that uses a precompiled header.
        export CCACHE_BASEDIR=$root CCACHE_SLOPPINESS=pch_defines,time_macros
        cmake_options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
    fi
}

find_or_install_linters() {
    local venv=$root/.venv
    if [ "$(cat "$venv/packages" 2>/dev/null)" != "${linters[*]}" ]; then
        say "installing into $venv: ${linters[*]}"
        if ! "$python" -c 'import ensurepip' 2>/dev/null; then
            quietly as_root apt-get install -y python3-venv </dev/null
        fi
        quietly "$python" -m venv --system-site-packages "$venv"
        quietly "$venv/bin/pip" install "${linters[@]}"
        echo "${linters[*]}" >"$venv/packages"
    fi
    export PATH=$venv/bin:$PATH
}
