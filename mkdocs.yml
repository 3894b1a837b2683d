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
  - Walks: [walk-line.md, walk-cab.md, walk-floor.md, walk-policy.md]
  - Lines: [words.md, planner.md, balancing.md, real-lines.md, stations.md, changing.md, sweep.md, no-plan.md]
  - Running the day: [work-sheets.md, sequencing.md, simulation.md]
  - Floors: [floors.md, aisles.md, layout.md]
  - Files: [files.md, reading.md, result-file.md]
  - JAX: [jax.md, batches.md, local-search.md, plans-as-arrays.md, api.md]
  - Research: [literature.md, algorithms.md, comparing.md, large-runs.md, models.md, methods.md]
  - Evidence: [benchmarks.md, speed.md, studies.md, studies-lines.md, studies-layout.md]
  - The code: [architecture.md, extending.md]
