site_name: symnpa
site_description: Noncommutative polynomial optimization under symmetry
use_directory_urls: false # so that site/index.html opens without a server
strict: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # the reader's own fonts: the pages load nothing remote
  features:
    - navigation.footer
    - navigation.indexes
    - navigation.sections
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
extra_css: [site.css]

hooks: [docs/hooks.py]
exclude_docs: |
  hooks.py
  __pycache__/
watch: [symnpa]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - autorefs # named, so that docs/hooks.py comes after it
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: google
            docstring_section_style: list
            # A class shows only the members that its page lists: they are the stable interface.
            members: false
            inherited_members: true
            show_if_no_docstring: true
            show_root_heading: true
            show_root_full_path: false
            show_bases: false
            show_source: false
            show_labels: false
            show_attribute_values: false
            show_symbol_type_heading: true
            separate_signature: true
            show_signature_annotations: true
            signature_crossrefs: true
            line_length: 80

nav:
  - Home: index.md
  - Installing: installing.md
  - Tutorial: tutorial.md
  - Guides:
      - guides/files.md
      - guides/bounds.md
      - guides/constraints.md
      - guides/certificates.md
      - guides/optimal-strategies.md
      - guides/membership.md
      - guides/entropy.md
      - guides/networks.md
      - guides/self-testing.md
      - guides/operators.md
      - guides/spins.md
      - guides/steering.md
      - guides/batch.md
      - guides/exact.md
      - guides/scripts.md
  - Reference:
      - reference/commands.md
      - reference/statuses.md
      - reference/notation.md
      - reference/formats.md
      - reference/certificate-format.md
      - reference/catalogue.md
      - reference/gap.md
      - reference/proved.md
      - reference/performance.md
      - Python:
          - reference/python/index.md
          - reference/python/problems.md
          - reference/python/files.md
          - reference/python/groups.md
          - reference/python/relaxations.md
          - reference/python/certificates.md
          - reference/python/strategies.md
          - reference/python/behaviours.md
          - reference/python/entropy.md
          - reference/python/self-testing.md
          - reference/python/pictures.md
          - reference/python/errors.md
  - Development:
      - architecture.md
      - contributing.md
