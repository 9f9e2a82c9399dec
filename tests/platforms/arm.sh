#!/usr/bin/env bash
# Make FOLDER/python: ARM Linux's Python under QEMU, which imports from FOLDER/site.
# For Apple's instructions, run it with
#   ARM_CPU=max,pauth=off,sve=off NUMBA_CPU_NAME=apple-m1 NUMBA_CPU_FEATURES=
set -euo pipefail
for tool in micromamba apt-get; do
    command -v $tool > /dev/null || { echo "this needs micromamba, on Debian 12" >&2; exit 1; }
done
mkdir -p "$1"
cd "$1"

# Unpacked and not installed, so that nothing is registered with the kernel.
apt-get download -qq qemu-user-static libc6-arm64-cross
for package in *.deb; do dpkg -x "$package" root; done
CONDA_OVERRIDE_GLIBC=2.36 micromamba create -qy -p "$PWD/conda" --platform linux-aarch64 \
    -c conda-forge python=3.11

# Python takes this wrapper for its executable, so that its children are emulated too.
cat > conda/bin/emulated <<END
#!/bin/sh
export PYTHONPATH='$PWD/site'
exec '$PWD/root/usr/bin/qemu-aarch64-static' -cpu "\${ARM_CPU:-neoverse-n1}" \\
    -L '$PWD/root/usr/aarch64-linux-gnu' -E 'LD_LIBRARY_PATH=$PWD/conda/lib' \\
    -0 '$PWD/conda/bin/emulated' '$PWD/conda/bin/python3.11' "\$@"
END
chmod +x conda/bin/emulated
ln -sf conda/bin/emulated python
