site_name: LIGNUM for Python
site_dir: build/docs
use_directory_urls: false
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/tools/hooks.py]
extra_css: [site.css]

theme:
  name: material
  font: false
  icon: { logo: material/pine-tree }
  palette: { primary: custom }
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

plugins:
  - search:
      separator: '[\s\-_.,:;()/]+'

markdown_extensions:
  - tables
  - toc: { permalink: true }
  - pymdownx.highlight
  - pymdownx.arithmatex: { generic: true }
  - pymdownx.superfences:
      custom_fences:
        - name: math
          class: arithmatex
          format: !!python/object/apply:pymdownx.arithmatex.arithmatex_fenced_format { kwds: { mode: generic } }

nav:
  - Contents: index.md
  - tutorial.md
  - gallery.md
  - Recipes:
      - recipes.md
      - inventories.md
      - forests.md
      - timber.md
      - trees.md
      - fruit-tree.md
      - organs.md
      - form.md
      - studies.md
  - The model:
      - Overview: model.md
      - light.md
      - photosynthesis.md
      - phenology.md
      - water.md
      - carbon.md
      - nitrogen.md
      - shoots.md
      - traits.md
      - whole-lives.md
      - papers.md
      - fitted.md
      - validation.md
      - references.md
  - Reference:
      - language.md
      - components.md
      - species.md
      - settings.md
      - fields.md
      - processes.md
      - tables.md
      - weather.md
      - sites.md
      - stands.md
      - commands.md
      - options.md
      - columns.md
      - pictures.md
      - python.md
      - functions.md
      - compatibility.md
      - speed.md
  - For developers:
      - architecture.md
      - extending.md
