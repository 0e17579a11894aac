# SPEW's example: the 33 tracts of Kent County, Delaware, from the American Community Survey.
# For one of SPEW's samplers, add --config "areas={method: ipf}", or random, or moments.
run: delaware

boundaries:
  file: downloads/delaware/tl_2010_10_tract10.shp
  id_column: GEOID10
  name_column: NAMELSAD10
  country: USA

areas:
  method: fit
  country: USA
  zones:
    file: downloads/delaware/lookup10.csv
    where: {COUNTYFP: 1}
    column: {STATEFP: 2, COUNTYFP: 3, TRACTCE: 6}
    parents: {puma: PUMA5CE}
  seed:
    households: downloads/delaware/ss13hde.csv
    persons: downloads/delaware/ss13pde.csv
    id: SERIALNO
    where: {TYPE: 1} # no group quarters
    head: {RELP: 0}
    area: {puma: PUMA}
    carry: [SEX, RELP, SCH, SCHG, ESR, PINCP, OCCP, SERIALNO]
  moments: [NP]
  distance: {unordered: [RAC1P]}
  tables:
    - {file: downloads/delaware/households.csv, code: Id2, count: NumberOfHouseholds}
    # These are of 2014 and the totals of 2010, so only their shares count.
    - &marginals
      file: downloads/delaware/marginals.RDS
      code: place_id
      shares: true
      item: NP/df
      attribute: NP
      columns: {HH-1: 1, HH-2: 2, HH-3: 3, HH-4: 4, HH-5: 5, HH-6: 6, HH-7+: 7+}
    - <<: *marginals
      item: HINCP/df
      attribute: HINCP
      columns:
        HH-0-10: <10000
        HH-10-15: 10000-14999
        HH-15-25: 15000-24999
        HH-25-35: 25000-34999
        HH-35-50: 35000-49999
        HH-50-100: 50000-99999
        HH-100-200: 100000-199999
        HH-200+: 200000+
    - <<: *marginals
      item: AGEP/df
      attribute: AGEP # of the head, as the table counts households
      columns:
        HHH-15-24: 15-24
        HHH-25-34: 25-34
        HH-35-44: 35-44
        HHH-45-54: 45-54
        HHH-55-59: 55-59
        HHH-60-64: 60-64
        HHH-65-74: 65-74
        HHH-75-84: 75-84
        HHH-85-inf: 85+
    - <<: *marginals
      item: RAC1P/df
      attribute: RAC1P
      columns: {White: 1, Black: 2, Indian: 3-5, Asian: 6, Pacific: 7, Other: 8, Two+: 9}
