# conda env create --file envs/environment.yaml
name: netdesign
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - make
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable ..
