site_name: orientree
# Pages are then files, so the site opens from a folder, without a server.
use_directory_urls: false
extra_css: [manual.css]
theme:
  name: readthedocs
  # It would be loaded from another host.
  highlightjs: false
hooks: [scripts/site_home.py]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - install.md
  - Guides:
      - guides/heat.md
      - guides/fibre.md
      - guides/wind.md
      - guides/corridor.md
      - guides/sensors.md
      - guides/pathway.md
      - guides/recursion.md
  - Concepts:
      - concepts.md
      - troubleshooting.md
  - Reference:
      - problems.md
      - rewards.md
      - files.md
      - maps.md
      - scaling.md
      - switching.md
      - benchmarks.md
  - Python interface:
      - reference/graph.md
      - reference/problems.md
      - reference/rewards.md
      - reference/solving.md
      - reference/results.md
      - reference/typing.md
  - Internals:
      - solver.md
      - algorithms.md
      - architecture.md
      - contributing.md

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_style: google
            docstring_options:
              returns_multiple_items: false
              returns_named_value: false
            docstring_section_style: list
            filters: ["!^_"]
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_signature_annotations: true
            signature_crossrefs: true
            show_bases: false
            show_root_heading: true
            show_source: false
