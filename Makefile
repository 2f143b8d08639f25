# Every target installs the Debian packages that it lacks, through sudo if need be. `make help` lists them.

PREFIX ?= /usr/local
# Go's installer does not add its folder to the PATH.
export PATH := $(PATH):/usr/local/go/bin
export CGO_ENABLED := 1
# scripts/build says why.
ifneq ($(filter arm64 aarch64,$(shell uname -m)),)
export GOFLAGS += -tags=noasm
endif

VERSION ?= $(shell scripts/version)
LINTER_VERSION := 2.15.0
LINTER := .tools/golangci-lint-$(LINTER_VERSION)
PYTHON := .tools/python/bin
JULIA := .tools/julia/bin
BASELINES := .tools/baselines/exchange .tools/baselines/table

# Only the command line chooses: conda and others export an ARCH of their own.
ARCH :=
NATIVE = $(shell dpkg --print-architecture)
NEED_DIST := scripts/need dpkg-dev libaec-dev zlib1g-dev python3-venv

GRID ?= 12
GROUND_STATES := results/ground-states
NEED_ESPRESSO := scripts/need quantum-espresso quantum-espresso-data
WITH_ESPRESSO := -timeout 2h -ground-states "$(CURDIR)/$(GROUND_STATES)"

# These take too long for the five minutes of `make test`.
SLOW_TESTS := Test(Graphene|Sample|Thermal|Laboratory|Scattering|Dressed|PSD|SecondOrder)References|TestGasReferencesAtTightTolerance|TestLaboratorySamples
SLOW_TESTS := $(SLOW_TESTS)|TestLadderGoesOn|TestLoopThatDoesNot|TestSelfConsistencyConserves|TestTheFlankOfACusp|TestTheJumpsOfAState
SLOW_TESTS := $(SLOW_TESTS)|TestAHotStateIs|TestADiluteWarmGas|TestADensityOfStatesThat

WITH_PACKAGE = PATH="$(CURDIR)/bin:$(CURDIR)/$(PYTHON):$$PATH:$(CURDIR)/$(JULIA)" PYTHONPATH="$(CURDIR)/python" $(PYTHON)/python

# The pictures of the manual come from the commands beside them.
FOLLOW = $(WITH_PACKAGE) scripts/follow.py

# No target but those in .tools is a file.
TARGETS := $(shell sed -n 's/^\([a-z][a-z0-9-]*\):.*/\1/p' Makefile)
.PHONY: $(TARGETS)

## Use

build: setup ## Build bin/fermisea-run and bin/fermisea-inspect
	@VERSION='$(VERSION)' scripts/build dynamic bin

run: build ## Compute the preset sodium into results/sodium
	@bin/fermisea-run --preset sodium
	@report=$$(bin/fermisea-inspect report results/sodium) && echo "Open $$report for the figures."

espresso: build ## Run pw.x for graphene on GRID x GRID (12), then G0W0, and draw the figures
	@$(NEED_ESPRESSO)
	@scripts/ground-state scripts/espresso $(GRID) $(GROUND_STATES)/pw-$(GRID)
	@for model in rpa plasmon_pole multipole; do echo "screening.model: $$model"; \
		bin/fermisea-run scripts/espresso/graphene.yaml --set screening.model=$$model --set name=graphene-$(GRID) \
			--set 'systems[0].path=$(GROUND_STATES)/pw-$(GRID)/out/gr.save' && \
		bin/fermisea-inspect report results/graphene-$(GRID) --out results/graphene-$(GRID)-$$model.html || exit; done

hbn: build ## Run ld1.x and pw.x for boron nitride, then G0W0, and write the report
	@$(NEED_ESPRESSO)
	@scripts/ground-state scripts/hbn 6 $(GROUND_STATES)/hbn-6
	bin/fermisea-run scripts/hbn/hbn.yaml --set 'systems[0].path=$(GROUND_STATES)/hbn-6/out/bn.save'
	bin/fermisea-inspect report results/hbn

abinit: build ## Run ABINIT for sodium, import its self-energy, and write the report
	@scripts/need abinit abinit-data
	@scripts/abinit/self-energy $(GROUND_STATES)/sodium
	@bin/fermisea-run $(GROUND_STATES)/sodium/sodium-abinit.yaml
	@report=$$(bin/fermisea-inspect report results/sodium-abinit) && echo "Open $$report for the figures."

install: build ## Install both commands, their completions and the manual under PREFIX
	scripts/install bin "$(DESTDIR)$(PREFIX)"

uninstall: ## Remove them again
	scripts/install --undo "$(DESTDIR)$(PREFIX)"

dist: build ## Build two wheels, a static tarball and a Debian package in dist/; ARCH=arm64 cross-builds
	$(if $(filter-out arm64 $(NATIVE),$(ARCH)),$(error ARCH: got $(ARCH); write arm64, or leave it out))
	@$(NEED_DIST)
	$(if $(filter-out $(NATIVE),$(ARCH)),scripts/for-arm64 )scripts/dist bin '$(VERSION)' dist

clean: ## Remove what was built, but no results
	rm -rf bin dist .tools

## Check

lint: setup $(LINTER) $(PYTHON)/installed ## Run golangci-lint, go vet, shellcheck, ruff and mypy
	$(LINTER) run ./...
	go vet ./...
	@scripts/need git shellcheck
	shellcheck $$(git grep -lE '^#!/.*\b(ba)?sh$$' -- .ci scripts)
	$(PYTHON)/ruff check python scripts
	$(PYTHON)/ruff format --check python scripts
	$(PYTHON)/mypy $$(git ls-files '*.py' ':!python/tests')

test: setup $(if $(WHAT),test-$(WHAT)) ## Run the quick tests, or one of the further suites
	$(if $(WHAT),,go test ./... -skip '$(SLOW_TESTS)')

check: check-$(WHAT) ## Run one of the checks that take too long for CI

fuzz: fuzz-$(WHAT) ## Fuzz the reader of one kind of file for a minute

faults: setup ## Kill 200 runs and flip 1000 bits; fuzz the manifest reader for a minute
	go test ./cmd/run -run 'Killed|Flipped|Signal' -count 1 -v -timeout 1h -kills 200 -flips 1000 -long
	go test ./storage -run '^$$' -fuzz FuzzManifest -fuzztime 1m -fuzzminimizetime 10x

bench: build $(BASELINES) $(if $(WHAT),bench-$(WHAT)) ## Print the quick rows of docs/performance.md, or other tables of it
	@$(if $(WHAT),,go run ./stages/internal/bench bin/fermisea-run .tools/baselines)

## Write again

generate: setup ## The vector kernels, the JSON Schema, and the pages on tables and combinations
	go generate ./...
	go test ./schemas -count 1 -run IsInStep -update

pictures: build $(PYTHON)/installed ## The pictures of the manual
	$(FOLLOW) --keep docs/figures README.md docs/gallery.md docs/pictures.md docs/tutorial.md docs/experiment.md

validation: build ## The tables of docs/validation.md
	go run ./scripts/validation bin/fermisea-run results/validation docs/validation.md

frozen-archive: build ## The frozen archives in testdata/; only ever for a format that has none yet
	scripts/freeze-archive bin/fermisea-run testdata/archives

help:
	@awk -v targets='$(TARGETS)' -f scripts/help.awk Makefile

# What follows is what WHAT= chooses. `make test WHAT=python` is `make test-python`.

# Compare graphene, samples, temperatures, dressed propagators and a tight gas with their references, and run the other slow tests.
test-references: setup
	go test ./stages ./cmd/run -run '$(SLOW_TESTS)'

# Check that the generated files are up to date, and that the portable kernels build for arm64.
test-kernels: generate
	git diff --exit-code --stat -- ':(attr:linguist-generated)'
	go test -tags purego ./stages/internal/liquid/integrand/simd ./stages/internal/numeric/gemm
	CGO_ENABLED=0 GOARCH=arm64 go vet ./stages/internal/liquid/integrand/simd ./stages/internal/liquid/diagram

# Install the last commit in every way, and use it with the checkout gone, the tutorial included.
test-install: setup
	@scripts/need git python3-venv
	scripts/test-install

# Cross-build for arm64, run the preset quick under qemu, and compare it with this machine's results.
test-arm64: build
	@$(NEED_DIST)
	scripts/test-arm64 bin --preset quick

# Test the Python package.
test-python: build $(PYTHON)/installed
	PATH="$(CURDIR)/bin:$$PATH" $(PYTHON)/pytest -q

# Test the Julia package and its page, and compare all that it reads with Python.
test-julia: build $(PYTHON)/installed $(JULIA)/julia
	@scripts/need procps
	$(JULIA)/julia --project=julia julia/test/runtests.jl
	$(WITH_PACKAGE) scripts/handoff/julia.py
	JULIA_PROJECT="$(CURDIR)/julia" $(FOLLOW) docs/julia.md

# Run the commands of the README, the recipes, the gallery and the pages on pictures, Python and experiment.
test-manual: build $(PYTHON)/installed
	$(FOLLOW) README.md docs/gallery.md docs/pictures.md docs/python.md docs/experiment.md
	$(FOLLOW) --apart docs/recipes.md

# Start a Slurm cluster of two nodes on loopback, test against it, and stop it.
test-slurm: setup
	@scripts/need slurmctld slurmd slurm-client munge
	scripts/slurm-cluster with go test ./cmd/run -run Slurm -count 1 -v -timeout 20m

# Run the manual's snippets in h5py, xarray, pandas, pyarrow, Polars, DuckDB, hyparquet and Snakemake.
test-handoff: build $(PYTHON)/installed
	@scripts/need poppler-utils
	@command -v npm >/dev/null || scripts/need nodejs npm
	npm ci --prefix scripts/handoff --no-audit --no-fund
	$(PYTHON)/python scripts/handoff/check.py bin
	$(PYTHON)/python scripts/handoff/workflows.py bin
	go test ./cmd/inspect/internal/chart -run PDF -count 1

# Check plane-wave graphene on real runs of pw.x, ld1.x and pw2bgw.x.
test-espresso: setup
	@$(NEED_ESPRESSO)
	go test ./cmd/run -run TestReal -count 1 -v $(WITH_ESPRESSO)

# Check and print the convergence of the lattice model, up to 180 x 180.
test-lattice: setup
	go test ./stages/internal/crystal/pimodel -run Convergence -count 1 -v -long

# Check the satellites of that run.
test-abinit: abinit
	go test ./cmd/run -run TestABINIT -count 1 -abinit-archive "$(CURDIR)/results/sodium-abinit"

# Check every reference value, the extremes of every system, and the errors of the quadrature.
check-references: setup
	go test ./stages -run 'References|LaboratorySamples|Extremes|Conserves|AreSensible|PolarRates' -count 1 -v -timeout 1h -long
	go test ./stages/internal/liquid/diagram -run 'RightToItsError|MatsubaraSum|ColdCurves' -count 1 -timeout 1h -long

# Compare the error bars with the scatter over seeds, and with tighter runs.
check-errors: setup
	go test ./stages -run 'Honest|TestErrors' -count 1 -v -timeout 3h -long

# Fit ten noisy maps each of graphene and of a gas, and compare the misses with the errors.
check-fit: build $(PYTHON)/installed
	$(WITH_PACKAGE) scripts/experiment.py scatter

# Check that twelve ordinary gases end without a warning.
check-warnings: setup
	go test ./stages -run OrdinaryGases -count 1 -timeout 1h -long

# Put deliberate faults into a copy, one at a time, and see a test other than the golden one fail.
check-mutants: setup
	@scripts/need git
	go run ./scripts/mutants

# Compare the partitions of the second order with the imaginary axis, in 3D and 2D.
check-sum-rule: setup
	go test ./stages/internal/liquid/diagram -run TheCutsAddUp -count 1 -v -timeout 1h -long

# Fuzz the campaign reader for a minute.
fuzz-campaign: setup
	go test ./schemas -run '^$$' -fuzz FuzzParse -fuzztime 1m -fuzzminimizetime 10x

# Fuzz the reader of pw.x's binary files for a minute.
fuzz-espresso: setup
	go test ./stages/internal/crystal/espresso -run '^$$' -fuzz FuzzBinary -fuzztime 1m

# Fuzz the readers of self-energies for a minute.
fuzz-imported: setup
	go test ./stages/internal/imported/files -run '^$$' -fuzz FuzzRead -fuzztime 1m -fuzzminimizetime 10x

# Print all rows of the first tables.
bench-long: build $(BASELINES)
	@go run ./stages/internal/bench -long bin/fermisea-run .tools/baselines

# Run 20, 200 and 2000 cheap cases: time, memory, rerun and status. Then the share of files in sodium.
bench-scale: build
	go test ./cmd/run -run '^$$' -bench Scale -benchtime 1x -timeout 1h
	go run ./stages/internal/bench -only '^sodium$$' bin/fermisea-run none

# Run one case of up to 1e7 grid points: peak memory and size.
bench-memory: setup
	go test ./cmd/run -run '^$$' -bench Memory -benchtime 1x -timeout 3h

# Time the signal of photoemission, a fit and a scan.
bench-experiment: build $(PYTHON)/installed
	$(WITH_PACKAGE) scripts/experiment.py times

# Time single momenta of the diagrams with two bosons.
bench-second-order: setup
	@go run ./stages/internal/bench -long -only '^second-order$$' none none

# Time each dressed propagator, and the diagram psd.
bench-dressed: setup
	go test ./cmd/run -run '^$$' -bench Dressed -benchtime 1x

# Time a well under a gate, and with a phonon, against the ideal sheet.
bench-sample: setup
	go test ./cmd/run -run '^$$' -bench Sample -benchtime 1x

# Time the gas and the monolayer from cold to hot.
bench-temperature: setup
	go test ./cmd/run -run '^$$' -bench Temperature -benchtime 1x

# Time the matrix product, the lattice model and plane waves.
bench-lattice: setup
	@$(NEED_ESPRESSO)
	go test ./stages/internal/numeric/gemm -run '^$$' -bench Product -cpu 1
	go test ./cmd/run -run '^$$' -bench Lattice -benchtime 1x $(WITH_ESPRESSO)

# Compare plane-wave G0W0 with ABINIT's, in results and in time.
bench-abinit: setup
	@$(NEED_ESPRESSO) abinit abinit-data
	go test ./cmd/run -run '^$$' -bench ABINIT -benchtime 1x $(WITH_ESPRESSO)

# Import 1000 and 10,000 states of 1000 frequencies: time and memory.
bench-imported: setup
	go test ./cmd/run -run '^$$' -bench Imported -benchtime 1x -timeout 1h

check- fuzz-:
	@echo "Say which, as in: make $(@:-=) WHAT=$(firstword $(patsubst $@%,%,$(filter $@%,$(TARGETS)))). make help lists them." >&2; exit 2

setup:
	@command -v go >/dev/null || { echo "Go is missing: see https://go.dev/doc/install" >&2; exit 1; }
	@pkg-config --exists hdf5 2>/dev/null && command -v "$$(go env CC)" >/dev/null || \
		scripts/need gcc libc6-dev pkg-config libhdf5-dev

$(LINTER):
	@mkdir -p .tools
	@if golangci-lint version 2>/dev/null | grep -qF 'version $(LINTER_VERSION) '; then cp "$$(command -v golangci-lint)" $@; else \
		GOBIN="$$PWD/.tools" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(LINTER_VERSION) && \
		mv .tools/golangci-lint $@; fi

$(PYTHON)/installed: scripts/requirements.txt
	@scripts/need python3-venv
	/usr/bin/python3 -m venv .tools/python
	$(PYTHON)/pip install --quiet --requirement $<
	@touch $@

# Debian has no Julia.
$(JULIA)/julia:
	@if julia=$$(command -v julia); then mkdir -p $(@D) && ln -sf "$$julia" $@; \
	elif conda=$$(command -v micromamba || command -v mamba || command -v conda); then echo "Installing julia" >&2; \
		"$$conda" create --yes --quiet --prefix "$(CURDIR)/.tools/julia" --override-channels --channel conda-forge 'julia>=1.10'; \
	else echo "Julia is missing, and so is a micromamba or conda to install it: see https://julialang.org/install" >&2; exit 1; fi

.tools/baselines/%: stages/internal/bench/baseline/%.c
	@scripts/need gcc libgsl-dev
	@mkdir -p $(@D)
	@gcc $(BASELINE_FLAGS) -Wall -Wextra -o $@ $< -lgsl -lgslcblas -lm

BASELINE_FLAGS = -O2
.tools/baselines/table: BASELINE_FLAGS = -O3 -march=native -ffast-math
