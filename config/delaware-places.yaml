# Kent County's households along its roads, with schools, and with FABRICATED workplaces.
# Run the target `place`. With delaware.yaml alone, that target gives points anywhere in the tract.
extends: delaware.yaml
run: delaware-places

place:
  roads:
    file: downloads/delaware/tl_2015_10001_roads.shp
    where: {MTFCC: [S1200, S1400, S1640, S1730, S1740]} # no ramps, tracks or car parks
  schools:
    grade_column: SCHG # from nursery to grade 12; colleges are not in the tables
    grades: {1: -1, 2: 0, 3: 1, 4: 2, 5: 3, 6: 4, 7: 5, 8: 6, 9: 7, 10: 8, 11: 9, 12: 10, 13: 11, 14: 12}
    sites:
      - {file: downloads/delaware/public_10.csv, where: {CoNo: 1}, serves: {SCH: 2}}
      - {file: downloads/delaware/private_10.csv, where: {CoNo: 1}, serves: {SCH: 3}}
  workplaces:
    who: {ESR: [1, 2, 4, 5]} # employed, or in the armed forces
    fabricate: 15 # FABRICATED workplaces of this mean size: SPEW's real ones are proprietary
