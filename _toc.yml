format: jb-book
root: chapters/start
parts:
  - caption: The papers
    chapters:
      - file: chapters/maisaroh2020
  - caption: Findings
    chapters:
      - file: chapters/errata
  - caption: Your own model
    chapters:
      - file: chapters/guide
      - file: chapters/reference
  - caption: Background
    chapters:
      - file: chapters/methods
      - file: chapters/bibliography
