# conda env create --file envs/environment.yaml && conda activate popweave && pip install --no-deps .
name: popweave
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.txt
