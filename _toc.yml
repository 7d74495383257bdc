format: jb-book
root: chapters/welcome
parts:
  - caption: Start here
    chapters:
      - file: chapters/tour
      - file: chapters/game
  - caption: The first year
    numbered: 1
    chapters:
      - file: chapters/01-sir
      - file: chapters/02-behavior
      - file: chapters/03-delay
      - file: chapters/04-seasonality
      - file: chapters/05-fatigue
  - caption: Variants and vaccines
    numbered: 1
    chapters:
      - file: chapters/06-variants
      - file: chapters/07-mitigation
      - file: chapters/08-vaccines
      - file: chapters/09-omicron
      - file: chapters/10-counterfactuals
  - caption: The model on trial
    numbered: 1
    chapters:
      - file: chapters/11-data
      - file: chapters/12-fitting
      - file: chapters/13-states
      - file: chapters/14-drift
      - file: chapters/15-uncertainty
      - file: chapters/16-forecasting
  - caption: Beyond the papers
    numbered: 1
    chapters:
      - file: chapters/17-choice
      - file: chapters/18-policy
      - file: chapters/19-ages
  - caption: Your turn
    chapters:
      - file: chapters/workbench
      - file: chapters/install
      - file: chapters/own-model
      - file: chapters/own-fit
      - file: chapters/sandbox
      - file: chapters/assignments
        sections:
          - glob: assignments/student/*
      - file: chapters/teaching
  - caption: Reference
    chapters:
      - file: chapters/replication
      - file: chapters/notation
      - file: chapters/glossary
      - file: chapters/api
      - file: chapters/sources
      - file: chapters/references
