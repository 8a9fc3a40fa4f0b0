version: "2"

run:
  build-tags: [faults]

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - errorlint
    - gocritic
    - misspell
    - nilerr
    - nolintlint
    - revive
    - testifylint
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    testifylint:
      disable: [require-error, float-compare]
  exclusions:
    generated: lax
    presets: [std-error-handling]
    rules:
      # avo's instructions read as assembly only when imported with a dot.
      - path: asmgen/|^(ntt|limb|bbp)/
        text: "dot.imports|ST1001"

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
