format: jb-book
root: chapters/start
parts:
  - caption: The papers
    chapters:
      - file: chapters/maisaroh2020
      - file: chapters/salamah2020
      - file: chapters/akbar2009
      - file: chapters/hidayati
      - file: chapters/miswanto2024
  - caption: Findings
    chapters:
      - file: chapters/errata
      - file: chapters/comparison
  - caption: Your own model
    chapters:
      - file: chapters/guide
      - file: chapters/reference
  - caption: Background
    chapters:
      - file: chapters/methods
      - file: chapters/inside
      - file: chapters/bibliography
