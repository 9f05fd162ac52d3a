site_name: truefront
site_description: Exact optima and true Pareto fronts, and checks for heuristics
site_dir: build/site
strict: true
use_directory_urls: false  # so that the pages also open from a folder, with no server
exclude_docs: theme/*.py
extra_css: [theme/manual.css]
hooks: [docs/theme/hooks.py]

theme:
  name: material
  font: false  # the site fetches nothing from the network
  palette: {primary: white, accent: blue}
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_section_style: list
            filters: ["!^_", "!^(json_chunks|lacks_tolerance|has_early_segments|scope|in_file)$"]
            heading_level: 3
            line_length: 80
            members_order: source
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_heading: true
            show_root_full_path: false
            show_signature_annotations: true
            show_source: false

nav:
  - Start here: index.md
  - Problems:
      - Machines and tools: models/allocation.md
      - Supply chains: models/supply-chain.md
      - Jobs that share tools: models/job-tool.md
      - Parts and tools that move: models/dynamic-allocation.md
      - Flexible job shops: models/flexible-job-shop.md
      - Your own Pyomo model: models/programs.md
      - MPS and LP files: program-files.md
      - oemof.solph and PyPSA: frameworks.md
  - Tasks:
      - Share a report: report.md
      - Other solutions: alternatives.md
      - Prices at a point: prices.md
      - When there is no solution: no-solution.md
      - Check your own heuristic: check-your-own-heuristic.md
      - Files of candidates: candidate-files.md
      - How far from the front?: gaps.md
      - Audit a result: audits.md
      - Run a heuristic: heuristics.md
      - Compare methods: benchmarking.md
      - Long runs and clusters: long-runs.md
      - Compiling: compiling.md
  - Notebooks:
      - notebooks/1-solve-exactly.md
      - notebooks/2-check-my-heuristic.md
      - notebooks/3-make-a-benchmark-set.md
      - notebooks/4-add-a-constraint.md
      - notebooks/5-the-five-papers.md
      - notebooks/6-from-front-to-plan.md
  - Reference:
      - Commands: commands.md
      - Python: python.md
      - API: api.md
      - Files: files.md
      - Glossary: glossary.md
      - Changelog: CHANGELOG.md
  - Background:
      - Exact methods: exact-methods.md
      - General solvers: solvers.md
      - Fronts of segments: segments.md
      - Direct engines: direct-engines.md
      - Integer programs: integer-programs.md
      - Performance: performance.md
      - The papers: papers.md
      - Architecture: architecture.md
      - Contributing: CONTRIBUTING.md
