version: "2"

run:
  tests: true

linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - misspell
    - nilerr
    - unconvert
    - unparam
    - wastedassign
  settings:
    errcheck:
      # These record a problem in a list; they return it only so that a mend can be added.
      exclude-functions:
        - (*shoal/internal/diag.List).Errorf
        - (*shoal/internal/diag.List).Warnf
        - (*shoal/internal/diag.List).add
        - (*shoal/internal/diag.Problem).Mendf
        - (*shoal/internal/diag.Problem).Suggest
    misspell:
      # Gadget's own spelling, which Rgadget matches word for word.
      ignore-rules: [occured]

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
