title: Monte Carlo Methods
author: the Monte Carlo course contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.*, benchmarks, docs, solutions, tests]

execute:
  execute_notebooks: cache
  exclude_patterns: ["exercises/*"]
  stderr_output: warn
  timeout: 300

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

# `mccourse build` makes the Binder and Colab buttons. Empty, so that no default takes their place.
repository:
  url: ""

html:
  extra_footer: Text under CC BY 4.0, code under the MIT licence.

sphinx:
  extra_extensions:
    - sphinx_proof
    - sphinx-mathjax-offline
    - mccourse.book.extension
    - mccourse.book.api
  recursive_update: true
  config:
    language: en
    # Leaves solutions/ out of the site even if _toc.yml should name it.
    include_patterns: ["*.md", "chapters/**", "exercises/**", "reference/**"]
    myst_heading_anchors: 3  # so that a link can lead to a section of another page
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    # The library's reference
    add_module_names: false
    autodoc_member_order: bysource
    autodoc_typehints: none
    toc_object_entries_show_parents: hide
    copybutton_prompt_text: '>>> |\.\.\. '
    copybutton_prompt_is_regexp: true
    # No page links to the indexes. Search, the glossary and the library's reference do their work.
    html_use_index: false
    html_domain_indices: false
    html_theme_options:
      navbar_persistent: []  # without this the menu does not open on a phone
      use_fullscreen_button: false
