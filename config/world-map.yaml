# The planet on GHSL's grid of 1 km. It needs no login, as it uses the coarse open boundaries.
# With `countries` or `regions`, only the tiles that they need are downloaded.
extends: world.yaml
run: world-map

place:
  grid:
    ghsl_epoch: nearest # to the run's year, of 1975 to 2030 in steps of 5
    # ghs_wup: true # the same grids up to 2100, as global files of 240 MB
    snap_km: 25 # the coarse coasts cut off towns and islands
  export: false
