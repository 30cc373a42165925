# Every target sets up what it needs. SAGE=sage uses an existing Sage instead of .venv.
PYTHON ?= python3
VENV := .venv
READY := $(VENV)/.ready
BIN := $(abspath $(VENV))/bin

ifdef SAGE
SETUP :=
RUN_SAGE := PYTHONPATH="$(CURDIR)$${PYTHONPATH:+:$$PYTHONPATH}" SAGE="$(SAGE)" .ci/any-sage
else
SETUP := $(READY)
WORKERS ?= -n 2
RUN_SAGE := PATH="$(BIN):$$PATH" "$(BIN)/sage"
endif

.PHONY: demo install test pytest doctest sage lint doc bench clean

demo: $(SETUP)
	@$(RUN_SAGE) examples/tour.sage

# Into your own Sage, never into .venv.
install:
	SAGE="$(SAGE)" .ci/any-sage -pip install $(PIP_FLAGS) .

# Doctests match the Sage in .venv; other versions print some results differently.
test: pytest $(if $(SAGE),,doctest)

pytest: $(SETUP)
	$(RUN_SAGE) -python -m pytest -q $(WORKERS)

doctest: $(SETUP)
	@mkdir -p build
	{ printf '::\n\n'; sed 's/^```.*//; s/^/    /' README.md; } > build/README.rst
	$(RUN_SAGE) -t -p 2 --warn-long 0 sage_truncseries doc/*.rst build/README.rst

sage: $(SETUP)
	@SAGE_STARTUP_FILE="$(CURDIR)/examples/startup.sage" $(RUN_SAGE)

lint: $(READY)
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"

doc: $(READY)
	"$(BIN)/python" -m sphinx -W --keep-going -q -b html doc doc/_build/html
	@echo "The manual is doc/_build/html/index.html"

bench: $(SETUP)
	@mkdir -p build
	$(RUN_SAGE) -python -m benchmarks build/growth.png

clean:
	rm -rf build dist doc/_build *.egg-info examples/*.sage.py

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "This needs Python 3.11 or later; name one, as in PYTHON=python3.12")'
	@echo "Installing Sage (passagemath-standard, 4.3 GB) into $(VENV): about 3 minutes, once."
	$(PYTHON) -m venv $(VENV)
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check -e '.[passagemath,dev]'
	@touch $@
