# The loose requirements, for conda. requirements.lock has the exact versions.
name: ffm
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - make
  - pip
  - numpy>=2.0
  - scipy>=1.17.1
  - tqdm>=4.66
  - ipykernel>=6.29
  - joblib>=1.4
  - jupyter>=1.1
  - matplotlib>=3.10
  - nbconvert>=7.16.5
  - nbformat>=5.10
  - pandas>=2.2.2
  - papermill>=2.6
  - pygments>=2.18
  - threadpoolctl>=3.5
  - cma>=4
  - nlopt>=2.9
  - distributed>=2025.1
  - hypothesis>=6.100
  - mypy>=1.13
  - nbval>=0.11
  - pytest>=8
  - pytest-xdist>=3.6
  - pyyaml>=6
  - ruff>=0.8
  - pip:
      - fcmaes>=2.1; python_version < "3.14" and (sys_platform != "darwin" or platform_machine == "arm64")
      - ioh>=0.3.22
      - latex2mathml>=3.77
      - playwright>=1.49
      - pypandoc-binary>=1.17
      - typst>=0.14
      - -e .
