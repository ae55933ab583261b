# For conda and Binder. Run `conda env create` in this folder.
name: mrcourse
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - ipywidgets>=8.1.2
  - jupyterlab>=4.2
  - matplotlib-base>=3.9
  - numpy>=2.0
  - pandas>=2.2.2
  - scipy>=1.13
  - pip
  - pip:
      - .
