# The programs that BENCHMARKS.md compares with. `.ci/run environment` installs them.
name: onmatch-peers
channels:
  - conda-forge
dependencies:
  - python=3.12
  - numpy=2.5.4
  - scipy=1.18.1
  - pot=0.9.6.post1
  - lap=0.5.12
  - networkx=3.7
  - pandas=3.0.6
