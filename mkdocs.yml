site_name: bwprob
site_description: Probabilistic design of breakwaters and dikes
use_directory_urls: false
exclude_docs: generate/
extra_css: [manual.css]

theme:
  name: readthedocs
  highlightjs: false  # it would need the network; Pygments colours the code
  navigation_depth: 2

markdown_extensions:
  - codehilite: {guess_lang: false, noclasses: true}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - index.md
  - Tutorial: tutorial.md
  - Describe:
      - files.md
      - declaring.md
      - modes.md
      - glossary.md
      - quantities.md
      - extending.md
      - records.md
      - climate.md
      - site.md
      - transfer.md
      - wave-model.md
      - contours.md
      - projections.md
      - calibration.md
  - Analyse:
      - lifetime.md
      - methods.md
      - sensitivity.md
      - design.md
      - structure.md
      - example-new-mound.md
      - example-caisson.md
      - example-old-mound.md
      - existing-structures.md
  - Run:
      - report.md
      - command-line.md
      - cluster.md
      - speed.md
  - Published studies:
      - studies/turkish-ports.md
      - studies/catania.md
      - studies/deauville.md
      - studies/quenin.md
      - studies/alexandroupolis.md
      - validation.md
  - Reference:
      - api.md
      - commands.md
      - formulas.md
      - symbols.md
      - upgrading.md
      - contributing.md
