# conda env create -f environment.yml
name: netdg-explore
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - h5netcdf>=1.4
  - h5py>=3.11
  - ipywidgets>=8.1
  - jupyterlab>=4.4
  - lazy_loader>=0.4
  - matplotlib-base>=3.9
  - numba>=0.61,<0.69
  - numpy>=2
  - openpyxl>=3.1
  - pandas>=2.2.2
  - pillow>=10
  - pyproj>=3.7
  - scipy>=1.15
  - shapely>=2.0.6
  - tqdm>=4.66
  - xarray>=2025.10
  - pip
  - pip:
      - anywidget>=0.9.13
      - bqplot>=0.13
      - -e .
