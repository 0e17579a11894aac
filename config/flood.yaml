# Rwanda on GHSL's grid, with the flood maps and the districts of docs/tutorials/flood.md.
extends: world-map.yaml
run: flood
countries: RWA
year: 2025

fetch:
  - downloads/aqueduct/rp10.tif # the planet's river floods in metres, about 90 MB each
  - downloads/aqueduct/rp100.tif
  - downloads/aqueduct/rp1000.tif
  - downloads/geoboundaries/RWA-districts.geojson
