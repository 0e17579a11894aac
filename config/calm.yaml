# PopulationSim's example: 930 traffic zones in 35 tracts around Corvallis, Oregon.
run: calm

areas:
  country: USA
  zones:
    file: downloads/calm/geo_cross_walk.csv
    column: TAZ
    parents: {tract: GEOID, puma: PUMA}
  seed:
    households: downloads/calm/seed_households.csv
    id: hhnum
    weight: WGTP
    size: NP
    area: {puma: PUMA}
    carry: [hhnum]
  tables:
    - {file: downloads/calm/control_totals_taz.csv, code: TAZ, count: HHBASE}
    - &zone
      file: downloads/calm/control_totals_taz.csv
      code: TAZ
      attribute: NP
      columns: {HHSIZE1: 1, HHSIZE2: 2, HHSIZE3: 3, HHSIZE4: 4+}
    - <<: *zone
      attribute: AGEHOH
      columns: {HHAGE1: 0-24, HHAGE2: 25-54, HHAGE3: 55-64, HHAGE4: 65+}
    - <<: *zone
      attribute: HHINCADJ
      columns:
        HHINC1: "<=21297"
        HHINC2: "(21297, 42593]"
        HHINC3: "(42593, 85185]"
        HHINC4: ">85185"
    - &tract
      file: downloads/calm/control_totals_tract.csv
      area: tract
      code: TRACTGEOID
      attribute: NWESR
      columns: {HHWORK0: 0, HHWORK1: 1, HHWORK2: 2, HHWORK3: 3+}
    - <<: *tract
      attribute: HTYPE
      columns: {SF: 1, MF: 2, MH: 3, DUP: 4}

# With controls of households only, IPU ends at the same weights, later.
fit:
  method: entropy
