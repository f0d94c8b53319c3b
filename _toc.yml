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
      - file: chapters/ledger-maisaroh2020
      - file: chapters/ledger-salamah2020
      - file: chapters/ledger-akbar2009
      - file: chapters/ledger-hidayati
      - file: chapters/ledger-miswanto2024
  - caption: Your own model
    chapters:
      - file: chapters/guide
      - file: chapters/reference
  - caption: Background
    chapters:
      - file: chapters/methods
      - file: chapters/certificates
      - file: chapters/inside
      - file: chapters/bibliography
