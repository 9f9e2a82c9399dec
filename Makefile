PYTHON ?= python3
INSTALL = -m pip install --quiet --disable-pip-version-check --no-compile
# Python then compiles only the modules that are used, and keeps them for the tests' many processes.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint kernels bytecode signatures test-oldest test-windows test-arm fuzz bench pictures

# Each target runs the package as installed from its wheel, in an environment of its own. uv is
# minutes faster than pip, but does not read its settings, so pip takes over if uv fails.
WANTED = ".$(if $(filter demo,$*),,[$*])"
.venv-%/ready: pyproject.toml
	$(PYTHON) -m venv .venv-$*
	.venv-$*/bin/python $(INSTALL) uv
	.venv-$*/bin/uv pip install --quiet --python .venv-$* $(WANTED) || .venv-$*/bin/python $(INSTALL) $(WANTED)
	touch $@

.venv-oldest/ready: pyproject.toml
	$(PYTHON) -m venv --clear .venv-oldest
	.venv-oldest/bin/python tests/helpers/oldest.py > .venv-oldest/pins.txt
	.venv-oldest/bin/python $(INSTALL) --requirement .venv-oldest/pins.txt
	touch $@

.venv-%/current: .venv-%/ready $(shell find src -name '*.py' -o -name '*.txt')
	.venv-$*/bin/python $(INSTALL) --force-reinstall --no-deps .
	touch $@

.PRECIOUS: .venv-%/ready .venv-%/python

demo: .venv-demo/current
	.venv-demo/bin/mod2vqls solve examples/eight.txt --seed 1

# Many tests wait on a clock, a socket or a child, so a third worker fills the gaps.
test: .venv-test/current
	$(MAKE) --no-print-directory --jobs 3 kernels lint bytecode
	.venv-test/bin/pytest --quiet --numprocesses 3 --dist loadfile

lint: .venv-test/current
	.venv-test/bin/ruff check .
	.venv-test/bin/ruff format --check .
	.venv-test/bin/mypy
	.venv-test/bin/lint-imports

# Otherwise each worker would compile the same kernels and modules. The run reports any error.
kernels: .venv-test/current
	.venv-test/bin/mod2vqls compile

bytecode: .venv-test/current
	-.venv-test/bin/pytest --collect-only -qqq > /dev/null

# After a change to a kernel's arguments: record the tests' calls, for `mod2vqls compile`.
signatures: RECORD = $(CURDIR)/.venv-test/calls
signatures: .venv-test/current
	rm -f $(RECORD)
	-RECORD_SIGNATURES=$(RECORD) .venv-test/bin/pytest --quiet --numprocesses 2 --dist loadfile
	.venv-test/bin/python tests/helpers/called_kernels.py $(RECORD) src/mod2vqls/support/signatures.txt

# The same tests, with each dependency at the lowest version that pyproject.toml allows.
test-oldest: .venv-oldest/current
	.venv-oldest/bin/mod2vqls compile
	.venv-oldest/bin/pytest --quiet --numprocesses 2 --dist loadfile

# A checked tour under emulation, on x86-64 Debian. uv picks the wheels as that platform would.
PLATFORM_windows = x86_64-pc-windows-msvc
PLATFORM_arm = aarch64-manylinux_2_36
test-windows test-arm: test-%: .venv-%/python .venv-test/ready
	.venv-test/bin/uv pip install --quiet --python .venv-test --python-platform $(PLATFORM_$*) \
		--python-version 3.11 --target .venv-$*/site --reinstall-package mod2vqls .
	.venv-$*/python tests/platforms/tour.py

.venv-%/python: tests/platforms/%.sh
	$< .venv-$*

fuzz: .venv-test/current
	MOD2VQLS_FUZZ_EXAMPLES=20000 .venv-test/bin/pytest --quiet tests/formats/test_fuzz.py

# `make bench ONLY=dense` runs one script.
bench: .venv-bench/current
	for script in benchmarks/$(or $(ONLY),[a-z]*).py; do .venv-bench/bin/python $$script || exit 1; done

DRAW = .venv-demo/bin/mod2vqls circuit examples/paper.txt
pictures: .venv-demo/current .venv-test/current
	$(DRAW) --start -o docs/images/rotations.png
	$(DRAW) --start --method brickwork -o docs/images/brickwork.png
	$(DRAW) --start --cost swap -o docs/images/swap.png
	$(DRAW) --probe 2 -o docs/images/probe.png
	$(DRAW) --method adaptive -o docs/images/adaptive.png
	.venv-demo/bin/mod2vqls solve examples/eight.txt --seed 1 --plot docs/images/run.png
	.venv-test/bin/python examples/bicycle.py docs/images/bicycle.png
	.venv-test/bin/python examples/postselect.py docs/images/postselect.png
