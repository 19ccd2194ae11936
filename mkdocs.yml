site_name: torsweep
site_dir: build/site
use_directory_urls: false
exclude_docs: "*.py"
theme: { name: readthedocs, highlightjs: false }
strict: true
validation: { omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn }
nav:
  - Contents: index.md
  - Tutorial: [tutorial.md, conventions.md, glossary.md]
  - Recipes:
      - recipes/check.md
      - recipes/place-a-wall.md
      - recipes/sensitivity.md
      - recipes/pushover.md
      - recipes/hinges-and-damping.md
      - recipes/fragility.md
      - recipes/collapse.md
      - recipes/concrete-frame.md
      - recipes/slurm.md
      - recipes/compare.md
  - Guides:
      - files.md
      - mixed-elements.md
      - space-frames.md
      - gravity.md
      - concrete.md
      - opensees.md
      - data-files.md
      - records.md
      - suites.md
      - sweeps.md
      - parameters.md
      - optimise.md
      - clusters.md
      - design.md
      - members.md
      - inelastic.md
      - fragility.md
      - collapse.md
      - results.md
      - reports.md
      - plots.md
      - export.md
  - Reference:
      - keys.md
      - outputs.md
      - warnings.md
      - commands.md
      - python.md
  - Theory and evidence:
      - methods.md
      - hinges.md
      - inelastic-methods.md
      - evidence.md
      - studies.md
      - bibliography.md
      - performance.md
      - architecture.md
