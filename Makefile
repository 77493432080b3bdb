VENV ?= .venv
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := $(VENV)/Scripts
else
PYTHON ?= python3
BIN := $(VENV)/bin
endif
READY := $(VENV)/.ready

names = $(sort $(basename $(notdir $(1))))
FIGURES := $(call names,$(wildcard notebooks/fig*.py))
STUDIES := $(filter-out $(FIGURES),$(call names,$(wildcard notebooks/*.py notebooks/studies/*.py)))
WITH_A_READING = $(call names,$(shell grep -l '^reading = ' notebooks/fig*.py))

# A variable on the command line that none of the targets would use is refused.
GIVEN := $(foreach name,$(.VARIABLES),$(if $(filter command,$(origin $(name))),$(name)))
SETUP_VARIABLES := OS PYTHON VENV BIN READY
PARAMETER_NAMES := $(filter-out $(SETUP_VARIABLES) FIG OUT SCHEDULER LAB_FLAGS,$(GIVEN))
USED_BY_figures := FIG OUT SCHEDULER $(PARAMETER_NAMES)
USED_BY_studies := $(USED_BY_figures)
USED_BY_readings := OUT SCHEDULER
USED_BY_lab := LAB_FLAGS
GOALS := $(or $(MAKECMDGOALS),help)
UNUSED := $(filter-out $(SETUP_VARIABLES) $(foreach goal,$(GOALS),$(USED_BY_$(goal))),$(GIVEN))
ifneq ($(UNUSED),)
$(error `make $(GOALS)` does not take $(UNUSED); `make help` lists what each target takes)
endif

# The runner refuses a parameter that no notebook has.
quote = '$(subst ','\'',$(1))'
PARAMETERS := $(foreach name,$(PARAMETER_NAMES),-p $(name) $(call quote,$(value $(name))))
# The figures under the closest reading are committed too, so they go into this clone.
ifeq ($(PARAMETERS),-p reading 'closest')
FOLDER := $(or $(OUT),.)
FIGURES := $(WITH_A_READING)
else
FOLDER := $(OUT)
endif
OVERRIDES := $(PARAMETERS)$(if $(FOLDER), --out $(call quote,$(FOLDER)))
CLUSTER := $(if $(SCHEDULER),--scheduler $(call quote,$(SCHEDULER)))
RUN := $(BIN)/nomavlc run $(CLUSTER)
PAGES := $(BIN)/python docs/fill_pages.py

# The notebooks that FIG names, or else all of $(1).
named = $(or $(filter $(1)%,$(FIGURES) $(STUDIES)),$(error FIG=$(1) is none of $(FIGURES) $(STUDIES)))
chosen = $(if $(FIG),$(foreach name,$(FIG),$(call named,$(name))),$(1))

.PHONY: help setup figures studies readings site check test test-slow test-studies lab bench clean
.NOTPARALLEL:

help:
	@echo "make figures   rebuild those of the paper's ten figures that are stale"
	@echo "               FIG=fig09        only this notebook"
	@echo "               realizations=10  any notebook parameter; results go to runs/"
	@echo "               reading=closest  the reading that fits best; into figures/closest/"
	@echo "               OUT=DIR          write there instead"
	@echo "               SCHEDULER=ADDR   run the sweeps on a Dask cluster"
	@echo "make studies   the same, for the other notebooks"
	@echo "make readings  judge the claims under each reading of the paper (resumes if stopped)"
	@echo "               takes OUT= and SCHEDULER="
	@echo "make site      build the report, the notebooks and the manual into site/"
	@echo "make check     lint, types, layering and the core's unit tests"
	@echo "make test      the same with all quick tests, and nbval on the short notebooks"
	@echo "make test-slow     the tests that need a kernel, a browser, an install or many seconds"
	@echo "make test-studies  nbval on the long notebooks"
	@echo "make lab       open JupyterLab on the start notebook; LAB_FLAGS= adds options"
	@echo "make bench     measure speed, memory and quality"
	@echo "make clean     delete cached results and outdated machine code"
	@echo "make setup     only build $(VENV), with PYTHON="

setup: $(READY)

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed; name it with PYTHON=")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --requirement requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	@touch $@

# Without overrides the runner skips what is up to date, by its records in runs/.
figures: $(READY)
	@$(RUN) $(call chosen,$(FIGURES)) $(or $(OVERRIDES),--if-stale)

studies: $(READY)
	@$(RUN) $(call chosen,$(STUDIES)) $(or $(OVERRIDES),--if-stale)
	@$(if $(OVERRIDES),,$(PAGES))

readings: $(READY)
ifeq ($(OUT),)
	$(BIN)/nomavlc readings $(CLUSTER)
	$(RUN) readings
	$(RUN) $(WITH_A_READING) -p reading closest --out .
	$(PAGES)
else
	$(BIN)/nomavlc readings $(CLUSTER) --out $(call quote,$(OUT))
	$(RUN) readings --out $(call quote,$(OUT)) \
	  -p readings_file $(call quote,$(OUT)/data/readings.csv) \
	  -p sizes_file $(call quote,$(OUT)/data/readings_sizes.csv)
	$(RUN) $(WITH_A_READING) -p reading closest --out $(call quote,$(OUT)/closest)
endif

site: $(READY)
	$(BIN)/python docs/build_site.py

CORE_TESTS := $(patsubst %,tests/core/test_%.py,channel rates binding_and_pairing searches refusals)
define lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
endef

check: $(READY)
	$(lint)
	$(BIN)/pytest -q -m "not slow" -k "not plain_ones" $(CORE_TESTS)

NBVAL := $(BIN)/pytest -q --nbval --nbval-current-env --nbval-cell-timeout 4000
# With loadscope a file stays on one worker, which the cells of a notebook need.
ON_ALL_CORES := --numprocesses auto --maxprocesses 4 --dist loadscope
LONG_STUDIES := audit clusters_and_comp colours conclusions handover joint_transmission mimo \
  mirrors mobility optimality photodiodes radio real_link realistic_room recipes recipes_goals \
  recipes_learning recipes_room noma time_sharing your_algorithm
# The audit repeats the sweeps of these figures, so they run with it and share its cache.
LONG_FIGURES := fig03_annealing_vs_tabu fig06_users fig07_semi_angle fig08_field_of_view \
  fig09_power fig10_room_height
EXECUTED := $(wildcard notebooks/*.ipynb notebooks/studies/*.ipynb)
LONG := $(foreach name,$(LONG_STUDIES) $(LONG_FIGURES),$(filter %/$(name).ipynb,$(EXECUTED)))
SHORT := $(filter-out $(LONG),$(EXECUTED))

test: $(READY)
	$(lint)
	$(NBVAL) $(ON_ALL_CORES) -m "not slow" --doctest-modules tests nomavlc nomavlc_core $(SHORT)

test-slow: $(READY)
	$(BIN)/pytest -q $(ON_ALL_CORES) -m slow

test-studies: $(READY)
	$(NBVAL) $(ON_ALL_CORES) $(LONG)

lab: $(READY)
	JUPYTER_PATH=$(VENV)/share/jupyter $(BIN)/jupyter lab --allow-root \
	  --LabApp.default_url=/lab/tree/notebooks/00_start.ipynb $(LAB_FLAGS)

bench: $(READY)
	$(BIN)/python -m benchmarks

clean: $(READY)
	$(BIN)/nomavlc clean
