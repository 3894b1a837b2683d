site_name: jaxalb
site_description: Assembly line balancing and machine layout in JAX
site_dir: build/site
use_directory_urls: false  # so that the site also opens from a folder
theme: {name: readthedocs, highlightjs: false}  # it would be fetched
hooks: [docs/hooks.py]
exclude_docs: "*.py*"
validation: {omitted_files: warn, unrecognized_links: warn, anchors: warn}
markdown_extensions: [pymdownx.highlight: {noclasses: true}, pymdownx.superfences]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            members: false
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_signature_annotations: true
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            docstring_options: {warn_missing_types: false}

nav:
  - Home: index.md
  - Walks: [walk-line.md, walk-floor.md, walk-jax.md]
  - Lines: [balancing.md, real-lines.md, stations.md, changing.md, no-plan.md, sweep.md, planner.md]
  - The shop floor: [work-sheets.md, sequencing.md, simulation.md]
  - Layouts: [floors.md, aisles.md, layout.md]
  - JAX: [jax.md, plans-as-arrays.md, batches.md, algorithms.md, local-search.md, comparing.md, large-runs.md]
  - Reference: [api.md, files.md, models.md, literature.md, architecture.md]
  - Evidence: [benchmarks.md, speed.md, studies.md]
