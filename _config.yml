title: Behavior and Epidemics
author: the epimodel contributors
copyright: "2026"

# The one setting behind the Binder, Colab and GitHub buttons and each notebook's install line,
# for example https://github.com/OWNER/NAME. While it is empty, those buttons are left out.
repository:
  url: ""
  branch: main

only_build_toc_files: true
exclude_patterns: [.venv, .hypothesis, .pytest_cache, .mypy_cache, .ruff_cache, _build, build, grades, "**.ipynb_checkpoints"]

execute:
  execute_notebooks: cache
  exclude_patterns: ["assignments/student/*"]
  timeout: 300
  stderr_output: error

parse:
  myst_enable_extensions: [dollarmath]

sphinx:
  local_extensions:
    tools.book.extension: .
  extra_extensions: [sphinx-mathjax-offline]
  config:
    language: en
    myst_heading_anchors: 3
    nb_merge_streams: true
    nb_render_markdown_format: myst
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    mathjax3_config:
      options: {menuOptions: {settings: {inTabOrder: false}}}  # or each formula is a stop for Tab
    html_context:
      default_mode: auto
