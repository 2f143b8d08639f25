version: "2"

run:
  timeout: 15m

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - bidichk
    - copyloopvar
    - depguard
    - durationcheck
    - errname
    - errorlint
    - forcetypeassert
    - gocheckcompilerdirectives
    - gochecknoinits
    - gocritic
    - gocyclo
    - godox
    - intrange
    - lll
    - makezero
    - mirror
    - misspell
    - modernize
    - nilerr
    - nolintlint
    - reassign
    - revive
    - unconvert
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    depguard: # imports point one way: cmd -> stages -> pipeline -> storage -> schemas
      rules:
        schemas:
          files: ["${base-path}/schemas/**"]
          deny: [{pkg: fermisea/storage}, {pkg: fermisea/pipeline}, {pkg: fermisea/stages}]
        storage:
          files: ["${base-path}/storage/**"]
          deny: [{pkg: fermisea/pipeline}, {pkg: fermisea/stages}]
        no-physics:
          files: ["${base-path}/pipeline/**", "${base-path}/cmd/inspect/**", "!$test"]
          deny: [{pkg: fermisea/stages}]
    errcheck:
      exclude-functions:
        # Their writers are messages, logs, or buffers whose Flush is checked.
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
        # Files that are only read, and logs. The one Close that can lose data, in storage/atomic.go, is checked.
        - (*os.File).Close
        - (*fermisea/storage.opened).Close
    gocyclo:
      min-complexity: 25
    lll: # lines stay near 120 columns
      line-length: 130
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    generated: strict
    rules:
      # The kernel generator traces type-checked code, and stops with a panic at what it cannot compile.
      - {path: stages/internal/liquid/integrand/simd/gen/, linters: [forcetypeassert]}

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
