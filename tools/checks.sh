# SPDX-License-Identifier: GPL-3.0-or-later
# Sourced by ./dev: the checks that are too slow for CI.

# build_variant NAME CMAKE_OPTION...
build_variant() {
    variant=$build/$1
    shift
    say "building in $variant"
    quietly cmake -S "$root" -B "$variant" -G Ninja "${cmake_options[@]}" "$@"
    quietly ninja -C "$variant" -j "$(build_jobs)"
}

record_known_answers() { python3 tests/native/record.py "$build/known-answers"; }

# Every test that runs in this process, under the address and undefined-behaviour sanitizers.
check_memory() {
    build_variant address -DCMAKE_BUILD_TYPE=None \
        -DCMAKE_CXX_FLAGS="-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all"
    # Python loads neither library at its start, and leaks by design.
    LD_PRELOAD="$(c++ -print-file-name=libasan.so) $(c++ -print-file-name=libstdc++.so)" \
        ASAN_OPTIONS=detect_leaks=0:abort_on_error=1 UBSAN_OPTIONS=print_stacktrace=1 \
        PYTHONPATH=$variant/site:$PYTHONPATH PATH=$variant/bin:$PATH \
        python3 -m pytest --capture=sys -m 'not unsanitized' "$@"
}

check_threads() {
    build_variant thread -DENABLE_PYTHON=OFF -DCMAKE_BUILD_TYPE=None \
        -DCMAKE_CXX_FLAGS="-O1 -g1 -fsanitize=thread"
    quietly ninja -C "$variant" -j "$(build_jobs)" replay busy-blocks
    record_known_answers
    # Older sanitizers cannot place their shadow memory among randomised addresses.
    setarch -R "$variant/tests/native/replay" "$build/known-answers"
    TSAN_OPTIONS="suppressions='$root/tests/native/foreign-races.txt'" \
        setarch -R "$variant/tests/native/busy-blocks"
}

check_arm() {
    if ! dpkg-query -s g++-aarch64-linux-gnu libhwy-dev:arm64 qemu-user >/dev/null 2>&1; then
        die "this needs: dpkg --add-architecture arm64 && apt-get update &&" \
            "apt-get install g++-aarch64-linux-gnu libhwy-dev:arm64 qemu-user"
    fi
    build_variant arm -DBURSTFEC_ENGINES_ONLY=ON -DCMAKE_SYSTEM_NAME=Linux \
        -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ \
        -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc
    record_known_answers
    qemu-aarch64 -cpu cortex-a72 "$variant/tests/native/replay" "$build/known-answers"
}

check() {
    use_build
    cd "$root"
    local kind=${1:-}
    shift || true
    case $kind in
    memory | threads | arm) "check_$kind" "$@" ;;
    chains) BURSTFEC_CHAINS=100000 python3 -m pytest tests/core/test_random_chains.py "$@" ;;
    sweep) BURSTFEC_SWEEP=100000 python3 -m pytest tests/standards/test_trust.py "$@" ;;
    bench) python3 -m pytest -m bench "$@" ;;
    fuzz) python3 -m pytest -k fuzz --hypothesis-profile fuzz "$@" ;;
    *) die "check what? Choose memory, threads, arm, fuzz, chains, sweep or bench" ;;
    esac
}
