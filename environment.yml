# For conda users: conda env create -f environment.yml
# Binder needs only this file too, and takes its version of Python from the line below.
# The committed results come from requirements.lock, which the Makefile installs.
name: nomavlc
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12
  - make
  - bqplot>=0.13
  - charset-normalizer>=3.3
  - click>=8.1
  - cloudpickle>=3.0
  - distributed>=2025.1
  - filelock>=3.13
  - furo
  - h5py>=3.11
  - highspy>=1.11
  - hypothesis
  - ipykernel>=6.29
  - ipython>=8.20
  - ipywidgets>=8.1
  - jinja2>=3.1
  - joblib>=1.4
  - jupyterlab>=4.2
  - jupytext>=1.16
  - matplotlib>=3.9
  - mypy
  - myst-nb
  - nbformat>=5.9
  - nbval
  - numba>=0.61
  - numpy>=2.0
  - openpyxl
  - pandas>=2.2
  - papermill>=2.6
  - pillow>=10
  - psutil
  - pytest
  - pytest-xdist
  - pyyaml
  - ruff
  - rustworkx>=0.15
  - scipy>=1.15
  - setuptools>=77
  - sphinx
  - sphinx-copybutton
  - tqdm>=4.66
  - xlsxwriter
  - pip
  - pip:
      - clevercsv>=0.8
      - eulumdat-py>=1.0
      - hdf5storage>=0.2  # conda's is too old for today's NumPy
      - import-linter
      - playwright
      - python-calamine>=0.12
      - sphinx-mathjax-offline
      - --editable .
