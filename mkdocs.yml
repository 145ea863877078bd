site_name: ssvep-speller
site_description: A real-time SSVEP brain-computer interface speller
site_dir: build/site
exclude_docs: |
  make_*.py
  site_hooks.py
  __pycache__/
watch: [README.md, CONTRIBUTING.md]

# With --strict, each of these warnings fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false  # It would be loaded from another site.
  navigation_depth: 2
extra_css: [site.css]

hooks: [docs/site_hooks.py]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options: {show_root_heading: true, show_root_full_path: false, show_source: false, show_bases: false}
markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc: {permalink: true}

nav:
  - Home: index.md
  - Starting:
      - concepts.md
      - install.md
      - tutorial-spelling.md
      - tutorial-calibration.md
      - tutorial-experiment.md
      - first-session.md
  - Using:
      - everyday.md
      - language-model.md
      - alone.md
      - calibration.md
      - experiments.md
      - group.md
      - own-decoder.md
      - console.md
      - devices.md
      - timing.md
      - simulator.md
      - troubleshooting.md
  - Data:
      - library.md
      - import.md
      - evaluation.md
  - Science:
      - auto.md
      - methods.md
      - results.md
      - references.md
  - Reference:
      - settings.md
      - formats.md
      - python.md
      - api.md
  - Developing:
      - contributing.md
      - architecture.md
