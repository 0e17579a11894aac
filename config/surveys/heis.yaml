# Iran's household expenditure and income survey of 1398 (2019). Each table is a rural and an urban
# file: `file` is P1 and `households` is Data. `more` needs `wages` (P4S01), `business` (P4S02),
# `other` (P4S03) and `subsidies` (P4S04). The tables use the same column names for other things.
family: lis
household_id: Address
weight: weight
region: province
region_names: {
  0: Markazi, 1: Gilan, 2: Mazandaran, 3: East Azarbayejan, 4: West Azarbayejan, 5: Kermanshah,
  6: Khuzestan, 7: Fars, 8: Kerman, 9: Khorasan-e-Razavi, 10: Esfahan, 11: Sistan and Baluchestan,
  12: Kordestan, 13: Hamedan, 14: Chaharmahal and Bakhtiyari, 15: Lorestan, 16: Ilam,
  17: Kohgiluyeh and Boyerahmad, 18: Bushehr, 19: Zanjan, 20: Semnan, 21: Yazd, 22: Hormozgan,
  23: Tehran, 24: Ardebil, 25: Qom, 26: Qazvin, 27: Golestan, 28: North Khorasan,
  29: South Khorasan, 30: Alborz}
obtain: It is open, from the Statistical Center of Iran at https://www.amar.org.ir.
derived:
  settlement: {column: Address, characters: 1}
  province: {column: Address, characters: 2..3}
  income:
    sum: [wages.DYCOL15, business.DYCOL15, other.DYCOL03, other.DYCOL04, other.DYCOL05,
          other.DYCOL06, other.DYCOL07, other.DYCOL08, subsidies.DYCOL05]
  farms: {sum: business.DYCOL06, where: {business.DYCOL06: [1]}}
attributes:
  RELATE_HEAD:
    column: persons.DYCOL03
    codes: {1: [1], 2: [2], 3: [3], 4: [4..8], 5: [9]}
  AGE: {column: persons.DYCOL05, years: 0..120}
  GENDER:
    column: persons.DYCOL04
    codes: {0: [2], 1: [1]}
  EDUC:
    # The level entered, which is empty for the illiterate. 9 is informal schooling.
    column: persons.DYCOL08
    codes: {1: [9, empty], 2: [1], 3: [2, 3], 4: [4], 5: [5..8]}
    # Who is still in primary school, or left it before 12, has not finished it. Nor has a pupil of
    # the last stage of secondary school finished that.
    cases:
      - {code: 1, when: {persons.DYCOL08: [1], persons.DYCOL07: [1]}}
      - {code: 1, when: {persons.DYCOL08: [1], persons.DYCOL05: [0..11]}}
      - {code: 3, when: {persons.DYCOL08: [4], persons.DYCOL07: [1]}}
  INCOME: {column: income, quintiles: true}
  RURAL:
    column: settlement
    codes: {0: [1], 1: [2]}
  # Farming on one's own account stands for owning farm land.
  AGRI_OWNERSHIP:
    column: farms
    codes: {0: [0], 1: [1..]}
    proxy: true
