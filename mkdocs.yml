site_name: air_sat
site_description: Airborne conflict detection and resolution on ROS 2
site_dir: build/site
use_directory_urls: false  # So that the site also opens from the disk.

theme:
  name: material
  font: false  # The site loads nothing from elsewhere.
  features: [content.code.copy, navigation.footer, navigation.tabs]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Guide:
      - guide/install.md
      - guide/tutorial.md
      - guide/launch.md
      - guide/viewing.md
      - guide/scenarios.md
      - guide/planners.md
      - guide/learning.md
      - guide/studies.md
      - guide/risk.md
      - guide/well-clear.md
      - guide/rigs.md
      - guide/autopilots.md
      - guide/bridges.md
      - guide/troubleshooting.md
  - Reference:
      - reference/architecture.md
      - reference/commands.md
      - reference/scenarios.md
      - reference/planners.md
      - reference/formats.md
      - reference/missions.md
      - reference/simulators.md
      - reference/results.md
      - reference/risk.md
      - reference/ros.md
      - reference/messages.md
      - reference/launch.md
      - reference/bridges.md
      - reference/autopilots.md
      - reference/api.md
      - reference/limits.md
      - reference/glossary.md
  - Validation:
      - validation/index.md
      - validation/league.md
      - validation/risk.md
      - validation/intent.md
      - validation/satisficing.md
      - validation/krozel.md
      - validation/mechqrane.md
      - validation/devasia.md
      - validation/yang.md
      - validation/mvp-orca.md
      - validation/sky.md
      - validation/bluesky.md
      - validation/well-clear.md
      - validation/speed.md
      - validation/faults.md
      - validation/autopilots.md
      - validation/formats.md
