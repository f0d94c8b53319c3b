title: "ecoepi: predators, prey and disease"
author: the ecoepi developers
only_build_toc_files: true
exclude_patterns: [".*", _build, build, "**.ipynb_checkpoints"]
bibtex_bibfiles: [chapters/references.bib]

execute:
  execute_notebooks: "off"  # the tests hold the stored outputs to the code

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

latex:
  use_jupyterbook_latex: false

sphinx:
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon]
  local_extensions:
    book.extension: tools
  recursive_update: true
  config:
    add_module_names: false
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_default_style: plain
    bibtex_reference_style: author_year
    default_role: code
    html_context: {default_mode: auto}
    html_show_copyright: false
    html_theme_options:
      back_to_top_button: false
      navbar_persistent: []
      use_fullscreen_button: false
    myst_heading_anchors: 3
    napoleon_attr_annotations: false
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_param: false
    toc_object_entries: false
    nb_code_prompt_hide: Hide the code
    nb_code_prompt_show: Show the code
    nb_ipywidgets_js: {}
    nb_mime_priority_overrides: [[html, "application/vnd.jupyter.widget-view+json", null]]
    nb_render_markdown_format: myst
