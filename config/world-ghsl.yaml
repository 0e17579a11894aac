# The planet, with totals from our own sums of GHSL's grids over your copy of GDL's boundaries.
# With `countries` or `regions`, only the tiles that they need are downloaded.
extends: world.yaml
run: world-ghsl

# Free after registering at https://globaldatalab.org. Any version will do: codes.csv lists the
# codes in which it differs from the open tables.
boundaries: licensed/gdl-shapefiles.zip

grid:
  ghsl_epoch: 2015 # 1975 to 2030, in steps of 5
  snap_km: 5
