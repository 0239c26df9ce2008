# `make docs` builds the site into build/site. docs/hooks.py adds the generated pages and the navigation.
site_name: autotune
site_dir: build/site
use_directory_urls: false  # so that the pages open from a folder, with no server
strict: true
hooks: [docs/hooks.py]
exclude_docs: |
  *.py
  __pycache__/
theme:
  name: readthedocs
  highlightjs: false  # it would load a script from the network
  navigation_depth: 2
markdown_extensions:
  - toc:  # anchors as GitHub spells them, so that a link holds in both places
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warnings: false }  # parameters that share a line have no one annotation
            merge_init_into_class: true
            show_root_heading: true
            show_source: false
