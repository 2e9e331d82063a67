PYTHON ?= python3
BIN := .venv/bin
JAZZY := .venv-jazzy
BIOME_VERSION := 2.6.11
BIOME := .venv/biome-$(BIOME_VERSION)
OTHER_KERNELS := $(addprefix kernels-,csp-mac satisficing-full centralized csp-breakout myopic mvp orca none decoupled-crossing)
WARM_UP_decoupled-crossing := perpendicular_flows --set duration_s=1
fly = out=$$(mktemp -d) && $(BIN)/air-sat run $(or $(WARM_UP_$(1)),two_aircraft) --planner $(1) --out $$out >/dev/null && rm -r $$out

# The virtual environment has its own ROS. Keep a sourced one, and other hosts, out of it.
unexport PYTHONPATH AMENT_PREFIX_PATH CMAKE_PREFIX_PATH COLCON_PREFIX_PATH LD_LIBRARY_PATH
unexport RMW_IMPLEMENTATION _ROS_WHEELS_BOOTSTRAP_COMPLETE
# Tests start hundreds of processes, and none should have to parse our sources again.
unexport PYTHONDONTWRITEBYTECODE
export ROS_AUTOMATIC_DISCOVERY_RANGE := LOCALHOST

.PHONY: demo picture test test-all test-jazzy lint lint-js docs reference setup messages kernels $(OTHER_KERNELS)

demo: setup
	$(BIN)/air-sat launch choke_point --rate max --view none

# The picture in the README.
picture: setup
	for planner in satisficing-simplified satisficing-intent; do \
	  $(BIN)/air-sat run choke_point --set aircraft=32 --planner $$planner --out results/picture/$$planner --overwrite || exit; \
	done
	$(BIN)/air-sat report results/picture/satisficing-simplified results/picture/satisficing-intent --out results/picture/both.html
	cp results/picture/both.png docs/images/choke_point.png

# Live tests wait a good deal, so three workers fill two cores.
test: SELECTED := -m "not slow"
test test-all: .venv/installed
	@$(MAKE) --no-print-directory --jobs 2 kernels messages lint docs $(OTHER_KERNELS)
	$(BIN)/pytest --numprocesses 3 --maxschedchunk 1 $(SELECTED)

# ROS 2 Jazzy, with every library at its floor. The kernels are cached apart, as this Numba is another,
# and compiled first, so that no live test has to wait for that.
test-jazzy: export NUMBA_CACHE_DIR := $(CURDIR)/$(JAZZY)/var/kernels
test-jazzy: BIN := $(JAZZY)/bin
test-jazzy: $(JAZZY)/installed
	@$(call fly,satisficing-intent)
	$(JAZZY)/bin/pytest --numprocesses 2 --maxschedchunk 1 -m jazzy

lint: .venv/installed lint-js
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

ifneq ($(shell command -v npm),)
lint-js: .venv/installed $(BIOME)/biome
	$(BIN)/python tools/join_scripts.py build/pages
	$(BIOME)/biome lint --error-on-warnings air_sat_core/views/assets build/pages
	$(BIOME)/biome format air_sat_core/views/assets
else
lint-js:
	@echo "The JavaScript was not linted: that needs Node.js and npm."; test "$(CI)" != true
endif

# The manual as a site, in build/site.
docs: .venv/installed
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

# The tables of docs/reference that come from the code.
reference: .venv/installed
	$(BIN)/python tools/generate_reference.py

# Compiles the messages and the default planner, unless that is done.
setup: .venv/core
	@$(MAKE) --no-print-directory --jobs 2 kernels messages

messages: .venv/installed
	@$(BIN)/python -c "import air_sat.msg"

kernels: .venv/core
	@$(call fly,satisficing-intent)

$(OTHER_KERNELS): kernels-%: kernels
	@$(call fly,$*)

# What a batch run needs comes first, so that the kernels compile while the rest is installed.
.venv/core: requirements.txt pyproject.toml setup.cfg setup.py
	@$(PYTHON) -c "import sys; (3, 10) <= sys.version_info < (3, 14) or sys.exit('The ROS wheels need Python 3.10 to 3.13: make PYTHON=python3.12')"
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint requirements.txt --upgrade setuptools
	$(BIN)/pip install --quiet --no-compile --constraint requirements.txt --no-build-isolation --editable .
	touch $@

.venv/installed: .venv/core
	$(BIN)/pip install --quiet --no-compile --no-deps --requirement requirements.txt
	touch $@

$(JAZZY)/installed: test/jazzy/requirements.txt test/helpers/floors.py pyproject.toml setup.cfg setup.py
	@$(PYTHON) -c "import sys; (3, 10) <= sys.version_info < (3, 12) or sys.exit('The oldest libraries have wheels for Python 3.10 and 3.11: make test-jazzy PYTHON=python3.11')"
	$(PYTHON) -m venv $(JAZZY)
	$(JAZZY)/bin/pip install --quiet --no-deps --requirement test/jazzy/requirements.txt
	$(JAZZY)/bin/python test/helpers/floors.py > $(JAZZY)/floors.txt
	$(JAZZY)/bin/pip install --quiet --no-deps --requirement $(JAZZY)/floors.txt
	$(JAZZY)/bin/pip install --quiet --no-deps --no-build-isolation --editable .
	$(JAZZY)/bin/pip check
	touch $@

# Biome depends only on its own binary, at the same version, so this pin needs no lock file.
# That binary is run directly, since Ubuntu 22.04's Node.js is too old for its launcher.
$(BIOME)/biome: | .venv/installed
	npm install --prefix $(BIOME) --no-save --no-audit --no-fund --ignore-scripts @biomejs/biome@$(BIOME_VERSION)
	cd $(BIOME) && ln -sf $$(ls node_modules/@biomejs/cli-*/biome | tail -n 1) biome
