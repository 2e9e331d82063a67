# The tools of make lint, at the versions that make setup installs. To use: .venv/bin/pre-commit install
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --check --force-exclude
        language: system
        types: [python]
      - id: mypy
        name: mypy
        entry: .venv/bin/mypy
        language: system
        types: [python]
        exclude: ^test/
        pass_filenames: false
      - id: layers
        name: import-linter
        entry: .venv/bin/lint-imports
        language: system
        files: ^(air_sat_.*\.py|pyproject\.toml)$
        pass_filenames: false
      - id: javascript
        name: Biome
        entry: make lint-js
        language: system
        types: [javascript]
        pass_filenames: false
