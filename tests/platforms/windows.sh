#!/usr/bin/env bash
# Make FOLDER/python: 64-bit Windows' Python under Wine, which imports from FOLDER/site.
set -euo pipefail
for tool in micromamba wine x86_64-w64-mingw32-ld; do
    command -v $tool > /dev/null || {
        echo "this needs micromamba, and Debian's wine, wine64 and binutils-mingw-w64-x86-64" >&2
        exit 1
    }
done
mkdir -p "$1"
cd "$1"
micromamba create -qy -p "$PWD/conda" --platform win-64 -c conda-forge python=3.11

# NumPy calls crealf, which conda-forge's C runtime has and Wine 8's has not.
cat > settings <<END
export WINEPREFIX='$PWD/prefix' WINEARCH=win64 WINEDEBUG=-all
export WINEDLLOVERRIDES='mscoree,mshtml=;ucrtbase=n,b'
export PYTHONPATH='Z:$PWD/site' WINEPATH='Z:$PWD/conda;Z:$PWD/conda/Library/bin'
END
(. ./settings && wineboot -i && wine winecfg -v win10)

# Nor has it the library from which Qiskit and rustworkx draw random bytes.
printf 'LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n' > prng.def
x86_64-w64-mingw32-as -o prng.o /dev/null
x86_64-w64-mingw32-ld --shared -e 0 prng.o prng.def \
    -o prefix/drive_c/windows/system32/bcryptprimitives.dll

# There Python cannot start with its output in a Unix file, so it always gets a pipe.
cat > python <<END
#!/usr/bin/env bash
set -o pipefail
. '$PWD/settings'
wine '$PWD/conda/python.exe' "\$@" < /dev/null 2>&1 | cat
END
chmod +x python
