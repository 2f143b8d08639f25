# Every target installs the Debian packages that it lacks, through sudo if need be. `make help` lists them.

PREFIX ?= /usr/local
# Go's installer does not add its folder to the PATH.
export PATH := $(PATH):/usr/local/go/bin
export CGO_ENABLED := 1

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
LINTER_VERSION := 2.15.0
LINTER := .tools/golangci-lint-$(LINTER_VERSION)
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
PYTHON := .tools/python/bin
# The commits whose exported Go API must keep working.
RELEASES := 4406255

.PHONY: build run test test-references lint install uninstall dist clean help setup \
	test-python test-manual pictures test-api test-install test-slurm faults bench-scale bench-memory bench-dressed bench-sample bench-temperature frozen-archive test-handoff fuzz-campaign
.PHONY: espresso test-espresso test-lattice bench-lattice bench-abinit fuzz-espresso

build: setup ## Build bin/fermisea-run and bin/fermisea-inspect
	@VERSION='$(VERSION)' scripts/build dynamic bin

run: build ## Compute the preset sodium into results/sodium
	@bin/fermisea-run --preset sodium
	@report=$$(bin/fermisea-inspect report results/sodium) && echo "Open $$report for the figures."

# These take too long for the five minutes of `make test`.
SLOW_TESTS := Test(Graphene|Sample|Thermal|Laboratory|Dressed|PSD)References|TestGasReferencesAtTightTolerance|TestLaboratorySamples

test: setup ## Run the tests
	go test ./... -skip '$(SLOW_TESTS)'

test-references: setup ## Compare graphene, samples, temperatures, dressed propagators and a tight gas with their reference values, and try random samples
	go test ./stages -run '$(SLOW_TESTS)'

setup:
	@command -v go >/dev/null || { echo "Go is missing: see https://go.dev/doc/install" >&2; exit 1; }
	@pkg-config --exists hdf5 2>/dev/null && command -v "$$(go env CC)" >/dev/null || \
		scripts/need gcc libc6-dev pkg-config libhdf5-dev

lint: setup $(LINTER) $(PYTHON)/installed ## Run golangci-lint, go vet, shellcheck, ruff and mypy
	$(LINTER) run ./...
	go vet ./...
	@scripts/need git shellcheck
	shellcheck $$(git grep -lE '^#!/.*\b(ba)?sh$$' -- .ci scripts)
	$(PYTHON)/ruff check python scripts
	$(PYTHON)/ruff format --check python scripts
	$(PYTHON)/mypy $$(git ls-files '*.py' ':!python/tests')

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

test-api: setup ## Check that the exported Go API is compatible with that of every release
	@scripts/need git
	@GOBIN="$$PWD/.tools" go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
	scripts/check-api .tools/apidiff $(RELEASES)

install: build ## Install both commands, their completions and the manual under PREFIX
	scripts/install bin "$(DESTDIR)$(PREFIX)"

uninstall: ## Remove them again
	scripts/install --undo "$(DESTDIR)$(PREFIX)"

dist: build ## Build a static tarball, a wheel and a Debian package in dist/
	@scripts/need dpkg-dev libaec-dev zlib1g-dev python3-venv
	scripts/dist bin '$(VERSION)' dist

test-install: setup ## Install the last commit in every way, and use it with the checkout gone, the tutorial included
	@scripts/need git python3-venv
	scripts/test-install

test-python: build $(PYTHON)/installed ## Test the Python package
	PATH="$(CURDIR)/bin:$$PATH" $(PYTHON)/pytest -q

# The pictures of the manual come from the commands beside them.
FOLLOW = PATH="$(CURDIR)/bin:$(CURDIR)/$(PYTHON):$$PATH" PYTHONPATH="$(CURDIR)/python" $(PYTHON)/python scripts/follow.py

test-manual: build $(PYTHON)/installed ## Run the commands of the README, the gallery and the pages on pictures and Python
	$(FOLLOW) README.md docs/gallery.md docs/pictures.md docs/python.md

pictures: build $(PYTHON)/installed ## Draw the pictures of the manual again
	$(FOLLOW) --keep docs/figures README.md docs/gallery.md docs/pictures.md docs/tutorial.md

test-slurm: setup ## Start a Slurm cluster of two nodes on loopback, test against it, and stop it
	@scripts/need slurmctld slurmd slurm-client munge
	scripts/slurm-cluster with go test ./cmd/run -run Slurm -count 1 -v -timeout 20m

test-handoff: build $(PYTHON)/installed ## Run the manual's snippets in h5py, xarray, pandas, pyarrow, Polars, DuckDB, hyparquet and Snakemake
	@scripts/need poppler-utils
	@command -v npm >/dev/null || scripts/need nodejs npm
	npm ci --prefix scripts/handoff --no-audit --no-fund
	$(PYTHON)/python scripts/handoff/check.py bin
	$(PYTHON)/python scripts/handoff/workflows.py bin
	go test ./cmd/inspect/internal/chart -run PDF -count 1

fuzz-campaign: setup ## Fuzz the campaign reader for a minute
	go test ./schemas -run '^$$' -fuzz FuzzParse -fuzztime 1m -fuzzminimizetime 10x

faults: setup ## Kill 200 runs and flip 1000 bits; fuzz the manifest reader for a minute
	go test ./cmd/run -run 'Killed|Flipped|Signal' -count 1 -v -timeout 1h -kills 200 -flips 1000 -long
	go test ./storage -run '^$$' -fuzz FuzzManifest -fuzztime 1m -fuzzminimizetime 10x

bench-scale: setup ## Run 20, 200 and 2000 cheap cases: time, memory, rerun and status
	go test ./cmd/run -run '^$$' -bench Scale -benchtime 1x -timeout 1h

bench-memory: setup ## Run one case of up to 1e7 grid points: peak memory and size
	go test ./cmd/run -run '^$$' -bench Memory -benchtime 1x -timeout 3h

bench-dressed: setup ## Time each dressed propagator, and the diagram psd
	go test ./cmd/run -run '^$$' -bench Dressed -benchtime 1x

bench-sample: setup ## Time a well under a gate, and with a phonon, against the ideal sheet
	go test ./cmd/run -run '^$$' -bench Sample -benchtime 1x

bench-temperature: setup ## Time the gas and the monolayer from cold to hot
	go test ./cmd/run -run '^$$' -bench Temperature -benchtime 1x

GRID ?= 12
GROUND_STATES := results/ground-states
NEED_ESPRESSO := scripts/need quantum-espresso quantum-espresso-data
WITH_ESPRESSO := -timeout 2h -ground-states "$(CURDIR)/$(GROUND_STATES)"

espresso: build ## Run pw.x for graphene on GRID x GRID (12), then G0W0 with each model of W, and draw the figures
	@$(NEED_ESPRESSO)
	@scripts/espresso/ground-state $(GRID) $(GROUND_STATES)/pw-$(GRID)
	@for model in rpa plasmon_pole multipole; do echo "screening.model: $$model"; \
		bin/fermisea-run scripts/espresso/graphene.yaml --set screening.model=$$model --set name=graphene-$(GRID) \
			--set 'systems[0].path=$(GROUND_STATES)/pw-$(GRID)/out/gr.save' && \
		bin/fermisea-inspect report results/graphene-$(GRID) --out results/graphene-$(GRID)-$$model.html || exit; done

test-espresso: setup ## Check plane-wave graphene on real runs of pw.x, ld1.x and pw2bgw.x
	@$(NEED_ESPRESSO)
	go test ./cmd/run -run TestReal -count 1 -v $(WITH_ESPRESSO)

test-lattice: setup ## Check and print the convergence of the lattice model, up to 180 x 180
	go test ./stages/internal/crystal/pimodel -run Convergence -count 1 -v -long

bench-lattice: setup ## Time the matrix product, the lattice model and plane waves
	@$(NEED_ESPRESSO)
	go test ./stages/internal/numeric/gemm -run '^$$' -bench Product -cpu 1
	go test ./cmd/run -run '^$$' -bench Lattice -benchtime 1x $(WITH_ESPRESSO)

bench-abinit: setup ## Compare plane-wave G0W0 with ABINIT's, in results and in time
	@$(NEED_ESPRESSO) abinit abinit-data
	go test ./cmd/run -run '^$$' -bench ABINIT -benchtime 1x $(WITH_ESPRESSO)

bench: $(if $(ABINIT),bench-abinit)

fuzz-espresso: setup ## Fuzz the reader of pw.x's binary files for a minute
	go test ./stages/internal/crystal/espresso -run '^$$' -fuzz FuzzBinary -fuzztime 1m

.PHONY: abinit test-abinit bench-imported fuzz-imported

abinit: build ## Run ABINIT for sodium, import its self-energy, and write the report
	@scripts/need abinit abinit-data
	@scripts/abinit/self-energy $(GROUND_STATES)/sodium
	@bin/fermisea-run $(GROUND_STATES)/sodium/sodium-abinit.yaml
	@report=$$(bin/fermisea-inspect report results/sodium-abinit) && echo "Open $$report for the figures."

test-abinit: abinit ## Check the satellites of that run
	go test ./cmd/run -run TestABINIT -count 1 -abinit-archive "$(CURDIR)/results/sodium-abinit"

bench-imported: setup ## Import 1000 and 10,000 states of 1000 frequencies: time and memory
	go test ./cmd/run -run '^$$' -bench Imported -benchtime 1x -timeout 1h

fuzz-imported: setup ## Fuzz the readers of self-energies for a minute
	go test ./stages/internal/imported/files -run '^$$' -fuzz FuzzRead -fuzztime 1m -fuzzminimizetime 10x

frozen-archive: build ## Write the frozen archives in testdata/; only ever for a format that has none yet
	scripts/freeze-archive bin/fermisea-run testdata/archives

.PHONY: generate test-kernels check-references check-errors check-warnings check-mutants check-sum-rule validation bench bench-long

generate: setup ## Compile the integrands into vector kernels again
	go generate ./stages/internal/liquid/integrand/simd

test-kernels: generate ## Check that the kernels are up to date, and that the portable ones build for arm64
	git diff --exit-code --stat -- stages/internal/liquid/integrand/simd
	go test -tags purego ./stages/internal/liquid/integrand/simd
	CGO_ENABLED=0 GOARCH=arm64 go vet ./stages/internal/liquid/integrand/simd ./stages/internal/liquid/diagram

check-references: setup ## Check every reference value, the extremes of every system, and the errors of the quadrature
	go test ./stages -run 'References|LaboratorySamples|Extremes|Conserves|AreSensible|PolarRates' -count 1 -v -timeout 1h -long
	go test ./stages/internal/liquid/diagram -run 'RightToItsError|MatsubaraSum|ColdCurves' -count 1 -timeout 1h -long

check-errors: setup ## Compare the error bars with the scatter over seeds, and with tighter runs
	go test ./stages -run 'Honest|TestErrors' -count 1 -v -timeout 3h -long

check-warnings: setup ## Check that twelve ordinary gases end without a warning
	go test ./stages -run OrdinaryGases -count 1 -timeout 1h -long

check-mutants: setup ## Put deliberate faults into a copy, one at a time, and see a test other than the golden one fail
	@scripts/need git
	go run ./scripts/mutants

check-sum-rule: setup ## Compare the partitions of the second order with the imaginary axis, in 3D and 2D
	go test ./stages/internal/liquid/diagram -run AddUpOnTheImaginaryAxis -count 1 -v -timeout 1h -long

validation: build ## Compute the tables of docs/validation.md again
	go run ./scripts/validation bin/fermisea-run results/validation docs/validation.md

bench: build .tools/baseline .tools/first-release ## Print the first tables of docs/performance.md, without their slow rows
	@go run ./stages/internal/bench $(BENCH) bin/fermisea-run .tools/baseline .tools/first-release

bench-long: ## Print all of them
	@$(MAKE) --no-print-directory bench BENCH=-long

.tools/first-release: | setup
	@mkdir -p $@.source
	@git archive $(firstword $(RELEASES)) | tar -x -C $@.source
	@go build -C $@.source -buildvcs=false -o $(CURDIR)/$@ ./cmd/run
	@rm -rf $@.source

.tools/baseline: stages/internal/bench/baseline/baseline.c
	@scripts/need gcc libgsl-dev
	@mkdir -p .tools
	@gcc -O2 -Wall -Wextra -o $@ $< -lgsl -lgslcblas -lm

clean: ## Remove what was built, but no results
	rm -rf bin dist .tools

help:
	@grep -hE '^[a-z-]+:.* ## ' $(MAKEFILE_LIST) | sed 's/:.* ## /\t/' | expand -t 20
